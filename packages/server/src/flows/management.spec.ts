import { describe, expect, it } from '@jest/globals';
import { Browser, HOME, ONE_TENANT, newDevice, startSite } from '../../../../test/support/site.js';
import { credentialKeyOf } from '../store/keys.js';

const TWO_FACTORS = { firewall: { secondFactor: { enabled: true } } };

async function start(options = {}) {
  const site = await startSite(options);
  const [first, second] = [await site.passkeyOf('ada'), await site.passkeyOf('ada')];
  const [owner, admin] = [await site.loggedIn(first), await site.loggedIn('root')];
  const by = (browser, base) => ({
    list: () => browser.get(base),
    change: async ({ key }, body) => (await browser.send('PATCH', `${base}/${key}`, body)).code,
    remove: ({ key }) => browser.send('DELETE', `${base}/${key}`),
  });
  return {
    ...site,
    first,
    second,
    owner,
    admin,
    by,
    own: by(owner, '/passkeys'),
    hers: by(admin, '/users/ada/passkeys'),
  };
}

describe("a user's passkeys", () => {
  it("are listed with the login's own marked, and can be renamed and disabled", async () => {
    const { own, first, second } = await start();
    expect(await own.change(second, { label: 'Work', disabled: true })).toBe('ok');
    expect((await own.list()).body.credentials).toMatchObject([
      { key: first.key, current: true },
      { key: second.key, current: false, label: 'Work', disabled: true },
    ]);
    await own.change(second, { label: 'Home' });
    expect((await own.list()).body.credentials[1]).toMatchObject({ label: 'Home', disabled: true });
    await own.change(second, { disabled: false });
    expect((await own.list()).body.credentials[1]).toMatchObject({
      label: 'Home',
      disabled: false,
    });
  });

  it('can be seen and renamed after a password, and no more', async () => {
    const { by, loggedIn, second, logs } = await start();
    const browser = await loggedIn('ada');
    const own = by(browser, '/passkeys');
    expect([(await own.list()).code, await own.change(second, { label: 'Work' })]).toEqual([
      'ok',
      'ok',
    ]);
    expect((await browser.send('DELETE', '/links')).body.revoked).toBe(0);
    await own.change(second, { disabled: true });
    await own.change(second, { disabled: false });
    await own.change({ key: 'none' }, { disabled: false });
    await own.remove(second);
    await browser.post('/links');
    const refused = logs.map((line) => /\(verification_required\): (\w+)/.exec(line)?.[1]);
    expect(refused.filter(Boolean)).toEqual([
      'withdraw',
      'enable',
      'enable',
      'withdraw',
      'issueLink',
    ]);
  });

  it('that an admin has disabled are enabled by an admin alone', async () => {
    const { own, hers, first, second, logs } = await start();
    await hers.change(second, { disabled: true });
    expect(await own.change(second, { disabled: false })).toBe('access_denied');
    expect(logs.at(-1)).toContain('unlock is refused');
    expect(await own.change(first, { disabled: false })).toBe('ok');
    expect(await hers.change(second, { disabled: false })).toBe('ok');
  });

  it.each(['endpoint', 'service'])(
    'that are disabled and enabled again by the %s revive no login',
    async (way) => {
      const { hers, service, first, owner } = await start();
      if (way === 'endpoint') await hers.change(first, { disabled: true });
      else await service.disableCredential('ada', first.key, HOME);
      await hers.change(first, { disabled: false });
      expect(await owner.user()).toBeNull();
    },
  );

  it('are removed with a signal to their owner alone, down to the last', async () => {
    const { own, hers, first, second, passkeyOf } = await start();
    expect((await hers.remove(await passkeyOf('ada'))).body).toEqual({
      status: 'ok',
      errorMessage: '',
    });
    expect((await own.remove(second)).body.signals).toMatchObject([
      { options: { allAcceptedCredentialIds: [first.id] } },
    ]);
    expect((await own.remove(first)).code).toBe('last_credential');
    expect(await own.change(first, { disabled: true })).toBe('last_credential');
  });

  it('under an older handle are removed with a signal for that handle', async () => {
    const { own, store } = await start();
    const [held] = await store.listCredentials({ ...HOME, userId: 'ada' });
    const credential = { ...held, id: 'b2xk', key: credentialKeyOf('b2xk'), userHandle: 'AAAA' };
    await store.addCredential({ credential, evidence: null }, { limit: 3 });
    expect((await own.remove(credential)).body.signals).toMatchObject([
      { options: { userId: 'AAAA' } },
    ]);
  });

  it('are listed with the last way in marked', async () => {
    const { own, second } = await start();
    const marks = async () => (await own.list()).body.credentials.map(({ last }) => last);
    expect(await marks()).toEqual([undefined, undefined]);
    await own.change(second, { disabled: true });
    expect(await marks()).toEqual([true, undefined]);
  });

  it('may all go where the endpoint allows it', async () => {
    const { own, first, second } = await start({
      endpoints: { 'credentials.own': { allowLastRemoval: true } },
    });
    await own.remove(second);
    expect((await own.remove(first)).body.signals).toMatchObject([
      { options: { allAcceptedCredentialIds: [] } },
    ]);
  });

  it('may all be removed beside a password, but not left disabled as a second factor', async () => {
    const { own, first, second, users } = await start(TWO_FACTORS);
    (await users.findById('ada')).hasOtherLogin = true;
    await own.remove(second);
    expect(await own.change(first, { disabled: true })).toBe('last_credential');
    expect((await own.remove(first)).code).toBe('ok');
  });

  it('and links can be cleaned up by an admin once the account is disabled', async () => {
    const { hers, admin, first, second, users } = await start();
    const issue = async () => (await admin.post('/users/ada/links')).body;
    const [{ key }] = [await issue(), await issue(), await issue()];
    await users.remove(await users.findById('ada'));
    const revoke = (path = '') => admin.send('DELETE', `/users/ada/links${path}`);
    expect((await hers.list()).body.credentials).toHaveLength(2);
    expect([(await hers.remove(first)).code, (await hers.remove(second)).code]).toEqual([
      'ok',
      'ok',
    ]);
    expect([(await revoke(`/${key}`)).body.revoked, (await revoke()).body.revoked]).toEqual([1, 2]);
    const replies = [await hers.list(), await hers.remove(first), await revoke()];
    const codes = [...replies.map(({ code }) => code), await hers.change(first, { label: 'a' })];
    expect(codes).toEqual(Array(4).fill('user_not_found'));
  });

  it('are listed for a caller with no login at an open endpoint, also if there are none', async () => {
    const { passkeyOf } = await startSite({
      endpoints: { 'credentials.admin': { access: ['PUBLIC_ACCESS'] } },
    });
    await passkeyOf('ada');
    expect((await new Browser().get('/users/ada/passkeys')).body.credentials).toMatchObject([
      { current: false },
    ]);
    expect((await new Browser().get('/users/bob/passkeys')).body.credentials).toEqual([]);
  });

  it.each(['findOneByUsername', 'findOneByUserHandle'])(
    'are not found by %s of an unknown user',
    async (find) => {
      const userEntityGuesser = { findUserEntity: (_, { users }) => users[find]('AAAA') };
      const { hers } = await start({ endpoints: { 'credentials.admin': { userEntityGuesser } } });
      expect((await hers.list()).code).toBe('user_not_found');
    },
  );
});

