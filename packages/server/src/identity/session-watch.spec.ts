import { promisify } from 'node:util';
import { describe, expect, it, jest } from '@jest/globals';
import { HOME, logIn, startSite } from '../../../../test/support/site.js';
import { watchSession } from './session-watch.js';

const ANYWAY = { ...HOME, allowLastRemoval: true };
const call = ({ session }, name: string) => promisify(session[name]).call(session);

async function start() {
  const site = await startSite();
  const device = await site.passkeyOf('ada');
  /** Renews the session, and puts into it what `copy` takes from the old one. */
  const renewWith = (copy) =>
    site.route('/renew', async (request) => {
      const old = { ...request.session };
      await call(request, 'regenerate');
      const copied = await copy(old, request);
      Object.assign(request.session, copied);
    });
  const kept = () => Object.values(site.sessions.sessions).map((json) => JSON.parse(json));
  return { ...site, device, renewWith, kept, browser: await site.loggedIn(device) };
}

describe('a session that the app renews', () => {
  it.each([
    ["Passport's user", ({ passport }) => ({ passport })],
    ['its id alone', () => ({ passport: { user: 'ada' } })],
    [
      'its id alone, after a second renewal,',
      (_, request) => call(request, 'regenerate').then(() => ({ passport: { user: 'ada' } })),
    ],
    ['the record too', ({ passport, webauthn }) => ({ passport, webauthn })],
  ])('with %s loses its facts, and stays tied to its passkey', async (_, copy) => {
    const { browser, renewWith, service, device, kept } = await start();
    renewWith(copy);
    await browser.post('/renew');
    expect([await browser.user(), await browser.token()]).toEqual(['ada', null]);
    expect(kept()).toMatchObject([{ webauthn: { token: null } }]);
    await service.removeCredential('ada', device.key, ANYWAY);
    expect(await browser.user()).toBeNull();
  });

  it("for another user keeps the tenant, and not the last one's passkey", async () => {
    const { browser, renewWith, service, device } = await start();
    renewWith(() => ({ passport: { user: 'bob' } }));
    await browser.post('/renew');
    await service.removeCredential('ada', device.key, ANYWAY);
    expect([await browser.at('example.org').user(), await browser.user()]).toEqual([null, 'bob']);
  });

  it('for a stand-in stays tied to the passkey, also after req.logIn(req.user)', async () => {
    const { browser, renewWith, route, service, device } = await start();
    renewWith(({ passport }) => ({ passport: { ...passport, user: 'bob' } }));
    route('/again', (request) => logIn(request, request.user));
    await browser.post('/renew');
    await browser.post('/again');
    expect(await browser.user()).toBe('bob');
    await service.removeCredential('ada', device.key, ANYWAY);
    expect(await browser.user()).toBeNull();
  });

  it('is held to its passkey for the rest of that request', async () => {
    const { browser, route, service, device } = await start();
    route('/renew', async (request) => {
      await call(request, 'regenerate');
      request.session.passport = { user: 'ada' };
      await service.removeCredential('ada', device.key, ANYWAY);
      return [await service.isGranted(request, 'IS_AUTHENTICATED_FULLY')];
    });
    expect((await browser.post('/renew')).body).toEqual([false]);
  });

  it.each(['ada', 'bob'])('for %s holds no login if it had ended meanwhile', async (user) => {
    const { browser, route, sessions } = await start();
    route('/renew', async (request) => {
      sessions.clear();
      await call(request, 'regenerate');
      request.session.passport = { user };
    });
    await browser.post('/renew');
    expect(await browser.user()).toBeNull();
  });

  it('with no user is given no record', async () => {
    const { browser, renewWith, kept } = await start();
    renewWith(() => ({ cart: 1 }));
    await browser.post('/renew');
    expect(kept().map(Object.keys)).toEqual([['cookie', 'cart']]);
  });

  it('by a second passkey login has the facts of that one', async () => {
    const { browser, passkeyOf } = await start();
    const spare = await passkeyOf('ada');
    await browser.prove('/login', spare);
    expect(await browser.token()).toMatchObject({ loginCredentialKey: spare.key });
  });

  it.each([
    ['stands', async () => {}, 'ada'],
    ['has ended', (sessions) => sessions.clear(), null],
  ])('twice at once follows the first renewal, which %s', async (_, then, user) => {
    const { browser, route, sessions } = await start();
    const late = browser.copy();
    route('/late', async (request) => {
      await browser.post('/password/ada');
      await then(sessions);
      await logIn(request, request.user);
    });
    await late.post('/late');
    expect(await late.user()).toBe(user);
  });
});

