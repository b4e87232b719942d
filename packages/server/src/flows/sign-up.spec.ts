import { randomBytes } from 'node:crypto';
import { describe, expect, it, jest } from '@jest/globals';
import { Browser, HOME, newDevice, startSite } from '../../../../test/support/site.js';

const down = () => Promise.reject(new Error('Down.'));
const signUp = (more = {}) =>
  new Browser().create('/register', newDevice(), { username: 'eve', ...more });

describe("a sign-up's fields", () => {
  it.each([
    [['team'], false, { fields: { team: 'red' } }],
    [undefined, true, { fields: {} }],
    [undefined, false, {}],
  ])('listed as %j (checked: %s) reach the provider as %j', async (fields, isChecked, expected) => {
    const { users } = await startSite({ firewall: { registration: { enabled: true, fields } } });
    if (isChecked) users.checkSignUp = () => {};
    const create = jest.spyOn(users, 'create');
    await signUp({ fields: { team: 'red', role: 'admin' } });
    const [[input]] = create.mock.calls;
    expect({ ...input }).toEqual({ name: 'eve', displayName: 'eve', ...expected });
    expect(input.fields).toEqual(expected.fields ?? {});
  });
});

describe("a sign-up's store", () => {
  it.each([true, false])('is told whether the app took its transaction: %s', async (takes) => {
    const { store, users } = await startSite();
    const [commit, create] = [store.createAccount.bind(store), users.create.bind(users)];
    const createAccount = jest
      .spyOn(store, 'createAccount')
      .mockImplementation((createUser) => commit(() => createUser('transaction')));
    users.create = (input, context) => create({ ...input, via: takes && context.transaction });
    await signUp();
    const [[, control]] = createAccount.mock.calls;
    expect([control.usesTransaction(), control.signal.aborted]).toEqual([takes, false]);
    expect((await users.findByName('eve')).via).toBe(takes && 'transaction');
  });
});

describe('a user whom the provider cannot remove', () => {
  async function start() {
    const site = await startSite();
    site.users.remove = undefined;
    return { ...site, commit: site.store.createAccount.bind(site.store) };
  }

  it('is logged with the mend, if their passkey was not stored', async () => {
    const { store, logs } = await start();
    jest.spyOn(store, 'createAccount').mockImplementation((createUser) => createUser().then(down));
    expect((await signUp()).code).toBe('store_unavailable');
    expect(logs[0]).toMatch(/^error .*without a passkey.*Give the user provider a remove\(\)/);
  });

  it('keeps their passkey, if they were created after the client was refused', async () => {
    const { store, users, service, commit } = await start();
    const createAccount = jest.spyOn(store, 'createAccount').mockImplementation(down);
    await signUp();
    await commit(createAccount.mock.calls[0][0]);
    const { id } = await users.findByName('eve');
    expect(await service.listCredentials(id, HOME)).toHaveLength(1);
  });
});

describe('two sign-ups with one credential ID', () => {
  async function start() {
    const site = await startSite();
    const [browser, credentialId] = [new Browser(), randomBytes(16).toString('base64url')];
    const answerAs = async (username) => {
      const options = await browser.options('/register', { username });
      return (await browser.post('/register', newDevice().create(options, { credentialId }))).code;
    };
    return { ...site, answerAs };
  }

  it('at once make one user', async () => {
    const { users, answerAs } = await start();
    const [create, codes] = [users.create.bind(users), []];
    const spy = jest.spyOn(users, 'create').mockImplementationOnce(async (input) => {
      codes.push(await answerAs('kim'));
      return create(input);
    });
    codes.push(await answerAs('eve'));
    expect([codes, spy.mock.calls.length]).toEqual([['credential_taken', 'ok'], 1]);
  });

  it('in turn leave it to the second, if the first has failed', async () => {
    const { store, answerAs } = await start();
    jest.spyOn(store, 'createAccount').mockImplementationOnce(down);
    expect([await answerAs('eve'), await answerAs('kim')]).toEqual(['store_unavailable', 'ok']);
  });
});
