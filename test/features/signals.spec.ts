import { describe, expect, it, jest } from '@jest/globals';
import { addPasskey, logIn, signUp } from 'nestjs-webauthn/testing';
import { finish, forged, open, outage, outcome, skipSeconds } from '../safety/steps.js';
import { device } from '../support/app.js';
import { startManaged } from './managed-app.js';
import { startWithPasswords } from './password-app.js';

const rpId = 'localhost';
const idOf = (key) => key.credentials[0].id;
const signalsOf = async (reply) => (await reply).body.signals;
const unknown = (key) => ({
  type: 'unknownCredential',
  options: { rpId, credentialId: idOf(key) },
});

async function start(options = {}) {
  const app = await startManaged(options);
  const ada = await app.withTwo('ada');
  return { ...app, ...ada, userId: ada.authenticator.credentials[0].userHandle };
}

describe('signals', () => {
  it("tell a login the user's names and all their passkeys, disabled ones too", async () => {
    const { authenticator, spare, second, user, userId, ...app } = await start();
    await app.member('bob');
    await app.service.disableCredential(user.id, second);
    user.displayName = 'Ada L.';
    const [accepted, details] = await signalsOf(logIn(app.browser(), authenticator));
    expect(accepted).toMatchObject({ type: 'allAcceptedCredentials', options: { rpId, userId } });
    expect(accepted.options.allAcceptedCredentialIds.sort()).toEqual(
      [idOf(authenticator), idOf(spare)].sort(),
    );
    expect(details).toEqual({
      type: 'currentUserDetails',
      options: { rpId, userId, name: 'ada', displayName: 'Ada L.' },
    });
  });

  it('list what is left when users remove a passkey, and call it unknown from then on', async () => {
    const { agent, authenticator, spare, second, userId, browser } = await start();
    const options = { rpId, userId, allAcceptedCredentialIds: [idOf(authenticator)] };
    expect(await signalsOf(agent.delete(`/devices/${second}`))).toEqual([
      { type: 'allAcceptedCredentials', options },
    ]);
    expect(await signalsOf(logIn(browser(), spare))).toEqual([unknown(spare)]);
  });

  it("are not sent to an admin who removes another user's passkey", async () => {
    const { user, second, member } = await start();
    const { agent } = await member('root', { roles: ['ROLE_ADMIN'] });
    expect(
      await signalsOf(agent.delete(`/admin/users/${user.id}/devices/${second}`).expect(200)),
    ).toBeUndefined();
  });

  it('never call a stored passkey unknown', async () => {
    const { agent, authenticator, spare, second, user, service, browser } = await start();
    const forgery = forged(authenticator.get(await open(agent, '/login')));
    expect(await signalsOf(agent.post('/login').send(forgery).expect(401))).toBeUndefined();
    const overrides = { credentialId: idOf(spare) };
    const copy = await signUp(browser(), device(), { username: 'bob', overrides });
    expect([copy.status, copy.body.signals]).toEqual([409, undefined]);
    await service.disableCredential(user.id, second);
    const disabled = await logIn(browser(), spare);
    expect([disabled.status, disabled.body.signals]).toEqual([401, undefined]);
  });

  it('withdraw a new passkey that the server refused', async () => {
    const { browser } = await start();
    const key = device({ userPresent: false });
    expect(await signalsOf(signUp(browser(), key, { username: 'bob' }))).toEqual([unknown(key)]);
  });

  it('are left out with signals: false', async () => {
    const { agent, authenticator, spare, second, browser } = await start({ signals: false });
    const replies = [
      await agent.delete(`/devices/${second}`),
      await logIn(browser(), authenticator),
      await logIn(browser(), spare),
    ];
    expect(replies.map(({ status }) => status)).toEqual([200, 201, 401]);
    expect(replies.flatMap(({ body }) => body.signals ?? [])).toEqual([]);
  });
});

describe('a store error', () => {
  const add = ({ agent }, settings = {}) =>
    addPasskey(agent, device(settings), { resultPath: '/devices/add' });
  const enter = ({ browser, authenticator }) => logIn(browser(), authenticator);

  it.each([
    ['looking a passkey up', 'findCredential', enter, '503 store_unavailable', []],
    ['recording a login', 'recordUse', enter, '503 store_unavailable', []],
    ['storing a new passkey', 'addCredential', add, '503 store_unavailable', []],
    [
      'looking for a refused passkey',
      'findCredential',
      (app) => signUp(app.browser(), device({ userPresent: false }), { username: 'bob' }),
      '401 user_not_present',
      [],
    ],
  ] as const)('in %s sends no signal that deletes', async (_, method, act, expected, types) => {
    const app = await start();
    jest.spyOn(app.store, method).mockImplementation(outage);
    const reply = await act(app);
    expect(await outcome(reply)).toBe(expected);
    expect((reply.body.signals ?? []).map(({ type }) => type)).toEqual(types);
  });
});

describe('a conditional create', () => {
  const conditional = { mediation: 'conditional' };
  const unprompted = { userPresent: false, userVerified: false };
  const upgrade = (agent, key = device(), resultPath = '/devices/add', body = {}) =>
    outcome(
      addPasskey(agent, key, {
        resultPath,
        body: { ...conditional, ...body },
        overrides: unprompted,
      }),
    );

  /** Ada has logged in with her password, and has no passkey. */
  async function afterPassword(profile: object = { conditionalCreate: true }) {
    const app = await startWithPasswords({ creationProfiles: { default: profile } });
    const [agent, user] = [app.browser(), await app.users.create({ name: 'ada' })];
    await agent.post('/password/only').send({ id: user.id }).expect(201);
    return { ...app, agent, user };
  }

  it('stores a passkey that logs in later, and adds nothing to this login', async () => {
    const { agent, browser } = await afterPassword();
    const key = device({ backupEligible: true });
    expect(await upgrade(agent, key)).toBe('201');
    expect((await agent.get('/me')).body.token).toBeNull();
    expect(await outcome(logIn(browser(), key))).toBe('201');
  });

  it('is refused where the profile does not offer it', async () => {
    const { agent } = await afterPassword({});
    expect(await upgrade(agent)).toBe('400 malformed_request');
  });

  it('stops the boot in a profile that requires verification', async () => {
    const profile = { conditionalCreate: true, userVerification: 'required' };
    await expect(afterPassword(profile)).rejects.toThrow('conditionalCreate');
  });

  it('cannot be claimed for a ceremony that was opened as an ordinary one', async () => {
    const { agent } = await afterPassword();
    const credential = device(unprompted).create(await open(agent, '/devices/add'));
    expect(await finish(agent, '/devices/add', { ...credential, ...conditional })).toBe(
      '400 user_not_present',
    );
  });

  it('cannot sign up, enrol for another user or replace a passkey', async () => {
    const { browser, member, user, service } = await afterPassword();
    const root = await member('root', { roles: ['ROLE_ADMIN'] });
    const [{ key: replaces }] = await service.listCredentials(root.user.id);
    expect(await upgrade(browser(), device(), '/register', { username: 'bob' })).toBe(
      '401 user_not_present',
    );
    expect(await upgrade(root.agent, device(), `/admin/users/${user.id}/devices/add`)).toBe(
      '400 malformed_request',
    );
    expect(await upgrade(root.agent, device(), '/devices/add', { replaces })).toBe(
      '400 malformed_request',
    );
  });

  it('is no way round the step-up of a user who has a verifying passkey', async () => {
    const { agent } = await (await afterPassword()).member('bob');
    skipSeconds(301);
    expect(await upgrade(agent)).toBe('403 verification_required');
  });
});
