import { describe, expect, it, jest } from '@jest/globals';
import { requestBy, startRuntime, tokenWith } from '../../../../test/support/runtime.js';
import { Browser, ONE_TENANT, startSite } from '../../../../test/support/site.js';
import { markFresh } from './fresh-users.js';
import { newRecord, unrestricted, writeRecord } from './login-record.js';

describe("a user that the app's own middleware has set", () => {
  async function startWith(options) {
    const site = await startSite(options);
    const seat = async (request, _, next) => {
      request.user = await site.users.findById('ada');
      next();
    };
    const exchange = (run) => (request, response) => run({ request, response }, 'own');
    site.route('/visit', (request) => void (request.session.seen = true));
    site.route('/app/options', exchange(site.service.startRequest.bind(site.service)), seat);
    site.route('/app', exchange(site.service.finishRequest.bind(site.service)), seat);
    site.route(
      '/facts',
      async (request) => [await site.service.getToken(request)],
      seat,
      site.webauthn.isGranted('IS_AUTHENTICATED_FULLY'),
    );
    return { ...site, device: await site.passkeyOf('ada') };
  }

  it.each([
    ['server', false],
    ['server', true],
    ['cookie', false],
  ])('can step up in a %s session (begun before: %s)', async (keeps, isBegun) => {
    const { device, sessions } = await startWith({ keeps, ...ONE_TENANT });
    const browser = new Browser();
    if (isBegun) await browser.get('/visit');
    await browser.prove('/app', device);
    expect((await browser.get('/facts')).body).toMatchObject([{ userVerified: true }]);
    const stranger = new Browser(new Map([['webauthn.proof', browser.jar.get('webauthn.proof')]]));
    expect((await stranger.get('/facts')).body).toEqual([null]);
    expect(Object.values(sessions.sessions).join()).not.toContain('userVerified');
  });

  it('adds nothing to its session where there is one tenant', async () => {
    const { sessions } = await startWith(ONE_TENANT);
    const browser = new Browser();
    await browser.get('/visit');
    expect((await browser.get('/facts')).code).toBe('ok');
    expect(Object.values(sessions.sessions).join()).not.toContain('webauthn');
  });

  it('is tied to the first tenant that sees its session, and starts none', async () => {
    await startWith({});
    const browser = new Browser();
    expect((await browser.get('/facts')).cookies).toEqual([]);
    await browser.get('/visit');
    expect((await browser.at('example.net').get('/member')).code).toBe('not_authenticated');
    expect((await browser.get('/facts')).code).toBe('ok');
    expect((await browser.at('example.org').get('/facts')).code).toBe('not_authenticated');
    expect((await browser.at('example.net').get('/facts')).code).toBe('ok');
  });
});

describe("a user whom the app's own serializer has restored", () => {
  it.each([
    [tokenWith(), 'void'],
    [tokenWith({ loginCredentialKey: null }), 'void'],
    [null, 'loggedIn'],
  ])('must be known to the provider only if they have used a passkey (%#)', async (token, kind) => {
    const { runtime, user, users } = await startRuntime();
    await users.remove(user);
    expect((await runtime.identities.callerOf(requestBy(user, token))).kind).toBe(kind);
  });

  it("keeps their object, and has the provider's roles, for one look-up", async () => {
    const { runtime, user } = await startRuntime();
    const copy = { ...user, roles: ['ROLE_OLD'] };
    expect(await runtime.identities.identify(requestBy(copy, tokenWith()))).toMatchObject({
      account: { user: copy, roles: ['ROLE_A'] },
      isFresh: true,
    });
  });
});

