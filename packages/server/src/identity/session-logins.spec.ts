import { promisify } from 'node:util';
import { afterEach, describe, expect, it, jest } from '@jest/globals';
import { Browser, HOME, logIn, startSite } from '../../../../test/support/site.js';

const ANYWAY = { ...HOME, allowLastRemoval: true };
const call = (owner, name: string) => promisify(owner[name]).call(owner);
const down = () => Promise.reject(new Error('Down.'));

async function start(options = {}) {
  const site = await startSite(options);
  site.route('/again', (request) => logIn(request, request.user));
  const kept = () => Object.values(site.sessions.sessions).map((json) => JSON.parse(json));
  const edit = (change) => {
    for (const [id, json] of Object.entries(site.sessions.sessions)) {
      site.sessions.sessions[id] = JSON.stringify({ ...JSON.parse(json), ...change });
    }
  };
  return { ...site, kept, edit, device: await site.passkeyOf('ada') };
}

describe.each(['server', 'cookie'])('a login in a %s session', (keeps) => {
  it('by passkey lasts, with its facts, until a logout that ends its copies too', async () => {
    const { loggedIn, device } = await start({ keeps });
    const browser = await loggedIn(device);
    const thief = browser.copy();
    expect(await thief.token()).toMatchObject({ userId: 'ada', loginCredentialKey: device.key });
    expect((await browser.post('/logout')).code).toBe('ok');
    expect([await browser.user(), await thief.user()]).toEqual([null, null]);
  });

  it('by password stays at its tenant, and serves a host that is none', async () => {
    const { loggedIn, logs } = await start({ keeps });
    const browser = await loggedIn('ada');
    const away = browser.at('example.org');
    expect([await away.user(), await away.user()]).toEqual([null, null]);
    expect(logs.filter((line) => line.startsWith('warn'))).toEqual([
      expect.stringMatching(/^warn A session restored no user.*log in at this/),
    ]);
    expect((await browser.at('example.org').get('/member')).code).toBe('not_authenticated');
    expect(logs.at(-1)).toMatch(/^warn A guard refused.*made at another tenant/);
    expect(await browser.user()).toBe('ada');
  });

  it('ends with its passkey for good, even after req.logIn(req.user)', async () => {
    const { loggedIn, device, service, logs } = await start({ keeps });
    const browser = await loggedIn(device);
    await browser.post('/again');
    expect([await browser.user(), await browser.token()]).toEqual(['ada', null]);
    await service.disableCredential('ada', device.key, ANYWAY);
    expect((await browser.get('/member')).code).toBe('not_authenticated');
    expect(logs.at(-2)).toMatch(/^warn A session restored no user.*log in again.*spare its own/);
    expect(logs.at(-1)).toContain('passkey was withdrawn');
    await service.enableCredential('ada', device.key, HOME);
    expect(await browser.user()).toBeNull();
  });

  it("of another user takes nothing over from the last one's", async () => {
    const { loggedIn, device, service } = await start({ keeps });
    const browser = await loggedIn(device);
    await browser.post('/password/bob');
    await service.removeCredential('ada', device.key, ANYWAY);
    expect([await browser.user(), await browser.token()]).toEqual(['bob', null]);
  });

  it('gives a step-up to its browser alone, and only until the next logIn', async () => {
    const { loggedIn, device } = await start({ keeps });
    const browser = await loggedIn('ada');
    const thief = browser.copy();
    await browser.prove('/step-up', device);
    expect(await browser.token()).toMatchObject({ userVerified: true, loginCredentialKey: null });
    expect(await thief.token()).toBeNull();
    await browser.post('/again');
    expect(await browser.token()).toBeNull();
  });

  it.each([400, 399])('answered with %d stands only if that is no error', async (status) => {
    const successHandler = { onSuccess: () => ({ status }) };
    const { device, kept, logs } = await start({ keeps, firewall: { successHandler } });
    const browser = new Browser();
    await browser.prove('/login', device);
    expect(await browser.user()).toBe(status < 400 ? 'ada' : null);
    expect(logs.at(-1).includes('undone by an error')).toBe(status === 400);
    if (status === 400) expect(kept()).toEqual([]);
    if (status === 400) expect((await browser.post('/password/bob')).code).toBe('ok');
  });

  it('that the app ends and makes again at once is new, and as restricted', async () => {
    const { loggedIn, device, service, route } = await start({ keeps });
    route('/renew', async (request) => {
      const { user } = request;
      await call(request, 'logOut');
      await logIn(request, user);
    });
    const browser = await loggedIn(device);
    const thief = browser.copy();
    await browser.post('/renew');
    expect([await browser.user(), await thief.user()]).toEqual(['ada', null]);
    await service.removeCredential('ada', device.key, ANYWAY);
    expect(await browser.user()).toBeNull();
  });

  it.each([
    ['writes its session', (request) => void (request.session.cart = 1)],
    ['logs its user in again', (request) => logIn(request, request.user)],
    [
      'logs its user out and in',
      async (request) => {
        const { user } = request;
        await call(request, 'logOut');
        await logIn(request, user);
      },
    ],
  ])('is not revived by a slow request that %s', async (_, finish) => {
    const { loggedIn, route } = await start({ keeps });
    const browser = await loggedIn('ada');
    const thief = browser.copy();
    route('/slow', (request) => browser.post('/logout').then(() => finish(request)));
    await thief.post('/slow');
    expect(await thief.user()).toBeNull();
  });
});

