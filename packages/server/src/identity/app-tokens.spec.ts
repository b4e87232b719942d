import { describe, expect, it, jest } from '@jest/globals';
import { requestBy, startRuntime, tokenWith } from '../../../../test/support/runtime.js';
import {
  Browser,
  HOME,
  ONE_TENANT,
  startSite,
  tokenResolver,
} from '../../../../test/support/site.js';
import { WebauthnError } from '../../../core/src/index.js';

const OUT = 'not_authenticated';

describe.each([true, false])("an app's own token (stateless: %s)", (stateless) => {
  async function start(answer) {
    const resolveToken = jest.fn(answer);
    const started = await startRuntime({
      firewall: { stateless, tokenResolver: { resolveToken } },
    });
    await started.users.create({ id: '7', name: 'seven' });
    return {
      ...started,
      resolveToken,
      callerOf: (request) => started.runtime.identities.callerOf(request),
    };
  }

  it.each([
    [null, 'anonymous'],
    [{ userId: ['ada'] }, 'anonymous'],
    [{ userId: 7 }, 'loggedIn'],
    [{ userId: 'ada', ...HOME }, 'loggedIn'],
    [{ userId: 'ada', rpId: 'example.org' }, 'void'],
    [{ userId: 'ada', rpId: 'example.org', token: tokenWith() }, 'void'],
    [{ userId: 'nobody' }, 'void'],
    [{ userId: 'ada', token: tokenWith({ issuedAt: 0 }) }, 'verified'],
    [{ userId: 'ada', token: tokenWith({ userVerified: false }) }, 'present'],
    [{ userId: 'ada', token: tokenWith({ loginCredentialKey: 'removed' }) }, 'void'],
    [{ userId: 'ada', token: tokenWith({ userVerified: 'yes' }) }, 'void'],
    [{ userId: 7, token: tokenWith() }, 'void'],
  ])('that says %j makes the caller %s', async (answer, kind) => {
    const request = requestBy(undefined);
    expect((await (await start(() => answer)).callerOf(request)).kind).toBe(kind);
    expect(request.user?.id).toBe(
      ['void', 'anonymous'].includes(kind) ? undefined : String(answer.userId),
    );
  });

  it("leaves the guard's claims, its own copy, and a caller who has no account", async () => {
    const { callerOf } = await start(() => ({ userId: 'ada' }));
    for (const seated of [{ sub: 'ada' }, { id: 'ada' }, { id: 'bob' }]) {
      const request = requestBy(seated);
      const { identity } = await callerOf(request);
      expect(identity.dispute).toBe(seated.id === 'bob' ? 'rival' : undefined);
      expect(request.user).toBe(seated);
    }
  });

  it('that only the guard could read is void', async () => {
    const { callerOf, user } = await start(() => null);
    expect((await callerOf(requestBy(user))).why).toContain('disagree');
  });

  it('that cannot be checked is an outage, and one that is forged no login', async () => {
    const { callerOf } = await start(() => Promise.reject(new WebauthnError('store_unavailable')));
    await expect(callerOf(requestBy(undefined))).rejects.toMatchObject({
      code: 'store_unavailable',
    });
    const { logs } = await startSite({ firewall: { stateless, tokenResolver } });
    expect((await new Browser().with({ authorization: 'forged' }).get('/member')).code).toBe(OUT);
    expect(logs).toEqual([expect.stringMatching(/^debug The token resolver refused.*forged/)]);
  });

  it.each([
    [{}, {}, 1],
    [{}, HOME, 0],
    [ONE_TENANT, {}, 0],
  ])('is warned of once, if it could cross tenants (%#)', async (options, claims, count) => {
    const { logs } = await startSite({ ...options, firewall: { stateless, tokenResolver } });
    const browser = new Browser().bearing({ userId: 'ada', ...claims });
    expect([(await browser.get('/member')).code, (await browser.get('/member')).code]).toEqual([
      'ok',
      'ok',
    ]);
    expect(logs.filter((line) => /^warn .*no tenant.*as rpId/.test(line))).toHaveLength(count);
  });

  it('that is void is not warned of', async () => {
    const { logs } = await startSite({ firewall: { stateless, tokenResolver } });
    expect((await new Browser().bearing({ userId: 'nobody' }).get('/member')).code).toBe(OUT);
    expect(logs.join()).not.toContain('no tenant');
  });

  it('is not renewed by an enrolment', async () => {
    const { passkeyOf, loggedIn, results } = await startSite({
      firewall: { stateless, tokenResolver },
    });
    await loggedIn(await passkeyOf('ada'));
    const { token } = results.at(-1);
    expect((await new Browser().bearing({ userId: 'ada', token }).create('/enrol')).code).toBe(
      'ok',
    );
    expect(results.at(-1)).toMatchObject({ user: { id: 'ada' }, token: null });
  });
});

