import { describe, expect, it } from '@jest/globals';
import { addPasskey, logIn } from 'nestjs-webauthn/testing';
import { finish, open, outcome, skipSeconds, whoIs } from '../safety/steps.js';
import { device } from '../support/app.js';
import { STORES, own, startManaged, stepUp, tokenOf } from './managed-app.js';

const CHANGES = {
  rename: (agent, path) => outcome(agent.patch(path).send({ label: 'Mine' })),
  disable: (agent, path) => outcome(agent.patch(path).send({ disabled: true })),
  enable: (agent, path) => outcome(agent.patch(path).send({ disabled: false })),
  remove: (agent, path) => outcome(agent.delete(path)),
};
const { rename, disable, enable, remove } = CHANGES;
const replace = (agent, key, replaces, flow = {}) =>
  addPasskey(agent, key, { resultPath: '/devices/add', body: { replaces }, ...flow });

describe('the list of passkeys', () => {
  it('shows the provider, whether it is synced, the dates and the passkey of this login', async () => {
    const app = await startManaged();
    const aaguid = 'ea9b8d66-4d01-1d21-3ce4-b6b48cb575d4';
    skipSeconds(0);
    const created = new Date(Date.now()).toISOString();
    const { agent, authenticator } = await app.member('ada', { aaguid, backupEligible: true });
    await app.member('bob');
    skipSeconds(60);
    const later = new Date(Date.now()).toISOString();
    await logIn(agent, authenticator);
    await addPasskey(agent, device(), { resultPath: '/devices/add', label: 'Spare' });

    const { body } = await agent.get('/devices').expect(200).expect('Cache-Control', 'no-store');
    expect(body.credentials).toMatchObject([
      {
        provider: 'Google Password Manager',
        synced: true,
        current: true,
        createdAt: created,
        lastUsedAt: later,
      },
      {
        provider: null,
        label: 'Spare',
        synced: false,
        current: false,
        createdAt: later,
        lastUsedAt: null,
      },
    ]);
    expect(body.credentials[0]).not.toHaveProperty('publicKey');
    await app.browser().get('/devices').expect(401);
  });

  it.each([
    ['a model that the app names', 'aaaaaaaa-0000-0000-0000-000000000001'],
    ['a built-in model that the app renames', 'bada5566-a7aa-401f-bd96-45619a55120d'],
  ])('names %s', async (_, aaguid) => {
    const app = await startManaged({ providerNames: { [aaguid.toUpperCase()]: 'Staff key' } });
    const { agent } = await app.member('ada', { aaguid });
    expect((await agent.get('/devices')).body.credentials[0].provider).toBe('Staff key');
  });
});

