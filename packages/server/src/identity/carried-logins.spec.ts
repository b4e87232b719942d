import { describe, expect, it } from '@jest/globals';
import { requestBy, startRuntime, tokenWith } from '../../../../test/support/runtime.js';
import { Browser, HOME, startSite, tokenResolver } from '../../../../test/support/site.js';
import { newRecord, unrestricted } from './login-record.js';
import { checkProver, unseat } from './prover.js';

const recordOf = (userId) => newRecord(unrestricted(userId, null));
const ANYWAY = { ...HOME, allowLastRemoval: true };

describe("a session that is made beside one of the app's tokens", () => {
  async function start() {
    const site = await startSite({ firewall: { tokenResolver } });
    const device = await site.passkeyOf('ada');
    const token = tokenWith({ credentialKey: device.key, loginCredentialKey: device.key });
    return { ...site, device, claims: { userId: 'ada', token } };
  }

  it.each([
    ['ada', undefined, null],
    ['ada', 'ada', null],
    ['ada', 'bob', null],
    ['bob', undefined, 'bob'],
  ])(
    "for %s, after a login as %s, keeps %s once the token's passkey is gone",
    async (id, before, kept) => {
      const { device, claims, service, loggedIn } = await start();
      const browser = before ? await loggedIn(before) : new Browser();
      await browser.bearing(claims).post(`/password/${id}`);
      expect(await browser.user()).toBe(id);
      await service.removeCredential('ada', device.key, ANYWAY);
      expect(await browser.user()).toBe(kept);
    },
  );

  it('keeps the passkey that it had, beside a token that names none', async () => {
    const { device, service, loggedIn } = await start();
    const browser = await loggedIn(device);
    await browser.bearing({ userId: 'ada', ...HOME }).post('/password/ada');
    await service.removeCredential('ada', device.key, ANYWAY);
    expect(await browser.user()).toBeNull();
  });

  it('is not tied down by a token that cannot be read', async () => {
    await start();
    const browser = new Browser();
    await browser.with({ authorization: 'not JSON' }).post('/password/ada');
    expect(await browser.user()).toBe('ada');
  });
});

it.each([
  ['Bearer', 'Bearer ada', 'ada', 'ada'],
  ['Bearer', ' x \t ada  bob', 'ada', 'ada'],
  ['Token', 'tOKEN  ada', 'ada', 'ada'],
  ['JWT', 'jwt ada', 'ada', 'ada'],
  ['mac', 'MAC ada', 'ada', 'ada'],
  ['Bearer', 'Bearer ada', null, 'ada'],
  ['Bearer', 'Bearer  bob', 'ada', null],
  ['Bearer', 'Bearer', null, null],
  ['Bearer', undefined, null, null],
])(
  'a resolver for %s, sent %j at a login of %p, ties it to a passkey of %p',
  async (scheme, authorization, id, owner) => {
    function resolveToken({ headers }) {
      const userId = new RegExp(`^${scheme} (\\w+)$`).exec(headers.authorization)![1];
      return { userId, token: tokenWith({ userId }) };
    }
    const { runtime } = await startRuntime({ firewall: { tokenResolver: { resolveToken } } });
    const request = requestBy(undefined, null, { headers: { authorization } });
    const { passkey, userId } = await runtime.logins.stamp(request, { id });
    expect(passkey && userId).toBe(owner);
  },
);

it.each([
  [{ stateless: true }, {}, false],
  [{ stateless: true, tokenResolver }, {}, true],
  [{}, {}, false],
  [{}, { webauthn: recordOf('ada') }, false],
  [{}, { passport: { user: 'ada' } }, false],
  [{}, { passport: { user: 'ada' }, webauthn: recordOf('ada') }, true],
  [{}, { passport: { user: 'eve' }, webauthn: recordOf('eve') }, false],
  [{ tokenResolver }, {}, true],
])(
  'with the firewall %j and the session %j, sees how a login was made: %p',
  async (firewall, session, sees) => {
    const { runtime, user } = await startRuntime({ firewall });
    expect(runtime.logins.seesOriginOf(requestBy(user, null, { session }), 'ada')).toBe(sees);
  },
);

