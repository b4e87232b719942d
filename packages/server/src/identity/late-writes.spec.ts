import { promisify } from 'node:util';
import { describe, expect, it, jest } from '@jest/globals';
import session from 'express-session';
import { Browser, startSite } from '../../../../test/support/site.js';
import { guardLateWrites, noteWatched } from './late-writes.js';
import { newRecord, unrestricted, writeRecord } from './login-record.js';

describe('a session that the module has not looked at', () => {
  const recordAt = (sessionId) => ({ ...newRecord(unrestricted('ada', null)), sessionId });
  const webauthn = recordAt('id');
  const loaded = (members = { webauthn }) => ({ ...members, mark: 1, save() {} });

  function start(stored) {
    const store = new session.MemoryStore();
    if (stored) store.set('id', stored);
    for (const sessionStore of [store, store, {}, undefined]) guardLateWrites({ sessionStore });
    const isWritten = async (copy) => {
      await promisify(store.set).call(store, 'id', copy);
      return store.sessions.id?.includes('mark') ?? false;
    };
    return { store, isWritten, reads: jest.spyOn(store, 'get') };
  }

  it.each([
    ['the same login', { webauthn }, true],
    ['the same password login under another name', { webauthn: recordAt('id') }, true],
    ["another user's login", { webauthn: { ...recordAt('id'), userId: 'bob' } }, false],
    ['a passkey login', { webauthn: { ...recordAt('id'), passkey: 'key' } }, false],
    ['no login', {}, false],
    ['nothing', undefined, false],
  ])('meets %s in the store', async (_, stored, expected) => {
    const { isWritten, reads } = start(stored);
    expect([await isWritten(loaded()), reads.mock.calls.length]).toEqual([expected, 1]);
  });

  it('is written if it is new, or the app gives it as plain data', async () => {
    const [watched, recorded] = [loaded(), loaded({})];
    noteWatched(watched);
    writeRecord({ session: recorded }, webauthn);
    const others = [loaded({}), loaded({ webauthn: recordAt('old') }), { webauthn, mark: 1 }];
    for (const copy of [watched, recorded, ...others])
      expect(await start().isWritten(copy)).toBe(true);
  });

  it.each([
    ['id', undefined],
    ['another', expect.stringContaining('mark')],
  ])('is not written after a destroy of %s that overtakes its check', async (id, left) => {
    const { store, isWritten } = start({ webauthn });
    const written = isWritten(loaded());
    store.destroy(id);
    await written;
    expect(store.sessions.id).toEqual(left);
  });

  it('leaves alone a store that lacks set or destroy, and lets the app wrap ours', () => {
    const method = () => {};
    for (const sessionStore of [{ set: method }, { destroy: method }]) {
      const before = { ...sessionStore };
      guardLateWrites({ sessionStore });
      expect(Object.getOwnPropertyNames(sessionStore)).toEqual(Object.keys(before));
    }
    const { store } = start();
    expect([Reflect.set(store, 'set', method), Reflect.deleteProperty(store, 'destroy')]).toEqual([
      true,
      true,
    ]);
  });

  it('is not written while the store cannot say, and needs no callback', async () => {
    const { store, isWritten, reads } = start();
    await store.set('id', loaded());
    reads.mockImplementation((_, done) => done(new Error('Down.')));
    await store.set('id', loaded());
    await expect(isWritten(loaded())).rejects.toThrow('Down.');
    expect(store.sessions.id).toBeUndefined();
  });

  it.each([
    [{}, true],
    [{ tokenResolver: { resolveToken: () => null } }, false],
  ])('is held back once a request has passed the firewall %j', async (firewall, hasPassport) => {
    const { sessions } = await startSite({ firewall, hasPassport });
    await new Browser().user();
    await promisify(sessions.set).call(sessions, 'id', loaded());
    expect(sessions.sessions.id).toBeUndefined();
  });
});
