import { setTimeout } from 'node:timers/promises';
import { describe, expect, it, jest } from '@jest/globals';
import { Browser, HOME, newDevice, startSite } from '../../../../test/support/site.js';

const AWAY = { rpId: 'example.org' };
const INVALID = 'link_invalid';
const tokenIn = ({ url }) => url.split('#token=')[1];
const stateOf = async (link, host = 'example.com') =>
  (await new Browser().at(host).post('/link/options', { token: tokenIn(link) })).code;

describe('an enrolment link', () => {
  it.each([
    ['over HTTP', async ({ admin }) => (await admin.post('/users/ada/links')).body],
    [
      'by the service',
      ({ service }) => service.issueEnrollmentLink('ada', { ...HOME, actorId: 'root' }),
    ],
  ])('issued %s ends when its issuer is disabled', async (_, issue) => {
    const { passkeyOf, loggedIn, service, users } = await startSite();
    const link = await issue({ service, admin: await loggedIn(await passkeyOf('root')) });
    expect(await stateOf(link)).toBe('ok');
    await users.remove(await users.findById('root'));
    expect(await stateOf(link)).toBe(INVALID);
  });

  it("outlasts a disabled user of another tenant who has its issuer's id", async () => {
    const { loggedIn, users } = await startSite();
    const device = newDevice({ origin: 'https://example.org' });
    await new Browser().at('example.org').create('/users/root/enrol', device);
    const { body: link } = await (await loggedIn('root')).post('/users/ada/links');
    const findById = users.findById.bind(users);
    users.findById = async (id, { rpId }) => (rpId === AWAY.rpId ? null : findById(id));
    expect(await stateOf(link)).toBe('ok');
  });

  it.each(['listLinks', 'removeLinks'])(
    "ends with its issuer's passkey, also if %s fails at the first try",
    async (method) => {
      const { passkeyOf, loggedIn, service, store } = await startSite();
      const [stolen] = [await passkeyOf('root'), await passkeyOf('root')];
      const { body: link } = await (await loggedIn(stolen)).post('/users/ada/links');
      const remove = () => service.removeCredential('root', stolen.key, HOME);
      jest.spyOn(store, method).mockRejectedValueOnce(new Error('Down.'));
      await expect(remove()).rejects.toMatchObject({ code: 'store_unavailable' });
      await remove();
      expect(await stateOf(link)).toBe(INVALID);
    },
  );

  it("ends with its issuer's replaced passkey, also after an outage", async () => {
    const { passkeyOf, loggedIn, store } = await startSite();
    const stolen = await passkeyOf('root');
    const admin = await loggedIn(stolen);
    const { body: link } = await admin.post('/users/ada/links');
    const replace = async () =>
      (await admin.create('/enrol', newDevice(), { replaces: stolen.key })).code;
    jest.spyOn(store, 'listLinks').mockRejectedValueOnce(new Error('Down.'));
    expect([await replace(), await replace(), await stateOf(link)]).toEqual([
      'store_unavailable',
      'ok',
      INVALID,
    ]);
  });

  it.each(['ada', 'root'])(
    'of %s can replace a passkey that is younger than itself',
    async (actorId) => {
      const { passkeyOf, service } = await startSite();
      await passkeyOf('ada');
      const link = await service.issueEnrollmentLink('ada', { ...HOME, actorId });
      await setTimeout(2);
      const body = { token: tokenIn(link), replaces: (await passkeyOf('ada')).key };
      expect((await new Browser().create('/link', newDevice(), body)).code).toBe('ok');
    },
  );

  it('outlasts a removal that is refused', async () => {
    const { passkeyOf, loggedIn } = await startSite();
    const only = await passkeyOf('root');
    const admin = await loggedIn(only);
    const { body: link } = await admin.post('/users/ada/links');
    const remove = async (key) => (await admin.send('DELETE', `/passkeys/${key}`)).code;
    expect([await remove(only.key), await remove('0'.repeat(32)), await stateOf(link)]).toEqual([
      'last_credential',
      'credential_not_found',
      'ok',
    ]);
  });

  it('may be issued by a job, which is no user', async () => {
    const { service } = await startSite();
    const link = await service.issueEnrollmentLink('ada', { ...HOME, actorId: 'nightly' });
    expect(await stateOf(link)).toBe('ok');
  });

  it.each([
    [HOME, [INVALID, 'ok']],
    [undefined, [INVALID, INVALID]],
  ])('ends where its issuer is erased (%j)', async (where, expected) => {
    const { loggedIn, service, heard } = await startSite();
    const [here, away] = [await loggedIn('root'), new Browser().at('example.org')];
    await away.post('/password/root');
    const [first, second] = [
      await here.post('/users/ada/links'),
      await away.post('/users/ada/links'),
    ];
    const events = heard('webauthn.link.revoked');
    await service.eraseUser('root', where);
    expect([await stateOf(first.body), await stateOf(second.body, AWAY.rpId)]).toEqual(expected);
    expect(events[0]).toMatchObject({ actorId: null, request: null, endpoint: null });
  });

  it("for oneself ends at one's first passkey, and for others at a replacement", async () => {
    const { loggedIn } = await startSite();
    const [admin, device] = [await loggedIn('root'), newDevice()];
    const issue = async (path) => (await admin.post(path)).body;
    const [own, hers] = [await issue('/links'), await issue('/users/ada/links')];
    await admin.create('/enrol', device);
    expect([await stateOf(own), await stateOf(hers)]).toEqual([INVALID, 'ok']);

    await admin.prove('/step-up', device);
    const proved = await issue('/links');
    await admin.create('/enrol');
    expect(await stateOf(proved)).toBe('ok');

    const replaces = (await admin.token()).credentialKey;
    await admin.create('/enrol', device, { replaces });
    expect([await stateOf(proved), await stateOf(hers)]).toEqual([INVALID, INVALID]);
  });

  it.each([
    ['an admin', '/users/ada/enrol', INVALID],
    ['its owner', '/enrol', 'ok'],
  ])('that is older than a passkey which %s replaces at %s is %s', async (_, path, state) => {
    const { service, passkeyOf, loggedIn } = await startSite();
    const link = await service.issueEnrollmentLink('ada', HOME);
    await setTimeout(2);
    const device = await passkeyOf('ada');
    const browser = await loggedIn(path === '/enrol' ? device : 'root');
    expect((await browser.create(path, device, { replaces: device.key })).code).toBe('ok');
    expect(await stateOf(link)).toBe(state);
  });

  it.each([
    ['/users/:user_id/links', null],
    ['/users/all/links', 'ada'],
  ])('that a stranger gets at %s counts as issued by %s', async (path, actorId) => {
    const ada = { findUserEntity: (_, { users }) => users.findOneByUserId('ada') };
    const open = { path, access: ['PUBLIC_ACCESS'], ...(actorId && { userEntityGuesser: ada }) };
    const { heard } = await startSite({ endpoints: { 'links.admin': open } });
    const events = heard('webauthn.link.issued');
    const { body: link } = await new Browser().post(path.replace(':user_id', 'ada'));
    expect([await stateOf(link), events[0].actorId]).toEqual(['ok', actorId]);
  });

  it.each(['login', 'step-up'])(
    'is taken back if another instance has just removed the passkey of the %s',
    async (proof) => {
      const { passkeyOf, loggedIn, store, logs } = await startSite();
      const device = await passkeyOf('ada');
      const browser = await loggedIn(proof === 'login' ? device : 'ada');
      if (proof === 'step-up') await browser.prove('/step-up', device);
      const [owner, saveLink] = [{ ...HOME, userId: 'ada' }, store.saveLink.bind(store)];
      jest.spyOn(store, 'saveLink').mockImplementation(async (link) => {
        await store.removeCredential(owner, device.key, { keepOne: false });
        await saveLink(link);
      });
      expect((await browser.post('/links')).code).toBe('not_authenticated');
      expect(logs.at(-1)).toContain('passkey has been withdrawn');
      expect(await store.listLinks()).toEqual([]);
    },
  );
});