it('confirms the account of a passkey login at a host that is no tenant, and takes no roles from it', async () => {
  const { runtime, users, user } = await startRuntime();
  const restrictions = { ...HOME, userId: 'ada', passkey: 'key', since: Date.now() };
  const account = { ...runtime.accounts.describe(user), roles: [] };
  const claim = { kind: 'claim', account, token: null, restrictions, isFresh: false };
  expect(await runtime.identities.judge(claim, null)).toMatchObject({
    identity: { account, isFresh: false },
  });
  await users.remove(user);
  expect((await runtime.identities.judge(claim, null)).kind).toBe('void');
});

it('compares the prover with a user whom the app has seated elsewhere', async () => {
  const { runtime, users, user } = await startRuntime();
  const request = requestBy(user, tokenWith());
  await runtime.gate.enforceAttributes(request, ['IS_USER_PRESENT']);
  expect(checkProver(request, [undefined, user])).toBeUndefined();
  const other = await users.create({ name: 'kim' });
  await expect(checkProver(request, [other])).rejects.toMatchObject({ code: 'not_authenticated' });
});

it("ties a guard's user's step-up to its own passkey, and a session's to the login's", async () => {
  const seat = (request, _, next) => next(void (request.user ??= { id: 'ada', name: 'ada' }));
  const endpoints = { 'request.own': { guards: [seat] } };
  const { passkeyOf, loggedIn, results } = await startSite({ endpoints });
  const device = await passkeyOf('ada');
  for (const browser of [new Browser(), await loggedIn('ada')])
    await browser.prove('/step-up', device);
  expect(results.slice(-2).map(({ token }) => token.loginCredentialKey)).toEqual([
    device.key,
    null,
  ]);
});

it('reads the login of a handshake anew when the service is asked about it', async () => {
  const { runtime, users, user } = await startRuntime();
  const [socket, plain] = [true, false].map((upgrade) => requestBy(user, tokenWith(), { upgrade }));
  await users.remove(user);
  for (const request of [socket, plain]) await runtime.identities.refreshIfOld(request);
  expect([socket.user, plain.user]).toEqual([undefined, user]);
});

it('forgets a user whom it has taken off the request once they prove to be the prover', async () => {
  const { runtime, users, user } = await startRuntime();
  const request = requestBy(user, tokenWith());
  await runtime.gate.enforceAttributes(request, ['IS_USER_PRESENT']);
  for (const seated of [{ ...user }, { ...user }]) unseat(Object.assign(request, { user: seated }));
  await checkProver(request);
  expect(checkProver(request)).toBeUndefined();
  unseat(Object.assign(request, { user: await users.create({ name: 'kim' }) }));
  await expect(checkProver(request)).rejects.toMatchObject({ code: 'not_authenticated' });
});

it.each([
  [{ sub: 'unknown' }, 1],
  [{ email: 'ada@mail' }, 0],
  [{ username: 'ada@mail', email: 'unknown' }, 0],
])('with the claims %j, warns %i times that they name no account', async (claims, times) => {
  const { route, webauthn, logs } = await startSite({
    firewall: { stateless: true, tokenResolver },
  });
  const seat = (request, _, next) => next(void (request.user = claims));
  route('/both', () => {}, seat, webauthn.isGranted('IS_AUTHENTICATED_FULLY'));
  expect((await new Browser().bearing({ userId: 'ada', ...HOME }).get('/both')).code).toBe('ok');
  expect(logs.filter((line) => line.includes('name no account'))).toHaveLength(times);
});

it("counts no proof of another tenant's session beside this tenant's token", async () => {
  const { runtime } = await startRuntime({ firewall: { tokenResolver } });
  const claims = { userId: 'ada', token: tokenWith({ userVerified: false }) };
  const headers = { authorization: JSON.stringify(claims) };
  const kindWith = async (rpId) =>
    (await runtime.identities.callerOf(requestBy(undefined, tokenWith({ rpId }), { headers })))
      .kind;
  expect([await kindWith('example.com'), await kindWith('example.org')]).toEqual([
    'recent',
    'loggedIn',
  ]);
});
