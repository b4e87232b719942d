import { expect, it } from '@jest/globals';
import { Controller, Get, UseGuards } from '@nestjs/common';
import { AuthGuard } from '@nestjs/passport';
import session from 'express-session';
import { CurrentUserEntityGuesser } from 'nestjs-webauthn';
import { signUp, verify } from 'nestjs-webauthn/testing';
import passport from 'passport';
import { device, startApp } from '../support/app.js';
import { A, at, deviceAt, relyingParty } from '../support/tenants.js';
import { bearer, jwt, stateless, tokens, useJwt } from './jwt-guards.js';
import { OUT, enrol, me, paths, startShop } from './shop.js';

// A login keeps its ties when it moves to another cookie, token or host.

const firewall = { tokenResolver: tokens, successHandler: tokens };

it.each(['no session', "a password's session"])(
  'ties a session to the passkey of the token that req.logIn made it of, beside %s',
  async (beside) => {
    const shop = await startShop({ firewall });
    const ada = await shop.member('ada');
    const agent = beside === 'no session' ? shop.browser() : await shop.byPassword(ada.id);
    await agent.post('/password').set(bearer(ada.reply.body.jwt)).send({ id: ada.id }).expect(200);
    expect(await me(agent)).toBe('200');
    await shop.service.removeCredential(ada.id, ada.first);
    expect([await me(agent), await enrol(agent)]).toEqual([OUT, OUT]);
  },
);

it("ties no session to another user's token", async () => {
  const shop = await startShop({ firewall });
  const [ada, bob, agent] = [await shop.member('ada'), await shop.member('bob'), shop.browser()];
  await agent.post('/password').set(bearer(ada.reply.body.jwt)).send({ id: bob.id }).expect(200);
  await shop.service.removeCredential(ada.id, ada.first);
  expect(await me(agent)).toBe('200');
});

it("keeps a session that was made of a password's token at that token's tenant", async () => {
  const tokenResolver = {
    resolveToken: ({ headers }) => headers.authorization && jwt.verify(headers.authorization),
  };
  const shop = await startShop({ relyingParty, firewall: { tokenResolver } });
  const { id } = await shop.users.create({ name: 'ada' });
  for (const [rpId, expected] of [
    [A, '200'],
    ['elsewhere.example', OUT],
  ]) {
    const agent = at(A, shop.browser());
    const token = jwt.sign({ userId: id, rpId });
    await agent.post('/password').set('Authorization', token).send({ id }).expect(200);
    expect(await me(agent)).toBe(expected);
  }
});

it.each([
  ['a resolver', tokens],
  ['no resolver', undefined],
])(
  "ends a step-up's token with the passkey, in a stateless app with %s",
  async (_, tokenResolver) => {
    @Controller()
    class Api {
      @Get('data') @UseGuards(AuthGuard('jwt')) data() {}
    }
    const stepUp = {
      ...paths('/verify'),
      userEntityGuesser: CurrentUserEntityGuesser,
      guards: [AuthGuard('jwt')],
      successHandler: tokens,
    };
    const { service, users, browser } = await startApp(
      { firewall: { ...stateless, tokenResolver }, controllers: { request: { stepUp } } },
      { session: false, controllers: [Api] },
    );
    useJwt(({ sub, webauthn }) =>
      service.resumeLogin({ userId: sub, token: webauthn }).then(
        () => users.findById(sub),
        () => false,
      ),
    );
    const key = device();
    const first = (await signUp(browser(), key, { username: 'ada' })).body.jwt;
    const { body } = await verify(browser(), key, {
      resultPath: '/verify',
      headers: bearer(first),
    });
    await browser().get('/data').set(bearer(body.jwt)).expect(200);
    const { userId, credentialKey } = jwt.decode(first).webauthn;
    await service.removeCredential(userId, credentialKey, { allowLastRemoval: true });
    await browser().get('/data').set(bearer(body.jwt)).expect(401);
  },
);

it('shelters no disabled account at a host that is no tenant', async () => {
  const own = new passport.Passport();
  own.serializeUser((user, done) => done(null, user));
  own.deserializeUser((user, done) => done(null, user));
  const sessions = session({ secret: 'a test', resave: false, saveUninitialized: false });
  const shop = await startShop({ relyingParty }, [sessions, own.initialize(), own.session()]);
  const agent = shop.browser();
  await signUp(at(A, agent), deviceAt(A), { username: 'ada' });
  await at(A, agent).post('/again').expect(200);
  expect(await me(at('other.localhost', agent))).toBe('200');
  await shop.users.remove(await shop.users.findByName('ada'));
  expect(await me(at('other.localhost', agent))).toBe(OUT);
});
