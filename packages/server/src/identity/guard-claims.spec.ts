import { describe, expect, it, jest } from '@jest/globals';
import { requestBy, startRuntime, tokenWith } from '../../../../test/support/runtime.js';
import { Browser, HOME, startSite, tokenResolver } from '../../../../test/support/site.js';

const bearing = (claims, user?) =>
  requestBy(user, null, { headers: { authorization: JSON.stringify({ ...HOME, ...claims }) } });

async function start(stateless = true) {
  const started = await startRuntime({ firewall: { stateless, tokenResolver } });
  const { users, runtime } = started;
  await users.create({ id: '7', name: 'kim@mail' });
  await users.create({ id: '8', name: 'bob@mail' });
  // Claims with an `id` are no user object to a provider that knows its own.
  jest.spyOn(users, 'describe').mockImplementation((user) => (user.roles ? user : {}));
  return { ...started, identities: runtime.identities };
}

describe.each([true, false])("a guard's claims beside the token (stateless: %s)", (stateless) => {
  it.each([
    ...['sub', 'id', 'userId', 'user_id', 'uid'].map((name) => [{ [name]: 8 }, 'void']),
    ['8', 'void'],
    ...['sub', 'username', 'preferred_username', 'email'].map((name) => [
      { [name]: 'bob@mail' },
      'void',
    ]),
    [{ sub: 'unknown', uid: '8' }, 'void'],
    [{ sub: 7, uid: '8' }, 'loggedIn'],
    [{ sub: '8', username: 'kim@mail' }, 'void'],
    [{ username: 'KIM@mail' }, 'loggedIn'],
    [{ sub: 'unknown' }, 'loggedIn'],
    [{ sub: ['8'] }, 'loggedIn'],
    [{ id: 's7', email: 'kim@mail' }, 'void'],
    [{ id: 's7', userId: 7 }, 'loggedIn'],
    [{ userId: { toString: () => '8' } }, 'void'],
    [{ sub: 8n }, 'void'],
    [{ id: 'idp|1', userId: { toString: () => '7' } }, 'loggedIn'],
    [{ id: 9n }, 'void'],
    [{ id: 7n }, 'loggedIn'],
    [{ id: Object.create(null) }, 'loggedIn'],
    [{ email: 'kim@mail', secret: { toString: () => JSON.parse('') } }, 'loggedIn'],
  ])('that say %p make the caller %s', async (claims, kind) => {
    const { identities } = await start(stateless);
    const request = bearing({ userId: 7 }, claims);
    expect((await identities.callerOf(request)).kind).toBe(kind);
    expect(request.user).toBe(claims);
  });

  it('may hold an id of a form at which the provider throws', async () => {
    const { identities, users } = await start(stateless);
    const kim = await users.findById('7');
    jest
      .spyOn(users, 'findById')
      .mockImplementation(async (id) => (id === '7' ? kim : Promise.reject(new Error('No UUID.'))));
    const kindWith = async (sub) =>
      (await identities.callerOf(bearing({ userId: 7 }, { sub }))).kind;
    expect([await kindWith('idp|1'), await kindWith('bob@mail')]).toEqual(['loggedIn', 'void']);
  });
});

describe("a guard's claims", () => {
  async function startWith(claims) {
    const site = await startSite({ firewall: { stateless: true, tokenResolver } });
    const seat = (request, _, next) => {
      request.user = claims;
      next();
    };
    site.route('/pay', () => {}, seat, site.webauthn.isGranted('IS_AUTHENTICATED_FULLY'));
    const pay = async () =>
      (await new Browser().bearing({ userId: 'ada', ...HOME }).get('/pay')).code;
    return { ...site, pay };
  }

  it('that name no account are warned of once', async () => {
    const { pay, logs } = await startWith({ sub: 'idp|1' });
    expect([await pay(), await pay()]).toEqual(['ok', 'ok']);
    expect(logs).toEqual([expect.stringMatching(/^warn .*name no account.*as userId/)]);
  });

  it("that name a disabled account are still another's", async () => {
    const { pay, passkeyOf, users } = await startWith({ sub: 'bob' });
    await passkeyOf('bob');
    await users.remove(await users.findById('bob'));
    expect(await pay()).toBe('not_authenticated');
  });

  it("that hold the user's own name cost no look-up", async () => {
    const { pay, users } = await startWith({ email: 'ada@mail' });
    const findByName = jest.spyOn(users, 'findByName');
    expect([await pay(), findByName.mock.calls]).toEqual(['ok', []]);
  });
});

