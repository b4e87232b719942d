import { describe, expect, it } from '@jest/globals';
import { Controller, Get, Post, Req } from '@nestjs/common';
import { RouteParamUserEntityGuesser } from 'nestjs-webauthn';
import { addPasskey } from 'nestjs-webauthn/testing';
import { finish, forged, open, outcome, skipSeconds, whoIs } from '../safety/steps.js';
import { device } from '../support/app.js';
import { own, startManaged, stepUp } from './managed-app.js';

@Controller('cart')
class CartController {
  @Post()
  fill(@Req() request) {
    request.session.cart = ['tea'];
  }

  @Get()
  show(@Req() request) {
    return { cart: request.session.cart, sessionId: request.sessionID };
  }
}

const STALE = '403 verification_required';
const same = { ...own, optionsPath: '/same/options', resultPath: '/same', sameCredential: true };
const recent = (agent) => outcome(agent.get('/recent'));

describe('a step-up', () => {
  it("refreshes IS_RECENTLY_VERIFIED, and keeps the session's data and login", async () => {
    const app = await startManaged(
      { recentVerificationSeconds: 60 },
      { controllers: [CartController] },
    );
    const { agent, spare, first, second } = await app.withTwo('ada');
    await agent.post('/cart');
    const { body: before } = await agent.get('/cart');
    skipSeconds(61);
    expect(await recent(agent)).toBe(STALE);
    await agent.get('/verified').expect(200);

    expect(await stepUp(agent, spare)).toBe('201');
    expect((await agent.get('/cart')).body).toEqual({ ...before, cart: ['tea'] });
    expect((await agent.get('/me')).body.token).toMatchObject({
      credentialKey: second,
      loginCredentialKey: first,
    });
    skipSeconds(59);
    expect(await recent(agent)).toBe('200');
    skipSeconds(1);
    expect(await recent(agent)).toBe(STALE);
  });

  it("is not passed by another user's, a disabled or a forged passkey, nor by a mere touch", async () => {
    const app = await startManaged();
    const { agent, user, authenticator, spare, second } = await app.withTwo('ada');
    const eve = await app.member('eve');
    await app.service.disableCredential(user.id, second);
    skipSeconds(301);
    for (const key of [eve.authenticator, spare]) {
      const answer = key.get({ ...(await open(agent, '/verify')), allowCredentials: [] });
      expect(await finish(agent, '/verify', answer)).toBe('400 credential_not_allowed');
    }
    const answer = forged(authenticator.get(await open(agent, '/verify')));
    expect(await finish(agent, '/verify', answer)).toBe('400 authentication_failed');
    await stepUp(agent, authenticator, { overrides: { userVerified: false } });

    expect(await recent(agent)).toBe(STALE);
    expect(await whoIs(agent)).toBe('ada');
    await agent.get('/verified').expect(200);
  });

  it('cannot be replayed, or made without a login', async () => {
    const app = await startManaged();
    const { agent, authenticator } = await app.member('ada', { counter: 'zero' });
    const answer = authenticator.get(await open(agent, '/verify'));
    expect(await finish(agent, '/verify', answer)).toBe('201');
    expect(await finish(agent, '/verify', answer)).toBe('400 ceremony_unknown');
    expect(await stepUp(app.browser(), authenticator)).toBe('401 not_authenticated');
  });

  it("gains nothing from another user's passkey at an endpoint without a guesser", async () => {
    const anyone = { optionsPath: '/any/options', resultPath: '/any', access: own.access };
    const app = await startManaged({ more: { request: { anyone } } });
    const [{ agent }, eve] = [await app.member('ada'), await app.member('eve')];
    skipSeconds(301);
    expect(await stepUp(agent, eve.authenticator, { resultPath: '/any' })).toBe('201');
    expect([await whoIs(agent), await recent(agent)]).toEqual(['ada', STALE]);
  });

  it('is not asked for where it would not let the user in', async () => {
    const app = await startManaged({
      accessControl: [{ path: '/me', roles: ['IS_RECENTLY_VERIFIED', 'ROLE_ADMIN'] }],
    });
    const { agent } = await app.member('ada');
    skipSeconds(301);
    expect(await outcome(agent.get('/me'))).toBe('403 access_denied');
  });
});

describe('a step-up with sameCredential', () => {
  it('offers and accepts only the passkey of the login, also after a step-up with another', async () => {
    const app = await startManaged({ more: { request: { same } } });
    const { agent, authenticator, spare, first } = await app.withTwo('ada');
    await stepUp(agent, spare);
    skipSeconds(301);
    const options = await open(agent, '/same');
    expect(options.allowCredentials).toMatchObject([
      { id: (await app.store.findCredential(first))?.id },
    ]);
    const answer = spare.get({ ...options, allowCredentials: [] });
    expect(await finish(agent, '/same', answer)).toBe('400 credential_not_allowed');
    expect(await recent(agent)).toBe(STALE);

    expect(await stepUp(agent, authenticator, { resultPath: '/same' })).toBe('201');
    expect(await recent(agent)).toBe('200');
  });

  it('refuses a guesser that names anyone but the current user', async () => {
    const paths = { optionsPath: '/same/:user_id/options', resultPath: '/same/:user_id' };
    const named = {
      ...same,
      ...paths,
      userEntityGuesser: RouteParamUserEntityGuesser,
      access: ['PUBLIC_ACCESS'],
    };
    const app = await startManaged({ more: { request: { named } } });
    const [ada, eve] = [await app.member('ada'), await app.member('eve')];
    const flow = { resultPath: `/same/${eve.user.id}` };
    expect(await stepUp(ada.agent, eve.authenticator, flow)).toBe('403 access_denied');
    expect(await stepUp(app.browser(), eve.authenticator, flow)).toBe('401 not_authenticated');
    expect(await stepUp(eve.agent, eve.authenticator, flow)).toBe('201');
  });

  it('refuses a login whose passkey is weaker than another of the user', async () => {
    const app = await startManaged({ more: { request: { same } } });
    const { agent } = await app.member('ada', { userVerified: false });
    await addPasskey(agent, device(), { resultPath: '/devices/add' });
    expect(await outcome(agent.post('/same/options'))).toBe('400 no_credentials');
  });
});