describe('a session login', () => {
  afterEach(() => void jest.restoreAllMocks());

  it("is only present once a step-up's passkey is removed", async () => {
    const { loggedIn, device, passkeyOf, service } = await start();
    const [browser, spare] = [await loggedIn(device), await passkeyOf('ada')];
    const own = await browser.token();
    await browser.prove('/step-up', spare);
    await service.removeCredential('ada', spare.key, HOME);
    expect(await browser.token()).toMatchObject({
      credentialKey: own.credentialKey,
      userVerified: false,
    });
  });

  it('is ended in its copies by a logout whose route has cleared the record', async () => {
    const { loggedIn, route } = await start({ keeps: 'cookie' });
    route('/leave', (request) => delete request.session.webauthn && call(request, 'logOut'));
    const browser = await loggedIn('ada');
    const thief = browser.copy();
    await browser.post('/leave');
    expect(await thief.user()).toBeNull();
  });

  it('costs one write, and a step-up none', async () => {
    const { loggedIn, device, sessions } = await start();
    const set = jest.spyOn(sessions, 'set');
    await (await loggedIn(device)).prove('/step-up', device);
    expect(set).toHaveBeenCalledTimes(1);
  });

  it('that another instance ends is not revived by req.logIn', async () => {
    const { loggedIn, route, sessions } = await start();
    route('/slow', (request) => call(sessions, 'clear').then(() => logIn(request, request.user)));
    const browser = await loggedIn('ada');
    await browser.post('/slow');
    expect(await browser.user()).toBeNull();
  });

  it('stops counting in a request that is under way when it ends', async () => {
    const { loggedIn, route, service } = await start();
    const browser = await loggedIn('ada');
    route('/slow', async (request) => {
      await browser.copy().post('/logout');
      return [await service.isGranted(request, 'IS_AUTHENTICATED_FULLY'), !!request.user];
    });
    expect((await browser.get('/slow')).body).toEqual([false, false]);
  });

  it('with no record belongs to the first tenant that sees it, and can be ended', async () => {
    const { loggedIn, edit, kept } = await start();
    const browser = await loggedIn('ada');
    const bare = { webauthn: undefined, passport: { user: 'ada' } };
    edit(bare);
    expect(await browser.user()).toBe('ada');
    const [first] = kept();
    edit(bare);
    await browser.user();
    expect(kept()[0].webauthn.id).toBe(first.webauthn.id);
    expect(await browser.at('example.org').user()).toBeNull();
    await browser.post('/again');
    expect(kept()[0].webauthn).toMatchObject({ userId: 'ada', id: first.webauthn.id });
  });

  it('whose record cannot be read is logged out', async () => {
    const { loggedIn, edit, kept } = await start();
    const browser = await loggedIn('ada');
    edit({ webauthn: 'damaged' });
    expect(await browser.user()).toBeNull();
    expect(kept().filter(({ passport }) => passport?.user)).toEqual([]);
  });

  it('keeps its restrictions, and loses its facts, when the app renews the session', async () => {
    const { loggedIn, device, route, service } = await start();
    route('/renew/:what', async (request) => {
      const { passport, webauthn } = request.session;
      await call(request.session, 'regenerate');
      Object.assign(request.session, { passport }, request.params.what === 'all' && { webauthn });
      if (request.params.what !== 'all') await service.removeCredential('ada', device.key, ANYWAY);
      return [
        await service.isGranted(request, 'IS_AUTHENTICATED_FULLY'),
        await service.getToken(request),
      ];
    });
    const browser = await loggedIn(device);
    expect((await browser.get('/renew/all')).body).toEqual([true, null]);
    expect((await browser.get('/renew/user')).body).toEqual([false, null]);
  });

  it('gives its facts to no other user that the app puts on the request', async () => {
    const { loggedIn, device, route, service, users } = await start();
    route('/as-bob', async (request) => {
      request.user = await users.findById('bob');
      return [
        await service.isGranted(request, 'IS_AUTHENTICATED_FULLY'),
        await service.getToken(request),
      ];
    });
    expect((await (await loggedIn(device)).get('/as-bob')).body).toEqual([true, null]);
  });

  it('in an outage leaves open routes working, and can be ended', async () => {
    const { loggedIn, device, store } = await start();
    const browser = await loggedIn(device);
    const outage = jest.spyOn(store, 'findCredential').mockImplementation(down);
    expect(await browser.user()).toBeNull();
    expect((await browser.get('/member')).code).toBe('store_unavailable');
    expect((await browser.post('/logout')).code).toBe('ok');
    outage.mockRestore();
    expect(await browser.user()).toBeNull();
  });

  it('that cannot be saved is refused, and sends no session', async () => {
    const { device, sessions, logs } = await start();
    const set = jest
      .spyOn(sessions, 'set')
      .mockImplementation((_, __, done) => done(new Error('Down.')));
    const { code, cookies } = await new Browser().prove('/login', device);
    expect([code, set.mock.calls.length]).toEqual(['store_unavailable', 1]);
    expect(cookies.join()).not.toContain('connect.sid');
    expect(logs.at(-1)).toMatch(/^error .*Saving the session failed/);
  });

  it('counts in the request that makes it, also over a void one, and so does a step-up', async () => {
    const { loggedIn, device, service, route, users, passkeyOf } = await start();
    const after = (finish) => async (request, response) => {
      await finish({ request, response });
      const findById = jest.spyOn(users, 'findById').mockClear();
      await service.isGranted(request, 'ROLE_ADMIN');
      return [(await service.getToken(request))?.credentialKey, findById.mock.calls.length];
    };
    route(
      '/in',
      after((exchange) => service.finishLogin(exchange)),
    );
    route(
      '/up',
      after((exchange) => service.finishRequest(exchange, 'own')),
    );
    const spare = await passkeyOf('ada');
    const browser = new Browser();
    await browser.at('example.org').post('/password/bob');
    const answer = async (path, to, by) =>
      (await browser.post(to, by.get(await browser.options(path)))).body;
    expect(await answer('/login', '/in', device)).toEqual([device.key, 0]);
    expect(await answer('/step-up', '/up', spare)).toEqual([spare.key, 0]);
    expect(await browser.token()).toMatchObject({
      credentialKey: spare.key,
      loginCredentialKey: device.key,
    });
    expect(await (await loggedIn(device)).token()).toMatchObject({ credentialKey: device.key });
  });

  it.each([
    [{ keeps: 'nothing', hasPassport: false }, 'session middleware'],
    [{ hasPassport: false }, 'needs Passport'],
  ])('cannot begin or end with %j', async (options, mend) => {
    await startSite(options);
    for (const path of ['/login/options', '/login', '/register/options', '/register', '/logout']) {
      expect((await new Browser().post(path)).body.errorMessage).toContain(mend);
    }
  });
});
