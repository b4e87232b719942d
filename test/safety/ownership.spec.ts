import { describe, expect, it } from '@jest/globals';
import { MemoryUserProvider } from 'nestjs-webauthn';
import { addPasskey, logIn, signUp, verify } from 'nestjs-webauthn/testing';
import { device, startApp } from '../support/app.js';
import { finish, open, outage, outcome, whoIs } from './steps.js';

async function adaAndBob() {
  const app = await startApp();
  return { app, ada: await app.member('ada'), bob: await app.member('bob') };
}
const heldBy = (member) => member.authenticator.credentials[0];

describe('the credential belongs to the user', () => {
  it.each(['ada', 'keyless', 'nobody'])("so Bob's cannot answer for %s", async (username) => {
    const { app, bob } = await adaAndBob();
    await app.users.create({ name: 'keyless' });
    const agent = app.browser();
    for (const userHandle of [undefined, null]) {
      const overrides = { credentialId: heldBy(bob).id, userHandle };
      const reply = logIn(agent, bob.authenticator, { username, overrides });
      expect(await outcome(reply)).toBe('401 credential_not_allowed');
    }
    expect(await whoIs(agent)).toBeNull();
  });

  it("so Bob's cannot step Ada up", async () => {
    const { ada, bob } = await adaAndBob();
    const flow = { resultPath: '/verify', overrides: { credentialId: heldBy(bob).id } };
    expect(await outcome(verify(ada.agent, bob.authenticator, flow))).toBe(
      '400 credential_not_allowed',
    );
  });

  it('also when a listed ID has since gone to someone else', async () => {
    const { app, ada } = await adaAndBob();
    const [agent, key] = [app.browser(), device()];
    const options = await open(agent, '/login', { username: 'ada' });
    await app.store.eraseUser(ada.user.id);
    await signUp(app.browser(), key, {
      username: 'eve',
      overrides: { credentialId: heldBy(ada).id },
    });
    expect(await finish(agent, '/login', key.get(options))).toBe('401 authentication_failed');
  });

  it.each([undefined, 'bob'])(
    "so another's handle is refused, with username %s",
    async (username) => {
      const { app, ada, bob } = await adaAndBob();
      const flow = { username, overrides: { userHandle: heldBy(ada).userHandle } };
      expect(await outcome(logIn(app.browser(), bob.authenticator, flow))).toBe(
        '401 authentication_failed',
      );
    },
  );

  it.each([
    [undefined, '401 user_handle_missing'],
    ['ada', '201'],
  ])('so no handle, with username %s, gives %s', async (username, expected) => {
    const { app, ada } = await adaAndBob();
    const flow = { username, overrides: { userHandle: null } };
    expect(await outcome(logIn(app.browser(), ada.authenticator, flow))).toBe(expected);
  });

  it('who is loaded by id at every login, and never by name', async () => {
    const { app, ada } = await adaAndBob();
    expect(await outcome(logIn(app.browser(), ada.authenticator))).toBe('201');
    await app.users.remove(ada.user);
    await app.users.create({ name: 'ada' });
    expect(await outcome(logIn(app.browser(), ada.authenticator))).toBe('401 account_unavailable');
  });
});

