import { expect, it } from '@jest/globals';
import { Controller, Get, UseGuards } from '@nestjs/common';
import { AuthGuard } from '@nestjs/passport';
import session from 'express-session';
import { CurrentUserEntityGuesser } from 'nestjs-webauthn';
import { signUp, verify } from 'nestjs-webauthn/testing';
import passport from 'passport';
import { device, startApp } from '../support/app.js';
import { A, B, at, deviceAt, relyingParty } from '../support/tenants.js';
import { bearer, jwt, stateless, tokens, useJwt } from './jwt-guards.js';
import { OUT, enrol, holds, me, paths, startShop } from './shop.js';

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
  ['no sessions, and a resolver', stateless],
  ['no sessions, and no resolver', { ...stateless, tokenResolver: undefined }],
  ['sessions, and no resolver', { ...stateless, stateless: false, tokenResolver: undefined }],
])("ends a step-up's token with the passkey, in an app with %s", async (_, firewall) => {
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
    { firewall, controllers: { request: { stepUp } } },
    { session: !firewall.stateless, controllers: [Api] },
  );
  useJwt(({ sub, webauthn }) =>
    service.resumeLogin({ userId: sub, token: webauthn }).then(
      () => users.findById(sub),
      () => false,
    ),
  );
  const key = device();
  const first = (await signUp(browser(), key, { username: 'ada' })).body.jwt;
  // A session of the thief's own says nothing of this token's login.
  const thief = browser();
  await signUp(thief, device(), { username: 'eve' });
  const { body } = await verify(thief, key, {
    resultPath: '/verify',
    headers: bearer(first),
  });
  await browser().get('/data').set(bearer(body.jwt)).expect(200);
  const { userId, credentialKey } = jwt.decode(first).webauthn;
  await service.removeCredential(userId, credentialKey, { allowLastRemoval: true });
  await browser().get('/data').set(bearer(body.jwt)).expect(401);
});

it.each(['Bearer ', 'bearer   '])(
  'ties a session that a strategy made of "%s" and a token',
  async (scheme) => {
    const routes = (app) =>
      app.get('/api', passport.authenticate('jwt'), (_, reply) => reply.json({}));
    const shop = await startShop({ firewall, routes });
    useJwt(({ sub }) => shop.users.findById(sub));
    const [ada, thief] = [await shop.member('ada'), shop.browser()];
    await thief
      .get('/api')
      .set('Authorization', scheme + ada.reply.body.jwt)
      .expect(200);
    await shop.service.removeCredential(ada.id, ada.first);
    expect([await me(thief), await enrol(thief)]).toEqual([OUT, OUT]);
  },
);

/** An app with a serializer of its own, which by default asks nobody. */
function withSerializer(options, { serialize = (user) => user, restore = (user) => user } = {}) {
  const own = new passport.Passport();
  own.serializeUser((user, done) => done(null, serialize(user)));
  own.deserializeUser(async (kept, done) => done(null, await restore(kept)));
  const sessions = session({ secret: 'a test', resave: false, saveUninitialized: false });
  return startShop(options, [sessions, own.initialize(), own.session()]);
}

it("ties a session that was made of a token's claims to that token, and not to the one before", async () => {
  const routes = (app) =>
    app.get('/api', (request, response) =>
      request.logIn(jwt.verify(request.headers.authorization.slice(7)), () => response.json({})),
    );
  const shop = await withSerializer(
    { firewall, routes },
    { serialize: ({ sub, id }) => sub ?? id, restore: (id) => shop.users.findById(id) },
  );
  const [ada, eve] = [await shop.member('ada'), await shop.member('eve')];
  await eve.agent.get('/api').set(bearer(ada.reply.body.jwt)).expect(200);
  await shop.service.removeCredential(ada.id, ada.first);
  expect((await eve.agent.get('/home')).body.name).toBeNull();
});

async function adminOfA() {
  const shop = await withSerializer({ relyingParty });
  const agent = shop.browser();
  await signUp(at(A, agent), deviceAt(A), { username: 'ada' });
  const user = Object.assign(await shop.users.findByName('ada'), { roles: ['ROLE_ADMIN'] });
  await at(A, agent).post('/again').expect(200);
  return { agent, disable: () => shop.users.remove(user) };
}

it('grants no role, and shelters no disabled account, at a host that is no tenant', async () => {
  const { agent, disable } = await adminOfA();
  const elsewhere = at('other.localhost', agent);
  expect([await me(elsewhere), await holds(elsewhere, 'ROLE_ADMIN')]).toEqual([
    '200',
    '404 tenant_unknown',
  ]);
  await disable();
  expect(await me(elsewhere)).toBe(OUT);
});

it("takes a host with a trailing dot for its tenant, where another's login does not count", async () => {
  const { agent } = await adminOfA();
  expect([await me(at(`${B}.`, agent)), await me(at(`${A}.`, agent))]).toEqual([OUT, '200']);
});
