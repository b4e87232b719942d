import { describe, expect, it } from '@jest/globals';
import { MemoryStore } from 'nestjs-webauthn';
import { logIn } from 'nestjs-webauthn/testing';
import { controllers, device, startApp } from '../support/app.js';
import { cookiesOf, finish, forged, open, outcome, skipSeconds, whoIs } from './steps.js';

const CEREMONIES = [
  { path: '/login', method: 'get', refused: 401 },
  { path: '/register', method: 'create', refused: 401 },
  { path: '/verify', method: 'get', refused: 400 },
  { path: '/devices/add', method: 'create', refused: 400 },
];

/** Ada is logged in, and has opened a ceremony that `answer` responds to. */
async function pending(path: string, method: string) {
  const app = await startApp();
  const { agent, authenticator } = await app.member('ada');
  const options = await open(agent, path, path === '/register' ? { username: 'bob' } : {});
  const answer = (overrides = {}) =>
    method === 'get' ? authenticator.get(options, overrides) : device().create(options, overrides);
  return { app, agent, authenticator, answer };
}

describe('a ceremony is used once', () => {
  describe.each(CEREMONIES)('at $path', ({ path, method, refused }) => {
    it('refuses a replay', async () => {
      const { agent, answer } = await pending(path, method);
      const response = answer();
      expect(await finish(agent, path, response)).toBe('201');
      expect(await finish(agent, path, response)).toBe(`${refused} ceremony_unknown`);
    });

    it('is spent by a response that fails', async () => {
      const { agent, answer } = await pending(path, method);
      const wrong = answer({ rpId: 'other.example' });
      expect(await finish(agent, path, wrong)).toBe(`${refused} rp_id_mismatch`);
      expect(await finish(agent, path, answer())).toBe(`${refused} ceremony_unknown`);
    });

    it('is found only by the challenge in the client data', async () => {
      const { agent, answer } = await pending(path, method);
      const stray = answer({ clientData: { challenge: 'A'.repeat(43) } });
      expect(await finish(agent, path, stray)).toBe(`${refused} ceremony_unknown`);
      expect(await finish(agent, path, answer())).toBe('201');
    });
  });

  it('is spent by a bad signature', async () => {
    const { agent, answer } = await pending('/login', 'get');
    expect(await finish(agent, '/login', forged(answer()))).toBe('401 authentication_failed');
    expect(await finish(agent, '/login', answer())).toBe('401 ceremony_unknown');
  });

  it('lets one of many simultaneous copies pass', async () => {
    const app = await startApp();
    const { authenticator } = await app.member('ada', { counter: 'zero' });
    const started = await app.browser().post('/login/options');
    const response = authenticator.get(started.body);
    const send = () =>
      app.browser().post('/login').set('Cookie', cookiesOf(started)).send(response);
    const outcomes = await Promise.all(Array.from({ length: 8 }, () => outcome(send())));
    expect(outcomes.sort()).toEqual(['201', ...Array(7).fill('401 ceremony_unknown')]);
  });

  it.each([
    [290, '201'],
    [301, '401 ceremony_expired'],
  ])('expires on the server, whatever the cookie: %i s gives %s', async (seconds, expected) => {
    const app = await startApp();
    const { authenticator } = await app.member('ada');
    const started = await app.browser().post('/login/options');
    skipSeconds(seconds);
    const request = app.browser().post('/login').set('Cookie', cookiesOf(started));
    expect(await outcome(request.send(authenticator.get(started.body)))).toBe(expected);
  });

  it("keeps several pending, when a browser's first requests arrive together", async () => {
    const app = await startApp();
    const { authenticator } = await app.member('ada');
    const agent = app.browser();
    const tabs = await Promise.all([1, 2, 3].map(() => open(agent, '/login')));
    for (const options of tabs.reverse()) {
      expect(await finish(agent, '/login', authenticator.get(options))).toBe('201');
    }
  });

  it('keeps the 16 newest cookies of a browser, each short-lived', async () => {
    const app = await startApp();
    const { authenticator } = await app.member('ada');
    const agent = app.browser();
    const first = await agent.post('/login/options');
    expect(first.headers['set-cookie']).toEqual([expect.stringMatching(/Max-Age=300;.*HttpOnly/)]);
    skipSeconds(1);
    const second = await open(agent, '/login');
    for (let count = 2; count < 17; count++) await open(agent, '/login');

    const dropped = authenticator.get(first.body);
    expect(await finish(agent, '/login', dropped)).toBe('401 ceremony_mismatch');
    expect(await finish(agent, '/login', authenticator.get(second))).toBe('201');
  });
});

