import { describe, expect, it } from '@jest/globals';
import { requestBy, startRuntime, tokenWith } from '../../../../test/support/runtime.js';
import { Browser, HOME, startSite, tokenResolver } from '../../../../test/support/site.js';
import { newRecord, unrestricted } from './login-record.js';
import { checkProver } from './prover.js';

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

describe("a token's restrictions", () => {
  const resolveToken = ({ headers }) => {
    const userId = /^(?:Token|JWT|mac|Bearer) (\w+)$/.exec(headers.authorization)?.[1];
    return { userId, token: tokenWith({ userId }) };
  };

  it.each([
    ['Bearer ada', 'ada', 'ada'],
    [' bEARER \t ada  bob', 'ada', 'ada'],
    ['tOKEN  ada', 'ada', 'ada'],
    ['jwt ada', 'ada', 'ada'],
    ['MAC ada', 'ada', 'ada'],
    ['x ada', 'ada', 'ada'],
    ['Bearer ada', null, 'ada'],
    ['Bearer  bob', 'ada', undefined],
    ['Bearer', null, undefined],
    [undefined, null, undefined],
  ])('are read from %j for the user %p as those of %p', async (authorization, id, owner) => {
    const { runtime } = await startRuntime({ firewall: { tokenResolver: { resolveToken } } });
    const request = requestBy(undefined, null, { headers: { authorization } });
    const { passkey, userId } = await runtime.logins.stamp(request, { id });
    expect(passkey && userId).toBe(owner ?? null);
  });
});

it.each([
  [{ stateless: true }, {}, false],
  [{ stateless: true, tokenResolver }, {}, true],
  [{}, {}, false],
  [{}, { webauthn: recordOf('ada') }, false],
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