describe.each(STORES)('managing passkeys %s', (_, makeStore) => {
  const start = async (options = {}) => startManaged({ store: await makeStore(), ...options });

  it.each(['their owner', 'an admin'])(
    'lets %s rename, disable, enable and remove',
    async (who) => {
      const app = await start();
      const ada = await app.withTwo('ada');
      const byAdmin = who === 'an admin';
      const { agent, user } = byAdmin ? await app.member('root', { roles: ['ROLE_ADMIN'] }) : ada;
      const list = byAdmin ? `/admin/users/${ada.user.id}/devices` : '/devices';
      const path = `${list}/${ada.second}`;
      const shown = async () =>
        (await agent.get(list)).body.credentials.find(({ key }) => key === ada.second);
      const events = app.heard('webauthn.credential.changed');

      await agent.patch(path).send({ label: '<b>é🔑' }).expect(200);
      expect(await disable(agent, path)).toBe('200');
      expect(await shown()).toMatchObject({ label: '<b>é🔑', disabled: true });
      expect(await app.tryLogIn(ada.spare)).toBe('401 credential_disabled');
      expect(await enable(agent, path)).toBe('200');
      expect(await app.tryLogIn(ada.spare)).toBe('201');
      expect(await remove(agent, path)).toBe('200');
      expect(await app.tryLogIn(ada.spare)).toBe('401 credential_unknown');
      const named = { actorId: user.id, userId: ada.user.id, key: ada.second };
      expect(events).toMatchObject(
        ['renamed', 'disabled', 'enabled', 'removed'].map((change) => ({ ...named, change })),
      );
    },
  );

  it("answers 404 for another user's key and for an invented one, and changes nothing", async () => {
    const app = await start();
    const ada = await app.withTwo('ada');
    const { agent, user } = await app.member('eve');
    const root = await app.member('root', { roles: ['ROLE_ADMIN'] });
    const before = await app.service.listCredentials(ada.user.id);
    for (const change of Object.values(CHANGES)) {
      for (const key of [ada.second, '0'.repeat(32), '%00', "' OR 1=1"]) {
        expect(await change(agent, `/devices/${key}`)).toBe('404 credential_not_found');
      }
      const under = ({ id }) => `/admin/users/${id}/devices/${ada.second}`;
      expect(await change(root.agent, under(user))).toBe('404 credential_not_found');
      expect(await change(agent, under(ada.user))).toBe('403 access_denied');
    }
    expect(await outcome(replace(agent, device(), ada.second))).toBe('404 credential_not_found');
    expect(await app.service.listCredentials(ada.user.id)).toEqual(before);
  });

  it('keeps the last enabled passkey, and its label', async () => {
    const app = await start();
    const { agent, user, first, second } = await app.withTwo('ada');
    await disable(agent, `/devices/${second}`);
    expect(await remove(agent, `/devices/${first}`)).toBe('409 last_credential');
    await agent.patch(`/devices/${first}`).send({ disabled: true, label: 'Gone' }).expect(409);
    expect(await remove(agent, `/devices/${second}`)).toBe('200');
    expect(await app.service.listCredentials(user.id)).toMatchObject([
      { key: first, disabled: false, label: null },
    ]);
  });

  it.each([
    ['remove', 'remove'],
    ['remove', 'disable'],
    ['disable', 'disable'],
  ])('keeps one passkey when "%s" races "%s"', async (one, other) => {
    const app = await start();
    const { user, first, second } = await app.withTwo('ada');
    const { agent } = await app.member('root', { roles: ['ROLE_ADMIN'] });
    const list = `/admin/users/${user.id}/devices`;
    const outcomes = await Promise.all([
      CHANGES[one](agent, `${list}/${first}`),
      CHANGES[other](agent, `${list}/${second}`),
    ]);
    expect(outcomes.sort()).toEqual(['200', '409 last_credential']);

    // Calls that start in one tick interleave at every await, which two requests may not.
    const bob = await app.withTwo('bob');
    await Promise.allSettled([
      app.service[`${one}Credential`](bob.user.id, bob.first),
      app.service[`${other}Credential`](bob.user.id, bob.second),
    ]);
    const left = await app.service.listCredentials(bob.user.id);
    expect(left.filter(({ disabled }) => !disabled)).toHaveLength(1);
  });

  it.each([
    ['the endpoint allows it', true, false],
    ['the user has another way in', false, true],
  ])('removes the last passkey if %s', async (_name, allowLastRemoval, hasOtherLogin) => {
    const app = await start({
      more: { credentials: { mine: { ...own, path: '/devices', allowLastRemoval } } },
    });
    const { agent, user } = await app.member('ada');
    user.hasOtherLogin = hasOtherLogin;
    expect(await remove(agent, `/devices/${(await app.keysOf(user))[0]}`)).toBe('200');
    expect(await app.keysOf(user)).toEqual([]);
  });

  it('replaces a passkey only once the new one is stored, also at the limit', async () => {
    const app = await start({ limits: { credentialsPerUser: 2 } });
    const { agent, user, spare, second } = await app.withTwo('ada');
    const overrides = { origin: 'http://localhost:4000' };
    expect((await replace(agent, device(), second, { overrides })).status).toBe(400);
    expect(await app.tryLogIn(spare)).toBe('201');

    const fresh = device();
    const { status, body } = await replace(agent, fresh, second);
    const ids = (await app.service.listCredentials(user.id)).map(({ id }) => id);
    expect([status, ids.length]).toEqual([201, 2]);
    expect(body.signals).toContainEqual({
      type: 'allAcceptedCredentials',
      options: expect.objectContaining({ allAcceptedCredentialIds: ids }),
    });
    expect(await app.tryLogIn(spare)).toBe('401 credential_unknown');
    expect(await app.tryLogIn(fresh)).toBe('201');
    expect(await whoIs(agent)).toBe('ada');
  });

  it('stores nothing if the passkey to replace has gone meanwhile', async () => {
    const app = await start();
    const { agent, user, first, second } = await app.withTwo('ada');
    const options = await open(agent, '/devices/add', { replaces: second });
    await remove(agent, `/devices/${second}`);
    expect(await finish(agent, '/devices/add', device().create(options))).toBe(
      '404 credential_not_found',
    );
    expect(await app.keysOf(user)).toEqual([first]);
  });

  it("erases a user's passkeys, handle and links, and nobody else's", async () => {
    const store = await makeStore();
    const app = await startManaged({ store });
    const ada = await app.withTwo('ada');
    const bob = await app.member('bob');
    const handle = (await store.findCredential(ada.first))?.userHandle ?? '';
    const link = await app.service.issueEnrollmentLink(ada.user.id);
    expect(await store.findUserIdByHandle('localhost', handle)).toBe(ada.user.id);

    await app.service.eraseUser(ada.user.id);
    expect(await store.scanCredentials('', 10)).toMatchObject([
      { credential: { userId: bob.user.id } },
    ]);
    expect(await store.findUserIdByHandle('localhost', handle)).toBeNull();
    expect(await store.findLink(link.key)).toBeNull();
    await app
      .browser()
      .post('/enrol/options')
      .send({ token: tokenOf(link) })
      .expect(403);
    expect([await whoIs(ada.agent), await whoIs(bob.agent)]).toEqual([null, 'bob']);
  });
});