describe("a socket's handshake, judged again", () => {
  const storeWith = (get) => ({
    headers: { cookie: 'session' },
    sessionStore: { get, destroy() {} },
  });
  const kindAfterRefresh = async ({ identities }, request) => {
    await identities.refresh(request);
    return (await identities.callerOf(request)).kind;
  };

  it('holds while its session and its account do', async () => {
    const { runtime, user, users } = await startRuntime();
    const [live, gone] = [{}, undefined].map((kept) =>
      requestBy(
        user,
        tokenWith(),
        storeWith((_, done) => done(null, kept)),
      ),
    );
    const findById = jest.spyOn(users, 'findById');
    expect(await kindAfterRefresh(runtime, gone)).toBe('void');
    expect(
      await kindAfterRefresh(
        runtime,
        requestBy(
          undefined,
          null,
          storeWith((_, done) => done()),
        ),
      ),
    ).toBe('anonymous');
    await runtime.identities.refresh(requestBy({ claims: true }));
    expect(findById).not.toHaveBeenCalled();
    expect(await kindAfterRefresh(runtime, live)).toBe('recent');
    await users.remove(user);
    expect([await kindAfterRefresh(runtime, live), live.user]).toEqual(['void', undefined]);
  });

  it.each([
    [{ userId: 'ada' }, 'loggedIn'],
    [{ userId: 'bob' }, 'void'],
    [{}, 'void'],
    [undefined, 'void'],
  ])("follows a resolver's login into the store, which holds %j", async (kept, kind) => {
    const resolveToken = ({ session: { userId } }) => (userId ? { userId } : null);
    const { runtime } = await startRuntime({ firewall: { tokenResolver: { resolveToken } } });
    const request = requestBy(
      undefined,
      null,
      storeWith((_, done) => done(null, kept)),
    );
    request.session.userId = 'ada';
    expect(await kindAfterRefresh(runtime, request)).toBe(kind);
  });

  it.each([
    [{ passport: { user: 'ada' } }, 'loggedIn'],
    [{ passport: { user: 'ada' }, userId: 'ada' }, 'loggedIn'],
    [{ passport: {} }, 'void'],
  ])("follows Passport's login into the store, which holds %j", async (kept, kind) => {
    const resolveToken = ({ session: { userId } }) => ({ userId });
    const { runtime, user } = await startRuntime({ firewall: { tokenResolver: { resolveToken } } });
    const request = requestBy(
      user,
      null,
      storeWith((_, done) => done(null, kept)),
    );
    request.session.passport = { user: 'ada' };
    expect(await kindAfterRefresh(runtime, request)).toBe(kind);
  });

  it("loses a resolver's user with their account, also where no guard asks again", async () => {
    const tokenResolver = { resolveToken: () => ({ userId: 'ada' }) };
    const { runtime, user, users } = await startRuntime({ firewall: { tokenResolver } });
    const request = requestBy(undefined);
    expect([await kindAfterRefresh(runtime, request), request.user]).toEqual(['loggedIn', user]);
    await users.remove(user);
    await runtime.identities.refresh(request);
    expect(request.user).toBeUndefined();
  });

  it.each([
    ['came from it', null, true, undefined],
    ['has used a passkey', tokenWith(), false, undefined],
    ["is the app's alone", null, false, 'ada'],
  ])(
    'judges a user whom the provider does not find, and who %s',
    async (_, token, isLoaded, id) => {
      const { runtime, user, users } = await startRuntime();
      const request = requestBy(user, token);
      if (isLoaded) markFresh(request, user);
      await users.remove(user);
      await runtime.identities.refresh(request);
      expect(request.user?.id).toBe(id);
    },
  );

  it('fails with the provider only for a user whom that has known', async () => {
    const { runtime, user, users } = await startRuntime();
    const [met, staff] = [requestBy(user), requestBy(user)];
    await runtime.identities.refresh(met);
    jest.spyOn(users, 'findById').mockRejectedValue(new Error('No UUID.'));
    expect(await kindAfterRefresh(runtime, staff)).toBe('loggedIn');
    await expect(runtime.identities.refresh(met)).rejects.toThrow('No UUID.');
  });

  it("ends with its account at the login's own tenant, whatever host it names", async () => {
    const { runtime, user, users } = await startRuntime();
    const request = requestBy(user, null, { hostname: 'example.net' });
    writeRecord(request, newRecord(unrestricted('ada', 'example.com')));
    expect(await kindAfterRefresh(runtime, request)).toBe('loggedIn');
    await users.remove(user);
    expect(await kindAfterRefresh(runtime, request)).toBe('void');
  });

  it('asks the provider nothing of a login that was made at no tenant', async () => {
    const { runtime, user, users } = await startRuntime();
    const findById = jest.spyOn(users, 'findById');
    const request = requestBy(user, null, { hostname: 'example.net' });
    await runtime.identities.refresh(request);
    expect([request.user, findById.mock.calls]).toEqual([user, []]);
  });

  it("has the provider's user loaded anew, and keeps an object of the app's", async () => {
    const { runtime, user, users } = await startRuntime();
    const [loaded, restored] = [requestBy(user), requestBy(user)];
    markFresh(loaded, user);
    const renamed = await users.create({ id: 'ada', name: 'lovelace' });
    for (const request of [loaded, restored]) await runtime.identities.refresh(request);
    expect([loaded.user, restored.user]).toEqual([renamed, user]);
  });

  it("holds a guard's user whose session was never stored", async () => {
    const { runtime, user } = await startRuntime();
    const request = requestBy(user, null, { ...storeWith((_, done) => done()), headers: {} });
    expect(await kindAfterRefresh(runtime, request)).toBe('loggedIn');
  });

  it('ends with its session, however its cookie was spelled', async () => {
    const { runtime, user } = await startRuntime();
    const request = requestBy(user, tokenWith(), {
      ...storeWith((_, done) => done()),
      headers: { cookie: 'odd' },
    });
    expect(await kindAfterRefresh(runtime, request)).toBe('void');
  });

  it('has no login to lose if the resolver refuses it', async () => {
    const resolveToken = () => Promise.reject(new Error('Expired.'));
    const { runtime } = await startRuntime({ firewall: { tokenResolver: { resolveToken } } });
    const request = requestBy(
      undefined,
      null,
      storeWith((_, done) => done()),
    );
    expect(await kindAfterRefresh(runtime, request)).toBe('anonymous');
  });

  it("keeps a guard's claims, and fails in an outage", async () => {
    const { runtime, user } = await startRuntime();
    const guarded = requestBy({ sub: 'ada' });
    await runtime.identities.refresh(guarded);
    expect(guarded.user).toEqual({ sub: 'ada' });
    const request = requestBy(
      user,
      null,
      storeWith((_, done) => done(new Error('Down.'))),
    );
    await expect(runtime.identities.refresh(request)).rejects.toThrow('Reading the session failed');
  });
});