describe('the service, with no request,', () => {
  const codeOf = (call) =>
    call.then(
      () => 'ok',
      ({ code }) => code,
    );

  it('lists and renames, and says who asked', async () => {
    const { service, first, heard } = await start(ONE_TENANT);
    const events = heard('webauthn.credential.changed');
    await service.renameCredential('ada', first.key, 'Work');
    await service.renameCredential('ada', first.key, 'Home', { actorId: 7 });
    expect(await service.listCredentials('ada')).toMatchObject([
      { label: 'Home' },
      { label: null },
    ]);
    expect(events).toMatchObject([{ actorId: null, request: null }, { actorId: '7' }]);
  });

  it("lets an owner undo their own disabling, and not an admin's", async () => {
    const {
      service,
      second: { key },
    } = await start(ONE_TENANT);
    const asOwner = { actorId: 'ada' };
    await service.disableCredential('ada', key, asOwner);
    await service.enableCredential('ada', key, asOwner);
    await service.disableCredential('ada', key);
    expect(await codeOf(service.enableCredential('ada', key, asOwner))).toBe('access_denied');
    await service.enableCredential('ada', key);
    expect((await service.listCredentials('ada'))[1].disabled).toBe(false);
  });

  it('keeps the last way in, unless told otherwise', async () => {
    const {
      service,
      first: { key },
      second,
      users,
    } = await start({ ...ONE_TENANT, ...TWO_FACTORS });
    await service.removeCredential('ada', second.key);
    expect(await codeOf(service.removeCredential('ada', key))).toBe('last_credential');
    await service.disableCredential('ada', key, { allowLastRemoval: true });
    await service.enableCredential('ada', key);
    (await users.findById('ada')).hasOtherLogin = true;
    expect(await codeOf(service.disableCredential('ada', key, { actorId: 'ada' }))).toBe(
      'last_credential',
    );
    expect(await codeOf(service.removeCredential('ada', key, { actorId: 'ada' }))).toBe('ok');
  });

  it('erases a user at one tenant or at all, and their logins end at once', async () => {
    const { service, owner, logs } = await start();
    await expect(service.eraseUser('ada', { rpId: 'example.net' })).rejects.toThrow(
      'not configured',
    );
    await service.eraseUser('ada', { rpId: 'example.org' });
    expect(await owner.user()).toBe('ada');
    await service.eraseUser('ada');
    expect([logs.at(-1), await owner.user()]).toEqual(['log User "ada" was erased.', null]);
  });

  it('issues links to known users, and revokes them', async () => {
    const { service } = await startSite(ONE_TENANT);
    expect(await codeOf(service.issueEnrollmentLink('nobody'))).toBe('user_not_found');
    const [{ key }] = await Promise.all([1, 2, 3].map(() => service.issueEnrollmentLink('ada')));
    expect(await service.revokeEnrollmentLinks('ada', { key })).toBe(1);
    expect(await service.revokeEnrollmentLinks('ada')).toBe(2);
  });

  it("imports records, and audits them against today's policy", async () => {
    const earlier = await startSite();
    await new Browser().create('/users/ada/enrol', newDevice());
    const [held] = await earlier.store.listCredentials({ ...HOME, userId: 'ada' });
    const { service, store } = await startSite({
      relyingParty: { ...ONE_TENANT.relyingParty, attestation: { denyAaguids: [held.aaguid] } },
    });
    expect(await service.importCredentials([], { userId: () => 'ada' })).toMatchObject({
      imported: 0,
    });
    await store.ensureHandle(held, held.userHandle);
    await store.addCredential({ credential: held, evidence: null }, { limit: 1 });
    expect(JSON.stringify((await service.auditCredentials().next()).value)).toContain(held.key);
  });
});
