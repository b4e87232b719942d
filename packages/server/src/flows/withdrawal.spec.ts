import { describe, expect, it } from '@jest/globals';
import { Browser, ONE_TENANT, newDevice, startSite } from '../../../../test/support/site.js';

const NO_PIN = { userVerified: false, backupEligible: false, backupState: false };
const demanding = (userVerification) => ({ authentication: { profile: { userVerification } } });

async function start(firewall = demanding('required'), endpoints = {}) {
  const site = await startSite({ ...ONE_TENANT, firewall, endpoints });
  const [bare, phone] = [await site.passkeyOf('ada', NO_PIN), await site.passkeyOf('ada')];
  const owner = await site.loggedIn(phone);
  const remove = async ({ key }) => (await owner.send('DELETE', `/passkeys/${key}`)).code;
  return { ...site, bare, phone, owner, remove };
}

describe('the only passkey that verifies its user, beside a key with no PIN,', () => {
  it('stays where the login requires verification', async () => {
    const { owner, phone, bare, remove, service } = await start();
    const { credentials } = (await owner.get('/passkeys')).body;
    expect(credentials.filter(({ last }) => last)).toMatchObject([{ key: phone.key }]);
    expect(await remove(phone)).toBe('last_credential');
    const disabling = await owner.send('PATCH', `/passkeys/${phone.key}`, { disabled: true });
    expect(disabling.code).toBe('last_credential');
    for (const call of ['removeCredential', 'disableCredential']) {
      await expect(service[call]('ada', phone.key, { actorId: 'ada' })).rejects.toMatchObject({
        code: 'last_credential',
      });
    }
    const enabling = await owner.send('PATCH', `/passkeys/${phone.key}`, { disabled: false });
    expect([enabling.code, await remove(bare)]).toEqual(['ok', 'ok']);
  });

  it('can be replaced by another that verifies, and by no other', async () => {
    const { owner, phone } = await start();
    const replace = async (by) => (await owner.create('/enrol', by, { replaces: phone.key })).code;
    expect([await replace(newDevice(NO_PIN)), await replace(newDevice())]).toEqual([
      'last_credential',
      'ok',
    ]);
  });

  it('may go once there is a second', async () => {
    const { passkeyOf, phone, remove } = await start();
    await passkeyOf('ada');
    expect(await remove(phone)).toBe('ok');
  });

  it.each([
    ['the login only prefers verification', demanding('preferred'), {}],
    ['the endpoint allows it', undefined, { 'credentials.own': { allowLastRemoval: true } }],
  ])('may go where %s', async (_, firewall, endpoints) => {
    const { phone, remove } = await start(firewall, endpoints);
    expect(await remove(phone)).toBe('ok');
  });

  it.each([
    ['required', undefined, true, 'ok'],
    ['required', 'preferred', true, 'ok'],
    ['required', 'preferred', false, 'last_credential'],
    ['required', 'required', true, 'last_credential'],
    ['preferred', 'required', true, 'ok'],
    [undefined, 'required', true, 'last_credential'],
    [undefined, 'required', false, 'last_credential'],
    [undefined, 'preferred', false, 'ok'],
    [undefined, undefined, false, 'ok'],
  ])(
    'with verification %s at the login and %s as a second factor (password: %s) gets %s',
    async (login, second, hasOtherLogin, outcome) => {
      const entrance = (userVerification) => ({
        enabled: !!userVerification,
        profile: { userVerification },
      });
      const firewall = { authentication: entrance(login), secondFactor: entrance(second) };
      const { passkeyOf, service, users } = await startSite({ ...ONE_TENANT, firewall });
      const [, phone] = [await passkeyOf('ada', NO_PIN), await passkeyOf('ada')];
      (await users.findById('ada')).hasOtherLogin = hasOtherLogin;
      const removal = service.removeCredential('ada', phone.key, { actorId: 'ada' });
      expect(
        await removal.then(
          () => 'ok',
          ({ code }) => code,
        ),
      ).toBe(outcome);
    },
  );

  it('cannot be replaced by such a key through a link either', async () => {
    const { owner, phone } = await start();
    const [, token] = (await owner.post('/links')).body.url.split('#token=');
    const body = { token, replaces: phone.key };
    expect((await new Browser().create('/link', newDevice(NO_PIN), body)).code).toBe(
      'last_credential',
    );
  });

  it('can be taken by an admin, who may know it to be stolen', async () => {
    const { phone, loggedIn } = await start();
    const admin = await loggedIn('root');
    expect((await admin.send('DELETE', `/users/ada/passkeys/${phone.key}`)).code).toBe('ok');
  });
});
