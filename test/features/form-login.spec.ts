import { describe, expect, it, jest } from '@jest/globals';
import { Controller, Get, Inject, Post, Req, UseGuards } from '@nestjs/common';
import { WebauthnAuthGuard, WebauthnService } from 'nestjs-webauthn';
import { forged, open, outage, outcome, whoIs } from '../safety/steps.js';
import { startApp } from '../support/app.js';

const CSRF = 'the-token';
const csrfGuard = {
  canActivate: (context) => context.switchToHttp().getRequest().body?._csrf === CSRF,
};
const redirects = { successRedirect: '/account', failureRedirect: '/sign-in' };

@Controller()
class SignInController {
  constructor(@Inject(WebauthnService) private readonly passkeys: WebauthnService) {}

  @Get('sign-in')
  async page(@Req() request) {
    return { failure: await this.passkeys.takeLoginFailure(request) };
  }

  @Post('sign-in')
  @UseGuards(csrfGuard, WebauthnAuthGuard.for(redirects))
  submit() {}

  @Post('plain')
  @UseGuards(WebauthnAuthGuard)
  plain(@Req() request) {
    return { name: request.user.name };
  }
}

async function start() {
  const app = await startApp({}, { controllers: [SignInController] });
  const { authenticator } = await app.member('ada');
  const agent = app.browser();
  const sign = async () => authenticator.get(await open(agent, '/login'));
  const post = (assertion, fields = {}, path = '/sign-in') =>
    agent
      .post(path)
      .type('form')
      .send({ _csrf: CSRF, _assertion: JSON.stringify(assertion), ...fields });
  const failure = async () => (await agent.get('/sign-in')).body.failure;
  return { ...app, agent, sign, post, failure };
}

describe('a login form', () => {
  it('logs in with the assertion beside its CSRF token, and redirects', async () => {
    const { agent, sign, post, failure } = await start();
    await post(await sign())
      .expect(303)
      .expect('Location', '/account');
    expect(await whoIs(agent)).toBe('ada');
    await agent.get('/verified').expect(200);
    expect(await failure()).toBeNull();
  });

  it('logs nobody in when the CSRF guard before it refuses', async () => {
    const { agent, sign, post } = await start();
    const assertion = await sign();
    await post(assertion, { _csrf: 'guessed' }).expect(403);
    expect(await whoIs(agent)).toBeNull();
    await post(assertion).expect('Location', '/account');
  });

  it.each([
    ['/orders?page=2#top', '/orders?page=2#top'],
    ['/café', '/caf%C3%A9'],
    ['https://other.example/', '/account'],
    ['//other.example', '/account'],
    ['/\\other.example', '/account'],
    ['/\t/other.example', '/account'],
    ['/a\r\nSet-Cookie: a=b', '/account'],
    ['javascript:alert(1)', '/account'],
    ['orders', '/account'],
    [['/a', '/b'], '/account'],
  ])('takes the target %j to mean %s', async (_target_path, location) => {
    const { sign, post } = await start();
    const { status, headers } = await post(await sign(), { _target_path });
    expect([status, headers.location]).toEqual([303, location]);
  });

  it.each(Object.keys(redirects))('refuses a %s that leaves the site', (key) => {
    for (const target of ['https://other.example', '//other.example']) {
      expect(() => WebauthnAuthGuard.for({ [key]: target })).toThrow(key);
    }
  });

  it.each(['_username', 'username'])(
    'gives the page a failure and the %s field, once',
    async (field) => {
      const { agent, sign, post, failure, browser } = await start();
      const fields = { [field]: 'ada', _target_path: '/orders' };
      await post(forged(await sign()), fields)
        .expect(303)
        .expect('Location', '/sign-in');
      expect(await whoIs(agent)).toBeNull();
      expect((await browser().get('/sign-in')).body.failure).toBeNull();
      expect(await failure()).toEqual({
        errorCode: 'authentication_failed',
        errorMessage: 'The passkey could not be verified.',
        username: 'ada',
      });
      expect(await failure()).toBeNull();
    },
  );

  it.each([[undefined], [''], ['{'], ['null'], [['{}', '{}']]])(
    'goes back to the page when _assertion is %j',
    async (_assertion) => {
      const { post, failure } = await start();
      await post(null, { _assertion }).expect(303).expect('Location', '/sign-in');
      expect(await failure()).toMatchObject({ errorCode: 'malformed_response', username: null });
    },
  );

  it('refuses a form that is sent again, and keeps the login that it made', async () => {
    const { agent, sign, post, failure } = await start();
    const assertion = await sign();
    await post(assertion).expect('Location', '/account');
    await post(assertion).expect('Location', '/sign-in');
    expect(await failure()).toMatchObject({ errorCode: 'ceremony_unknown' });
    expect(await whoIs(agent)).toBe('ada');
  });

  it("treats neither another site's form nor an outage as a failed login", async () => {
    const { sign, post, failure, store } = await start();
    const assertion = await sign();
    expect(await outcome(post(assertion).set('Origin', 'https://other.example'))).toBe(
      '403 origin_refused',
    );
    jest.spyOn(store, 'findCredential').mockImplementation(outage);
    expect(await outcome(post(assertion))).toBe('503 store_unavailable');
    expect(await failure()).toBeNull();
  });

  it('runs its route, or answers 401, where no redirect is set', async () => {
    const { sign, post } = await start();
    expect(await outcome(post(forged(await sign()), {}, '/plain'))).toBe(
      '401 authentication_failed',
    );
    await post(await sign(), { _target_path: '/orders' }, '/plain').expect(201, { name: 'ada' });
  });
});