describe('sign-up never touches an existing account', () => {
  it.each(['ada', 'ADA', ' ada '])('so the name %j is taken', async (username) => {
    const { app, ada } = await adaAndBob();
    expect(await outcome(signUp(ada.agent, device(), { username }))).toBe('409 username_taken');
    expect(await app.service.listCredentials(ada.user.id)).toHaveLength(1);
  });

  it('not even one made since the options', async () => {
    const app = await startApp();
    const agent = app.browser();
    const response = device().create(await open(agent, '/register', { username: 'ada' }));
    const user = await app.users.create({ name: 'ada' });
    expect(await finish(agent, '/register', response)).toBe('409 username_taken');
    expect(await app.users.findByName('ada')).toBe(user);
    expect(await app.service.listCredentials(user.id)).toEqual([]);
    expect(await whoIs(agent)).toBeNull();
  });

  it("not even one that the provider's create hands back", async () => {
    const { app, ada } = await adaAndBob();
    app.users.create = async () => ada.user;
    const agent = app.browser();
    expect(await outcome(signUp(agent, device(), { username: 'eve' }))).toBe('409 username_taken');
    expect(await app.users.findById(ada.user.id)).toBe(ada.user);
    expect(await app.service.listCredentials(ada.user.id)).toHaveLength(1);
    expect(await whoIs(agent)).toBeNull();
  });

  it('so one of two simultaneous sign-ups for a name wins', async () => {
    const app = await startApp();
    const agents = [app.browser(), app.browser()];
    const opened = await Promise.all(
      agents.map((one) => open(one, '/register', { username: 'ada' })),
    );
    const outcomes = await Promise.all(
      agents.map((one, index) => finish(one, '/register', device().create(opened[index]))),
    );
    expect(await whoIs(agents[1 - outcomes.indexOf('201')])).toBeNull();
    expect(outcomes.sort()).toEqual(['201', '409 username_taken']);
    expect(await app.store.scanCredentials('', 10)).toHaveLength(1);
  });

  it('and creates none before verification', async () => {
    const app = await startApp();
    const reply = signUp(app.browser(), device({ userPresent: false }), { username: 'ada' });
    expect(await outcome(reply)).toBe('401 user_not_present');
    expect(await app.users.findByName('ada')).toBeNull();
  });

  it('and leaves no user whose credential could not be stored', async () => {
    const app = await startApp();
    app.store.createAccount = (createUser) => createUser().then(outage);
    const reply = signUp(app.browser(), device(), { username: 'ada' });
    expect(await outcome(reply)).toBe('503 store_unavailable');
    expect(await app.users.findByName('ada')).toBeNull();
  });

  it('and leaves no credential whose user could not be made', async () => {
    const app = await startApp({
      userProvider: Object.assign(new MemoryUserProvider(), { create: outage }),
    });
    const reply = signUp(app.browser(), device(), { username: 'ada' });
    expect(await outcome(reply)).toBe('503 store_unavailable');
    expect(await app.store.scanCredentials('', 10)).toEqual([]);
  });

  it('and logs in exactly the new account, whoever the result names', async () => {
    const { app, ada, bob } = await adaAndBob();
    const response = device().create(await open(bob.agent, '/register', { username: 'eve' }));
    const claims = { username: 'ada', userId: ada.user.id, user: { id: heldBy(ada).userHandle } };
    expect(await finish(bob.agent, '/register', { ...response, ...claims })).toBe('201');
    expect(await whoIs(bob.agent)).toBe('eve');
    expect(await app.store.scanCredentials('', 10)).toHaveLength(3);
  });
});

describe('insert, never upsert', () => {
  it('refuses a held ID at sign-up, for another user, and for its own', async () => {
    const { app, ada, bob } = await adaAndBob();
    const before = await app.store.scanCredentials('', 10);
    const overrides = { credentialId: heldBy(ada).id };
    const flow = { resultPath: '/devices/add', overrides };
    expect([
      await outcome(signUp(app.browser(), device(), { username: 'eve', overrides })),
      await outcome(addPasskey(bob.agent, device(), flow)),
      await outcome(addPasskey(ada.agent, device(), flow)),
    ]).toEqual(Array(3).fill('409 credential_taken'));
    expect(await app.store.scanCredentials('', 10)).toEqual(before);
    expect(await app.users.findByName('eve')).toBeNull();
    expect(await outcome(logIn(app.browser(), ada.authenticator))).toBe('201');
  });

  it('renames and deletes only for the owner', async () => {
    const { app, ada, bob } = await adaAndBob();
    const [held] = await app.store.listCredentials({ rpId: 'localhost', userId: ada.user.id });
    const { store } = app;
    for (const stranger of [
      { rpId: 'localhost', userId: bob.user.id },
      { rpId: 'other.example', userId: ada.user.id },
    ]) {
      expect(await store.renameCredential(stranger, held.key, 'Mine')).toBe(false);
      expect(await store.removeCredential(stranger, held.key, { keepOne: false })).toBe(
        'credential_not_found',
      );
    }
    expect(await store.findCredential(held.key)).toEqual(held);
    expect(await store.renameCredential(held, held.key, 'Mine')).toBe(true);
    expect(await store.removeCredential(held, held.key, { keepOne: false })).toBe('done');
  });
});
