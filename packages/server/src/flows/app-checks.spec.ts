import { describe, expect, it, jest } from '@jest/globals';
import { Browser, HOME, newDevice, startSite } from '../../../../test/support/site.js';
import { WebauthnError } from '../../../core/src/index.js';

const errorWith = (members) => Object.assign(new Error('Banned.'), members);
/** Shaped as an `HttpException` of Nest's. */
const nest = (status, response?) => errorWith({ status, response, getStatus: () => status });

describe("the app's user checker", () => {
  async function start(check) {
    const checkUser = jest.fn(check);
    const site = await startSite({
      firewall: { userChecker: { checkUser }, secondFactor: { enabled: true } },
    });
    return { ...site, checkUser, browser: new Browser() };
  }

  it('sees the user, the passkey and the request of a login', async () => {
    const { passkeyOf, loggedIn, checkUser } = await start(() => {});
    const device = await passkeyOf('ada');
    expect(await (await loggedIn(device)).user()).toBe('ada');
    const [[{ user, credential, request }]] = checkUser.mock.calls;
    expect([user.id, credential.key, request.originalUrl]).toEqual(['ada', device.key, '/login']);
  });

  it('that throws logs nobody in, and is named in the log', async () => {
    const cause = new Error('Banned.');
    const { passkeyOf, browser, logs, heard } = await start(() => Promise.reject(cause));
    const events = heard('webauthn.ceremony.failed');
    expect((await browser.prove('/login', await passkeyOf('ada'))).code).toBe('login_refused');
    expect(await browser.user()).toBeNull();
    expect(logs.at(-1)).toContain('firewall.userChecker threw "Banned."');
    expect(events[0].error.cause).toBe(cause);
  });

  it('also refuses a second factor, and a verification that is finished as a login', async () => {
    const { passkeyOf, browser, route, service } = await start(() =>
      Promise.reject(new Error('Banned.')),
    );
    route('/first', (request, response) =>
      service.requireSecondFactor({ request, response }, 'ada'),
    );
    route('/in', (request, response) => service.finishLogin({ request, response }, 'open'));
    const device = await passkeyOf('ada');
    const replies = [
      await browser.post('/in', device.get(await browser.options('/verify'))),
      await browser.post('/login/second-factor', device.get((await browser.post('/first')).body)),
    ];
    expect(replies.map(({ code }) => code)).toEqual(['login_refused', 'login_refused']);
  });

  it('that refuses a sign-up leaves the account, and no login', async () => {
    const { browser, users } = await start(() => Promise.reject(new Error('Unconfirmed.')));
    const { code } = await browser.create('/register', newDevice(), { username: 'eve' });
    expect([code, await browser.user()]).toEqual(['login_refused', null]);
    expect(await users.findByName('eve')).not.toBeNull();
  });
});

describe("the app's check of a sign-up", () => {
  async function refusedWith(thrown) {
    const site = await startSite();
    const events = site.heard('webauthn.ceremony.failed');
    site.users.checkSignUp = jest.fn(() => Promise.reject(thrown));
    const reply = await new Browser().post('/register/options', { username: 'ada@mail' });
    return { ...site, ...reply, error: events[0].error };
  }

  it('comes before the visitor learns that the name is taken', async () => {
    const { code, users, logs } = await refusedWith(new Error('Closed.'));
    expect(code).toBe('sign_up_refused');
    expect(users.checkSignUp.mock.calls).toMatchObject([[{ name: 'ada@mail' }, HOME]]);
    expect(logs.at(-1)).toContain('userProvider.checkSignUp threw "Closed."');
  });

  const { publicMessage: STANDARD } = new WebauthnError('sign_up_refused');

  it.each([
    ['nothing', undefined, 400, STANDARD],
    ["a backend's error", errorWith({ status: 502 }), 400, STANDARD],
    ['a redirect', nest(302), 400, STANDARD],
    ["Nest's exception", nest(400), 400, 'Banned.'],
    ["Nest's with a message", nest(451, { message: 'Banned.' }), 451, 'Banned.'],
    ["Nest's validation", nest(422, { message: ['Too short.', 'Odd.'] }), 422, 'Too short. Odd.'],
    ['an HTTP error', errorWith({ status: 499, expose: true }), 499, 'Banned.'],
    ['a hidden HTTP error', errorWith({ status: 403, expose: false }), 403, STANDARD],
  ])('that throws %s shows only what is meant for a client', async (_, thrown, ...expected) => {
    const { status, body, code } = await refusedWith(thrown);
    expect([code, status, body.errorMessage]).toEqual(['sign_up_refused', ...expected]);
  });

  it('that throws a server error is an outage', async () => {
    const cause = nest(500);
    const { code, error } = await refusedWith(cause);
    expect([code, error.cause]).toEqual(['store_unavailable', cause]);
  });

  it('may refuse with a code of ours', async () => {
    expect((await refusedWith(new WebauthnError('rate_limited'))).code).toBe('rate_limited');
  });
});