describe("a stateless socket's handshake, judged again", () => {
  it('keeps its user, as the provider has them now', async () => {
    const { identities, users } = await start();
    const request = bearing({ userId: 7 });
    await identities.identify(request);
    const promoted = await users.create({ id: '7', name: 'kim@work', roles: ['ROLE_A'] });
    await identities.refresh(request);
    expect(request.user).toBe(promoted);
  });

  it('loses its user with their passkey, and stays without', async () => {
    const { identities, runtime, remove, user } = await start();
    const request = bearing({ userId: 'ada', token: tokenWith() });
    await identities.identify(request);
    expect(request.user).toBe(user);
    await remove('key');
    runtime.revocations.forget();
    await identities.refresh(request);
    expect(request.user).toBeUndefined();
    await identities.refresh(request);
    expect(request.user).toBeUndefined();
  });

  it('asks for no user where none has been needed', async () => {
    const { identities, users } = await start();
    const findById = jest.spyOn(users, 'findById');
    await identities.refresh(bearing({ userId: 7 }));
    expect(findById).not.toHaveBeenCalled();
  });

  it('keeps a login that it has made itself, for as long as the account stands', async () => {
    const { runtime, user, users } = await startRuntime({ firewall: { stateless: true } });
    const { identities, logins, accounts } = runtime;
    const request = requestBy(undefined);
    await logins.logIn({ request }, accounts.describe(user), tokenWith());
    await identities.refresh(request);
    expect((await identities.callerOf(request)).kind).toBe('recent');
    await users.remove(user);
    await identities.refresh(request);
    expect([await identities.callerOf(request), request.user]).toEqual([
      { kind: 'anonymous' },
      undefined,
    ]);
  });

  it('does not get back a login that it has ended, even by a message in flight', async () => {
    const { runtime, user } = await startRuntime({ firewall: { stateless: true } });
    const { identities, logins, accounts } = runtime;
    const request = requestBy(undefined);
    await logins.logIn({ request }, accounts.describe(user), tokenWith());
    const inFlight = identities.refresh(request);
    await logins.logOut(request);
    await inFlight;
    await identities.refresh(request);
    expect(await identities.callerOf(request)).toEqual({ kind: 'anonymous' });
  });

  it("keeps the step-up of a guard's user, and lends no proof to the next", async () => {
    const { runtime, user, users } = await startRuntime({ firewall: { stateless: true } });
    const { identities, logins } = runtime;
    const request = requestBy(user);
    await logins.prove({ request }, tokenWith({ loginCredentialKey: null }));
    await identities.refresh(request);
    expect([(await identities.callerOf(request)).kind, request.user]).toEqual(['recent', user]);
    request.user = { sub: 'ada' };
    expect((await identities.callerOf(request)).kind).toBe('recent');
    request.user = await users.create({ id: '7', name: 'kim' });
    expect(await identities.identify(request)).toMatchObject({ account: { id: '7' }, token: null });
  });

  it('keeps its own step-up, while its token names the same user', async () => {
    const { identities, runtime } = await start();
    const request = bearing({ userId: 'ada' });
    await identities.identify(request);
    await runtime.logins.prove({ request }, tokenWith({ loginCredentialKey: null }));
    const kindWith = async (headers) => {
      await identities.refresh(Object.assign(request, { headers }));
      return (await identities.callerOf(request)).kind;
    };
    expect(await kindWith(request.headers)).toBe('recent');
    expect(await kindWith(bearing({ userId: 7 }).headers)).toBe('loggedIn');
    expect(await kindWith({})).toBe('anonymous');
  });
});