describe('a session that the app', () => {
  it('saves and destroys at once is logged out', async () => {
    const { browser, route, kept } = await start();
    route('/leave', (request) => (request.session.save(), call(request, 'destroy')));
    expect((await browser.post('/leave')).code).toBe('ok');
    expect([await browser.user(), kept()]).toEqual([null, []]);
  });

  it.each([
    ['is saved while its login stands', () => {}, [1]],
    ['revives no login', (sessions) => sessions.clear(), []],
  ])('reloads %s', async (_, meanwhile, carts) => {
    const { browser, route, sessions, kept } = await start();
    route('/reload', async (request) => {
      await call(request, 'reload');
      meanwhile(sessions);
      request.session.cart = 1;
    });
    await browser.post('/reload');
    expect(kept().map(({ cart }) => cart)).toEqual(carts);
  });

  it('changes is looked up once more, and no oftener', async () => {
    const { browser, route, sessions } = await start();
    route('/cart', ({ session }) => void (session.cart = 1));
    const get = jest.spyOn(sessions, 'get');
    await browser.post('/cart');
    expect(get).toHaveBeenCalledTimes(2);
  });

  it('changes at another tenant revives no login', async () => {
    const { browser, route, sessions } = await start();
    route('/slow', ({ session }) => (sessions.clear(), (session.cart = 1)));
    await browser.at('example.org').post('/slow');
    expect(await browser.user()).toBeNull();
  });

  it('sends back in another spelling revives no login', async () => {
    const { browser, route, sessions } = await start();
    const escape = (_, letter) => `s%3A%${letter.charCodeAt(0).toString(16)}`;
    browser.jar.set('connect.sid', browser.jar.get('connect.sid').replace(/s%3A(.)/, escape));
    route('/slow', ({ session, user }) => (sessions.clear(), (session.cart = user.id)));
    expect((await browser.post('/slow')).body).toBe('ada');
    expect(await browser.user()).toBeNull();
  });
});

describe('a watched session', () => {
  function watch(methods, more = { sessionStore: {} }) {
    const request = { headers: {}, sessionID: 'a', session: { ...methods }, ...more };
    const login = { hasEnded: () => false, beforeSave: jest.fn(), beforeRenewedSave: jest.fn() };
    watchSession(request, login);
    return { session: request.session, login };
  }

  it('that lives in a cookie is left alone', () => {
    const save = () => {};
    expect(watch({ save }, {}).session.save).toBe(save);
  });

  it('passes on the arguments and the result of a call, as on Fastify', async () => {
    const regenerate = jest.fn((kept, done) => (done ? done(null, kept) : kept));
    const { session } = watch({ regenerate });
    expect(await session.regenerate(['cart'])).toEqual(['cart']);
    expect(await promisify(session.regenerate)(['cart'])).toEqual(['cart']);
  });

  it.each(['regenerate', 'reload'])('is watched as before when %s fails', async (name) => {
    const { session, login } = watch({ save() {}, [name]: (done) => done(new Error('Down.')) });
    await expect(call({ session }, name)).rejects.toThrow('Down.');
    await session.save();
    expect(login.beforeSave).toHaveBeenCalledTimes(1);
    expect(login.beforeRenewedSave).not.toHaveBeenCalled();
  });
});
