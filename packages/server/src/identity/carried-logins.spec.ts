import { describe, expect, it } from '@jest/globals';
import { requestBy, startRuntime, tokenWith } from '../../../../test/support/runtime.js';
import { Browser, HOME, startSite, tokenResolver } from '../../../../test/support/site.js';
import { checkProver } from './prover.js';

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
  [undefined, null, 'spare'],
  [undefined, 'key', 'key'],
  [tokenResolver, null, null],
])(
  'ties a stateless step-up, with the resolver %p and a login by %p, to %p',
  async (resolver, by, tie) => {
    const firewall = { stateless: true, tokenResolver: resolver };
    const { runtime, user } = await startRuntime({ firewall });
    const shown = tokenWith({ credentialKey: 'spare', loginCredentialKey: by });
    const token = await runtime.logins.prove({ request: requestBy(user) }, shown);
    expect(token).toEqual({ ...shown, loginCredentialKey: tie });
  },
);

it('compares the prover with a user whom the app has seated elsewhere', async () => {
  const { runtime, users, user } = await startRuntime();
  const request = requestBy(user, tokenWith());
  await runtime.gate.enforceAttributes(request, ['IS_USER_PRESENT']);
  expect(checkProver(request, [undefined, user])).toBeUndefined();
  const other = await users.create({ name: 'kim' });
  await expect(checkProver(request, [other])).rejects.toMatchObject({ code: 'not_authenticated' });
});
