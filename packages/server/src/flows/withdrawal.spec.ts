import { describe, expect, it } from '@jest/globals';
import { ONE_TENANT, newDevice, startSite } from '../../../../test/support/site.js';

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

  it('may go where the key is a second factor to a password', async () => {
    const firewall = { ...demanding('required'), secondFactor: { enabled: true } };
    const { phone, remove, users } = await start(firewall);
    (await users.findById('ada')).hasOtherLogin = true;
    expect(await remove(phone)).toBe('ok');
  });

  it('can be taken by an admin, who may know it to be stolen', async () => {
    const { phone, loggedIn } = await start();
    const admin = await loggedIn('root');
    expect((await admin.send('DELETE', `/users/ada/passkeys/${phone.key}`)).code).toBe('ok');
  });
});
