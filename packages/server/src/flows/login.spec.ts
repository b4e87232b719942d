import { afterEach, describe, expect, it, jest } from '@jest/globals';
import {
  Browser,
  HOME,
  newDevice,
  startSite,
  tokenResolver,
} from '../../../../test/support/site.js';

const idsIn = ({ allowCredentials = [] }) => allowCredentials.map(({ id }) => id);
const ANYWAY = { ...HOME, allowLastRemoval: true };

describe('a login', () => {
  afterEach(() => void jest.restoreAllMocks());

  it('by name offers the enabled passkeys, or else decoys at the same cost', async () => {
    const { passkeyOf, service, store } = await startSite();
    const [kept, lost] = [await passkeyOf('ada'), await passkeyOf('ada')];
    await service.disableCredential('ada', lost.key, HOME);
    const list = jest.spyOn(store, 'listCredentials');
    const offered = async (username?) => idsIn(await new Browser().options('/login', { username }));
    expect(await offered()).toEqual([]);
    expect(await offered('nobody')).not.toEqual([]);
    expect(list.mock.calls).toEqual([[{ ...HOME, userId: '' }]]);
    expect(await offered('ada@mail')).toEqual([kept.id]);
    expect(await offered('bob@mail')).not.toEqual([]);
  });

  it('tells the handler who it is, and the browser what is current', async () => {
    const { passkeyOf, results } = await startSite();
    const device = await passkeyOf('ada');
    const { body } = await new Browser().prove('/login', device, { username: 'ada@mail' });
    expect(body.signals.map(({ type }) => type)).toEqual([
      'allAcceptedCredentials',
      'currentUserDetails',
    ]);
    expect(results.at(-1)).toMatchObject({
      user: { id: 'ada' },
      token: { loginCredentialKey: device.key },
    });
  });

  it("looks up the user's entity only for a handler that reads it", async () => {
    const optionsHandler = { onOptions: ({ userEntity }) => ({ body: { userEntity } }) };
    const { store } = await startSite({ firewall: { authentication: { optionsHandler } } });
    const ask = (path, username) => new Browser().options(path, { username });
    const ensureHandle = jest.spyOn(store, 'ensureHandle');
    await ask('/verify', 'ada@mail');
    expect(ensureHandle).not.toHaveBeenCalled();
    expect(await ask('/login', 'ada@mail')).toMatchObject({ userEntity: { userId: 'ada' } });
    expect(await ask('/login', 'nobody')).toEqual({ userEntity: null });
  });
});