describe("changing one's own passkeys", () => {
  it.each(['disable', 'enable', 'remove'])('needs a recent verification to %s', async (name) => {
    const app = await startManaged();
    const { agent, authenticator, user, second } = await app.withTwo('ada', {
      roles: ['ROLE_ADMIN'],
    });
    skipSeconds(301);
    for (const list of ['/devices', `/admin/users/${user.id}/devices`]) {
      expect(await CHANGES[name](agent, `${list}/${second}`)).toBe('403 verification_required');
    }
    expect(await rename(agent, `/devices/${second}`)).toBe('200');
    await stepUp(agent, authenticator);
    expect(await CHANGES[name](agent, `/devices/${second}`)).toBe('200');
  });

  it('needs none at an endpoint with reverify: false', async () => {
    const app = await startManaged({
      more: { credentials: { mine: { ...own, path: '/devices', reverify: false } } },
    });
    const { agent, second } = await app.withTwo('ada');
    skipSeconds(301);
    expect(await remove(agent, `/devices/${second}`)).toBe('200');
  });

  it('refuses a bad body whole, and takes an empty label as none', async () => {
    const app = await startManaged();
    const { agent, user, second } = await app.withTwo('ada');
    const path = `/devices/${second}`;
    await rename(agent, path);
    const before = await app.service.listCredentials(user.id);
    const labels = [7, {}, 'a\0b', 'x'.repeat(101)].map((label) => ({ label, disabled: true }));
    for (const body of [{}, [], { disabled: 'true' }, { disabled: 1, label: 'x' }, ...labels]) {
      expect(await outcome(agent.patch(path).send(body))).toBe('400 malformed_request');
    }
    expect(await app.service.listCredentials(user.id)).toEqual(before);
    await agent.patch(path).send({ label: '' }).expect(200);
    expect((await app.store.findCredential(second))?.label).toBeNull();
  });

  it('stops the boot if the path has a :key of its own', async () => {
    const more = { credentials: { mine: { ...own, path: '/devices/:key' } } };
    await expect(startManaged({ more })).rejects.toThrow('controllers.credentials.mine.path');
  });
});

describe('the service', () => {
  it("changes only the named user's passkeys, keeps their last, and names the actor", async () => {
    const { service, ...app } = await startManaged();
    const { user, first, second } = await app.withTwo('ada');
    const eve = await app.withTwo('eve');
    const events = app.heard('webauthn.credential.changed');
    const refused = (call, code) => expect(call).rejects.toMatchObject({ code });

    await refused(service.renameCredential(eve.user.id, first, 'x'), 'credential_not_found');
    for (const call of ['disableCredential', 'enableCredential', 'removeCredential']) {
      await refused(service[call](eve.user.id, first), 'credential_not_found');
    }
    await refused(service.renameCredential(user.id, first, 'a\nb'), 'malformed_request');
    await service.renameCredential(user.id, first, 'Phone', { actorId: 7 });
    await service.disableCredential(user.id, second);
    await refused(service.disableCredential(user.id, first), 'last_credential');
    await refused(service.removeCredential(user.id, first), 'last_credential');
    await service.removeCredential(user.id, first, { allowLastRemoval: true });
    await service.enableCredential(user.id, second);

    expect(await service.listCredentials(user.id)).toMatchObject([
      { key: second, disabled: false },
    ]);
    expect(events.map(({ change }) => change)).toEqual([
      'renamed',
      'disabled',
      'removed',
      'enabled',
    ]);
    expect(events[0]).toMatchObject({ actorId: '7', userId: user.id, request: null });
  });
});