it.each([true, false])(
  'counts no step-up for a user who was seated while it ran (stateless: %s)',
  async (stateless) => {
    const { runtime, users } = await startRuntime({ firewall: { stateless } });
    const request = requestBy(await users.create({ id: '7', name: 'kim' }));
    request.session.save = (done) => done();
    await runtime.logins.prove({ request, response: {} }, tokenWith({ loginCredentialKey: null }));
    expect(await runtime.identities.identify(request)).toMatchObject({
      account: { id: '7' },
      token: null,
    });
  },
);

describe("another user whom the app's guard has seated", () => {
  it("stays, and gives way to the token's user only at a route with no other guard", async () => {
    const { runtime, users, identities } = await start();
    const request = bearing({ userId: 7 }, await users.findById('8'));
    const disputed = {
      kind: 'loggedIn',
      identity: { account: { id: '7' }, token: null, dispute: 'rival' },
    };
    expect(await identities.callerOf(request)).toMatchObject(disputed);
    expect(request.user.id).toBe('8');
    const caller = await identities.callerOf(request);
    expect(caller).toMatchObject(disputed);

    const login = ['PUBLIC_ACCESS', 'IS_AUTHENTICATED_FULLY'];
    await runtime.gate.enforceAttributes(request, login, () => true);
    expect(request.user.id).toBe('7');
    await expect(runtime.gate.enforceAttributes(request, login)).rejects.toThrow('disagree');
    await expect(runtime.gate.enforceAttributes(request, login, () => false)).rejects.toThrow(
      'disagree',
    );
    await expect(
      runtime.gate.enforceAttributes(request, ['IS_AUTHENTICATED_FULLY', 'ROLE_ADMIN'], () => true),
    ).rejects.toMatchObject({
      code: 'not_authenticated',
      message: expect.stringContaining('disagree'),
    });
    const at = (kind) => runtime.policy.callerAt({ kind }, request, caller, null).kind;
    expect([at('links'), at('login')]).toEqual(['void', 'loggedIn']);
  });

  it.each([undefined, { id: 'nobody', userId: 7, roles: [] }, { id: '7', roles: [] }])(
    'is not seen in %j',
    async (seated) => {
      const { identities } = await start();
      expect(await identities.identify(bearing({ userId: 7 }, seated))).not.toHaveProperty(
        'dispute',
      );
    },
  );
});

it('gives no proof to a user who follows the first that a check has passed for', async () => {
  const { runtime, users, user: second } = await startRuntime({ firewall: { stateless: true } });
  const { gate, identities, logins, accounts } = runtime;
  const first = await users.create({ id: '7', name: 'kim' });
  const request = requestBy(first);
  await gate.enforceAttributes(request, ['IS_AUTHENTICATED_FULLY']);
  expect(await identities.identify(request)).not.toHaveProperty('dispute');
  request.user = second;
  await gate.enforceAttributes(request, ['IS_AUTHENTICATED_FULLY']);
  expect(await identities.identify(request)).toMatchObject({ dispute: 'follows', token: null });
  await logins.logIn({ request }, accounts.describe(second), tokenWith());
  expect(await identities.identify(request)).not.toHaveProperty('dispute');
});

describe("a resolver's user beside Passport's", () => {
  const resolver = {
    resolveToken({ session, headers }) {
      if (headers.authorization === 'broken' && !session.standIn) throw new Error('Forged.');
      const userId = session.standIn ?? headers.authorization;
      return userId ? { userId, ...HOME } : null;
    },
  };

  it.each([
    ['bob', undefined, 'bob'],
    ['bob', 'broken', 'bob'],
    ['bob', 'ada', 'bob'],
    ['bob', 'bob', 'not_authenticated'],
    [undefined, 'bob', 'not_authenticated'],
  ])('named as %s by the session and %s by a token gives %s', async (standIn, token, expected) => {
    const { loggedIn, route, webauthn } = await startSite({
      firewall: { tokenResolver: resolver },
    });
    route('/stand-in', ({ session }) => void (session.standIn = standIn));
    route('/who', ({ user }) => [user.id], webauthn.isGranted('IS_AUTHENTICATED_FULLY'));
    const browser = await loggedIn('root');
    await browser.get('/stand-in');
    const { code, body } = await browser.with(token ? { authorization: token } : {}).get('/who');
    expect(code === 'ok' ? body[0] : code).toBe(expected);
  });
});