describe('a second factor', () => {
  afterEach(() => void jest.restoreAllMocks());
  const PATH = '/login/second-factor';

  async function start({ firewall = {}, ...options } = {}) {
    const site = await startSite({
      firewall: { secondFactor: { enabled: true }, ...firewall },
      ...options,
    });
    site.route('/first/:id', (request, response) =>
      site.service.requireSecondFactor({ request, response }, request.params.id),
    );
    return { ...site, device: await site.passkeyOf('ada'), browser: new Browser() };
  }

  it.each(['server', 'cookie'])(
    'logs nobody in until the passkey has passed (%s)',
    async (keeps) => {
      const { browser, device } = await start({ keeps });
      expect((await browser.post(`${PATH}/options`)).code).toBe('not_authenticated');
      await browser.post('/password/bob');
      expect(idsIn((await browser.post('/first/ada')).body)).toEqual([device.id]);
      expect([await browser.user(), (await browser.get('/member')).status]).toEqual([null, 401]);
      expect((await browser.at('example.org').post(`${PATH}/options`)).code).toBe(
        'not_authenticated',
      );
      expect((await browser.prove(PATH, device)).code).toBe('ok');
      expect((await browser.get('/member')).body.user.id).toBe('ada');
    },
  );

  it.each([
    [599_999, 'ok'],
    [600_000, 'not_authenticated'],
  ])('asked for after %d ms gives %s', async (age, code) => {
    const { browser } = await start();
    const now = Date.now();
    const clock = jest.spyOn(Date, 'now').mockReturnValue(now);
    await browser.post('/first/ada');
    clock.mockReturnValue(now + age);
    expect((await browser.post(`${PATH}/options`)).code).toBe(code);
  });

  it('counts only while its own user is waiting', async () => {
    const { browser, device, passkeyOf, logs } = await start();
    await passkeyOf('bob');
    const [first, second] = [await browser.post('/first/ada'), await browser.post('/first/ada')];
    await browser.post('/first/bob');
    expect((await browser.post(PATH, device.get(first.body))).code).toBe('ceremony_mismatch');
    expect(logs.at(-1)).toContain('another user');
    await browser.post('/logout');
    expect((await browser.post(PATH, device.get(second.body))).code).toBe('not_authenticated');
    expect(logs.at(-1)).toContain('No user is waiting');
  });

  it('awaits the user as the provider spells their id', async () => {
    const { browser, device, users } = await start();
    const findById = users.findById.bind(users);
    users.findById = (id) => findById(id.toLowerCase());
    const { body: options } = await browser.post('/first/ADA');
    expect((await browser.post(PATH, device.get(options))).code).toBe('ok');
  });

  it('is not awaited in a session that its note was copied to', async () => {
    const { browser, route } = await start();
    route('/renew', async (request) => {
      const { webauthnNotes } = request.session;
      await new Promise((done) => request.session.regenerate(done));
      Object.assign(request.session, { webauthnNotes });
    });
    await browser.post('/first/ada');
    await browser.post('/renew');
    expect((await browser.post(`${PATH}/options`)).code).toBe('not_authenticated');
  });

  it('tells a user with no passkey from one whose passkeys are disabled', async () => {
    const { browser, device, service } = await start();
    await service.disableCredential('ada', device.key, ANYWAY);
    const codes = [];
    for (const id of ['bob', 'ada', 'nobody'])
      codes.push((await browser.post(`/first/${id}`)).code);
    expect(codes).toEqual(['no_credentials', 'credential_disabled', 'account_unavailable']);
  });

  it('needs no session if the firewall is stateless, and else says what is missing', async () => {
    const { browser, device, results } = await start({
      firewall: { stateless: true, tokenResolver },
    });
    const { code, cookies } = await browser.post(
      PATH,
      device.get((await browser.post('/first/ada')).body),
    );
    expect([code, cookies, results.at(-1).user.id]).toEqual(['ok', [], 'ada']);
    await start({ hasPassport: false });
    expect((await browser.post('/first/ada')).code).toBe('configuration_invalid');
  });
});