describe('a ceremony is bound', () => {
  it.each(
    CEREMONIES.flatMap((from) =>
      CEREMONIES.filter((to) => to !== from).map((to) => [from.path, to.path, from, to] as const),
    ),
  )('to its endpoint: options of %s are useless at %s', async (_from, _to, from, to) => {
    const { agent, answer } = await pending(from.path, from.method);
    expect(await finish(agent, to.path, answer())).toBe(`${to.refused} ceremony_mismatch`);
  });

  it('to its RP ID, when two sites share a store', async () => {
    const store = new MemoryStore();
    const origin = 'https://example.com';
    const here = await startApp({ store });
    const relyingParty = { id: 'example.com', name: 'Other', origins: [origin] };
    const there = await startApp({ store, relyingParty });
    const started = await here.browser().post('/register/options').send({ username: 'ada' });
    const response = device({ origin }).create(started.body, { rpId: 'example.com' });
    const request = there.browser().post('/register').set('Cookie', cookiesOf(started));
    expect(await outcome(request.send(response))).toBe('401 ceremony_mismatch');
  });

  it('to its policy, whatever options were made since', async () => {
    const app = await startApp();
    const { agent, authenticator } = await app.member('ada');
    const strict = await open(agent, '/login', { userVerification: 'required' });
    const lax = await open(agent, '/login');
    authenticator.userVerified = false;
    expect(await finish(agent, '/login', authenticator.get(strict))).toBe('401 user_not_verified');
    expect(await finish(agent, '/login', authenticator.get(lax))).toBe('201');
  });

  it.each(CEREMONIES)('to its browser, at $path', async ({ path, method, refused }) => {
    const { app, authenticator, answer } = await pending(path, method);
    const other = app.browser();
    await logIn(other, authenticator);
    expect(await finish(other, path, answer())).toBe(`${refused} ceremony_mismatch`);
  });

  it("to its cookie's value, and not only its name", async () => {
    const app = await startApp();
    const started = await app.browser().post('/register/options').send({ username: 'ada' });
    const request = app
      .browser()
      .post('/register')
      .set('Cookie', `${cookiesOf(started)}x`);
    expect(await outcome(request.send(device().create(started.body)))).toBe(
      '401 ceremony_mismatch',
    );
  });

  it('to whoever opened it', async () => {
    const app = await startApp();
    const first = await app.member('root', { roles: ['ROLE_ADMIN'] });
    const second = await app.member('boss', { roles: ['ROLE_ADMIN'] });
    const path = `/admin/users/${(await app.member('ada')).user.id}/devices/add`;
    const response = device().create(await open(first.agent, path));
    await logIn(first.agent, second.authenticator);
    expect(await whoIs(first.agent)).toBe('boss');
    expect(await finish(first.agent, path, response)).toBe('400 ceremony_mismatch');
  });

  it.each(['create', 'get'])('to its user, whom the guesser names again: %s', async (method) => {
    const { byAdmin } = controllers.creation;
    const app = await startApp({
      controllers: { [method === 'get' ? 'request' : 'creation']: { byAdmin } },
    });
    const { agent } = await app.member('root', { roles: ['ROLE_ADMIN'] });
    const [ada, bob] = [await app.member('ada'), await app.member('bob')];
    const options = await open(agent, `/admin/users/${ada.user.id}/devices/add`);
    const response = method === 'get' ? ada.authenticator.get(options) : device().create(options);
    const path = `/admin/users/${bob.user.id}/devices/add`;
    expect(await finish(agent, path, response)).toBe('400 ceremony_mismatch');
    expect(await app.service.listCredentials(bob.user.id)).toHaveLength(1);
  });

  it('to access that still holds at the result route', async () => {
    const app = await startApp();
    const admin = await app.member('root', { roles: ['ROLE_ADMIN'] });
    const { user } = await app.member('ada');
    const path = `/admin/users/${user.id}/devices/add`;
    const response = device().create(await open(admin.agent, path));
    admin.user.roles.pop();
    expect(await finish(admin.agent, path, response)).toBe('403 access_denied');
    await admin.agent.post('/logout');
    expect(await finish(admin.agent, path, response)).toBe('401 not_authenticated');
    expect(await app.service.listCredentials(user.id)).toHaveLength(1);
  });
});