describe('a stateless login', () => {
  const firewall = { stateless: true, tokenResolver };

  it('lasts for its request, with no cookie, and so do a step-up and a logout', async () => {
    const { runtime, user } = await startRuntime({ firewall });
    const { logins, identities, accounts } = runtime;
    const request = requestBy(undefined);
    const [token, proof] = [tokenWith(), tokenWith({ credentialKey: 'spare' })];
    await logins.prove({ request }, proof);
    expect(await identities.callerOf(request)).toEqual({ kind: 'anonymous' });
    await logins.logIn({ request }, accounts.describe(user), token);
    expect(request.user).toBe(user);
    expect(await identities.identify(request)).toMatchObject({
      token,
      passkey: 'key',
      isFresh: true,
    });
    await logins.prove({ request }, proof);
    expect(await identities.identify(request)).toMatchObject({ token: proof });
    await logins.logOut(request);
    expect(await identities.callerOf(request)).toEqual({ kind: 'anonymous' });
  });

  it("with no resolver is the guard's user, or the one who has just logged in", async () => {
    const { runtime, user } = await startRuntime({ firewall: { stateless: true } });
    const request = requestBy(user);
    expect(await runtime.identities.identify(request)).toMatchObject({
      account: { user },
      isFresh: false,
    });
    await runtime.logins.logIn({ request }, runtime.accounts.describe(user), tokenWith());
    expect((await runtime.identities.callerOf(request)).kind).toBe('recent');
  });

  it.each([undefined, { sub: 'ada' }])(
    'is read once, and anew for a socket (%j)',
    async (claims) => {
      const { identities } = (await startRuntime({ firewall })).runtime;
      const request = requestBy(claims, null, { headers: { authorization: '{"userId":"ada"}' } });
      await identities.refresh(request);
      await identities.identify(request);
      request.headers = {};
      expect(await identities.identify(request)).not.toBeNull();
      await identities.refresh(request);
      expect(request.user).toBe(claims);
      expect(await identities.identify(request)).toBeNull();
    },
  );
});

describe("a session login that is not Passport's", () => {
  const own = {
    resolveToken: ({ session }) => (session.userId ? { userId: session.userId } : null),
  };

  async function start(options) {
    const successHandler = {
      onSuccess: ({ request, user }) => void (request.session.userId = user.id),
    };
    const site = await startSite({ firewall: { tokenResolver: own, successHandler }, ...options });
    site.route('/as/:id', ({ session, params }) => void (session.userId = params.id));
    site.route('/leave', ({ session }) => void delete session.userId);
    return { ...site, device: await site.passkeyOf('ada') };
  }

  it.each(['server', 'cookie'])('ends by our logout, or with its passkey (%s)', async (keeps) => {
    const { loggedIn, device, service } = await start({ keeps, hasPassport: false });
    const [first, second] = [await loggedIn(device), await loggedIn(device)];
    expect(await first.token()).toMatchObject({ credentialKey: device.key });
    await first.post('/logout');
    expect([(await first.get('/member')).code, (await second.get('/member')).code]).toEqual([
      OUT,
      'ok',
    ]);
    await service.removeCredential('ada', device.key, { ...HOME, allowLastRemoval: true });
    expect([(await second.get('/member')).code, (await second.get('/member')).code]).toEqual([
      OUT,
      OUT,
    ]);
  });

  it('is not revived by a slow request after another instance has ended it', async () => {
    const { loggedIn, device, route, sessions, webauthn } = await start({ hasPassport: false });
    const writeAfterLogout = ({ session }) => {
      sessions.clear();
      session.cart = 1;
    };
    route('/slow', writeAfterLogout, webauthn.isGranted('IS_AUTHENTICATED_FULLY'));
    const browser = await loggedIn(device);
    expect([(await browser.get('/slow')).code, (await browser.get('/member')).code]).toEqual([
      'ok',
      OUT,
    ]);
  });

  it('gets a new session, which is saved before the reply', async () => {
    const { device, route, service, sessions } = await start({ hasPassport: false });
    route('/in', async (request, response) => {
      await service.finishLogin({ request, response });
      return [request.user.id, JSON.parse(sessions.sessions[request.sessionID]).webauthn.passkey];
    });
    const browser = new Browser();
    await browser.get('/as/bob');
    const before = browser.jar.get('connect.sid');
    expect((await browser.post('/in', device.get(await browser.options('/login')))).body).toEqual([
      'ada',
      device.key,
    ]);
    expect(browser.jar.get('connect.sid')).not.toBe(before);
  });

  it("ends by the app's own logout, though Passport still holds the user", async () => {
    const { loggedIn, device } = await start({});
    const browser = await loggedIn(device);
    expect([await browser.user(), await browser.user()]).toEqual(['ada', 'ada']);
    await browser.get('/leave');
    expect(await browser.user()).toBeNull();
  });

  it("leaves alone a login of Passport's that the resolver never vouched for", async () => {
    const { loggedIn, route, users, service } = await start({});
    route('/swap', async (request) => {
      request.user = await users.findById('bob');
      return [await service.isGranted(request, 'IS_AUTHENTICATED_FULLY')];
    });
    const browser = await loggedIn('ada');
    await browser.get('/as/bob');
    expect((await browser.get('/member')).body.user.id).toBe('bob');
    await browser.get('/leave');
    expect((await browser.get('/member')).body.user.id).toBe('ada');
    expect((await browser.get('/swap')).body).toEqual([false]);
  });

  it("is held to the session's passkey where the token names none, and else to the token's", async () => {
    const { runtime, remove } = await startRuntime({ firewall: { tokenResolver } });
    const passkeyFor = async (claims, token = tokenWith()) => {
      const headers = { authorization: JSON.stringify({ userId: 'ada', ...claims }) };
      return (await runtime.identities.identify(requestBy(undefined, token, { headers })))?.passkey;
    };
    expect(await passkeyFor(HOME)).toBe('key');
    expect(await passkeyFor({ token: tokenWith({ loginCredentialKey: 'spare' }) })).toBe('spare');
    expect(await passkeyFor(HOME, tokenWith({ loginCredentialKey: null }))).toBeNull();
    await remove('key');
    runtime.revocations.forget();
    expect(await passkeyFor(HOME)).toBeUndefined();
  });
});