describe('a sign-up', () => {
  afterEach(() => void jest.restoreAllMocks());
  const down = () => Promise.reject(new Error('Down.'));
  const signUp = (device = newDevice(), browser = new Browser()) =>
    browser.create('/register', device, { username: 'eve' });

  it.each([true, false])('makes the user and logs them in (synced: %s)', async (backupEligible) => {
    const { users, results, heard, logs } = await startSite();
    const [browser, events] = [new Browser(), heard('webauthn.registration.succeeded')];
    await signUp(newDevice({ backupEligible }), browser);
    const { id: userId, displayName } = await users.findByName('eve');
    const [{ credential, token }] = results;
    expect(await browser.token()).toEqual(token);
    expect(token).toMatchObject({ userId, deviceBound: !backupEligible, userVerified: true });
    expect([displayName, events]).toMatchObject(['eve', [{ userId, credential }]]);
    expect(logs).toEqual([
      `log User "${userId}" got credential ${credential.key} at firewall.registration.`,
    ]);
  });

  it('needs a name that is free, at both requests', async () => {
    const optionsHandler = { onOptions: jest.fn() };
    const { users } = await startSite({
      firewall: { registration: { enabled: true, optionsHandler } },
    });
    const browser = new Browser();
    expect(await browser.options('/register')).toMatchObject({
      errorCode: 'malformed_request',
      errorMessage: 'username is required.',
    });
    expect((await browser.options('/register', { username: 'ada@mail' })).errorCode).toBe(
      'username_taken',
    );
    const options = await browser.options('/register', { username: 'eve', displayName: 'Eve' });
    expect(optionsHandler.onOptions.mock.calls).toMatchObject([
      [{ userEntity: { displayName: 'Eve', userId: '' } }],
    ]);
    await users.create({ name: 'eve' });
    const create = jest.spyOn(users, 'create');
    expect((await browser.post('/register', newDevice().create(options))).code).toBe(
      'username_taken',
    );
    expect(create).not.toHaveBeenCalled();
  });

  it.each([false, true])(
    "with another's passkey leaves no user (in a race: %s)",
    async (isRace) => {
      const { users, store, passkeyOf } = await startSite();
      const { id: credentialId } = await passkeyOf('ada');
      const browser = new Browser();
      const answer = newDevice().create(await browser.options('/register', { username: 'eve' }), {
        credentialId,
      });
      const create = jest.spyOn(users, 'create');
      if (isRace) jest.spyOn(store, 'findCredential').mockResolvedValueOnce(null);
      expect((await browser.post('/register', answer)).code).toBe('credential_taken');
      expect(create.mock.calls).toMatchObject(isRace ? [[{ name: 'eve' }, HOME]] : []);
      expect(await users.findByName('eve')).toBeNull();
    },
  );

  it('never takes over or removes a user whom the provider already had', async () => {
    const { users } = await startSite();
    await new Browser().options('/users/ada/enrol');
    jest.spyOn(users, 'create').mockImplementation(() => users.findById('ada'));
    expect((await signUp()).code).toBe('username_taken');
    expect(await users.findById('ada')).not.toBeNull();
  });

  /** The store creates the user, and then `after` runs and the store fails. */
  async function failAfter(after) {
    const site = await startSite();
    const commit = site.store.createAccount.bind(site.store);
    jest.spyOn(site.store, 'createAccount').mockImplementation(async (createUser) => {
      const entry = await createUser();
      await after({
        ...site,
        user: await site.users.findByName('eve'),
        commit: () => commit(async () => entry),
      });
      return down();
    });
    expect((await signUp()).code).toBe('store_unavailable');
    return { ...site, complaints: site.logs.filter((line) => line.includes(' User ')) };
  }

  it.each([
    ['removes its user', () => {}, false],
    [
      'and stays down removes its user',
      ({ store }) => jest.spyOn(store, 'listCredentials').mockImplementation(down),
      false,
    ],
    ['after its commit keeps the account', ({ commit }) => commit(), true],
    ['and rolls back has nothing to undo', ({ users, user }) => users.remove(user), false],
  ])('whose store fails %s', async (_, after, isKept) => {
    const { users, complaints } = await failAfter(after);
    expect([!!(await users.findByName('eve')), complaints]).toEqual([isKept, []]);
  });

  it('spares whoever has got the id after a rollback', async () => {
    const { users } = await failAfter(({ users, user }) =>
      users.create({ id: user.id, name: 'kim' }),
    );
    expect(await users.findByName('kim')).not.toBeNull();
  });

  it('logs a user that it could not remove', async () => {
    const { complaints } = await failAfter(({ users }) =>
      jest.spyOn(users, 'remove').mockImplementation(down),
    );
    expect(complaints).toEqual([expect.stringMatching(/^error .*without a passkey: "Down."/)]);
  });

  it('logs and removes a user who was created after the client was refused', async () => {
    const { store, logs, users } = await startSite();
    const remove = jest.spyOn(users, 'remove');
    const createAccount = jest.spyOn(store, 'createAccount').mockImplementation(down);
    await signUp();
    expect(logs).toHaveLength(1);
    await expect(createAccount.mock.calls[0][0]()).rejects.toMatchObject({
      code: 'store_unavailable',
    });
    expect(remove).toHaveBeenCalledTimes(1);
    expect(logs.at(-1)).toMatch(/^warn .*created after a time-out/);
  });
});
