import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, beforeEach, describe, expect, it } from '@jest/globals';
import libsql from 'libsql';
import { TypeOrmStore } from 'nestjs-webauthn/typeorm';
import type { DataSource } from 'typeorm';
import {
  enrol,
  inAMinute,
  knownUser,
  newEntry,
  newUser,
  randomKey,
} from '../../packages/testing/src/contract/records.js';
import { openDatabase } from './open-database.js';

describe("TypeOrmStore beside the app's transactions on SQLite", () => {
  let db: DataSource, store: TypeOrmStore;
  beforeEach(async () => {
    db = await openDatabase({ type: 'better-sqlite3', driver: libsql, database: ':memory:' });
    store = new TypeOrmStore(db);
  });
  afterEach(() => db.destroy());

  async function afterMicrotasks(count: number) {
    for (let left = count; left > 0; left--) await Promise.resolve();
  }

  /** Keeps a transaction of the app open for this long, and then rolls it back. */
  async function failingTransaction(milliseconds: number) {
    const runner = db.createQueryRunner();
    await runner.startTransaction();
    return { ended: sleep(milliseconds).then(() => runner.rollbackTransaction()) };
  }

  it("loses no write to the rollback of another request's transaction", async () => {
    const user = await knownUser(store);
    const [{ key }, ceremony] = [await enrol(store, user), randomKey()];
    await store.saveCeremony(ceremony, '{}', inAMinute());
    const { ended } = await failingTransaction(20);
    const writes = [
      store.takeCeremony(ceremony),
      store.removeCredential(user, key, { keepOne: false }),
    ];
    expect(await Promise.all(writes)).toEqual(['{}', 'done']);
    await ended;
    expect(await store.takeCeremony(ceremony)).toBeNull();
    expect(await store.findCredential(key)).toBeNull();
  });

  it('finishes no ceremony inside a transaction, whose rollback would bring it back', async () => {
    const key = randomKey();
    await store.saveCeremony(key, '{}', inAMinute());
    await expect(db.transaction(() => store.takeCeremony(key))).rejects.toThrow('is open');
    expect(await store.takeCeremony(key)).toBe('{}');
  });

  it('hands out a ceremony once, whenever a transaction begins beside it', async () => {
    for (let delay = 0; delay < 12; delay++) {
      const key = randomKey();
      await store.saveCeremony(key, '{}', inAMinute());
      const [first, { ended }] = await Promise.all([
        afterMicrotasks(delay).then(() => store.takeCeremony(key)),
        failingTransaction(5),
      ]);
      await ended;
      expect([first, await store.takeCeremony(key)]).toEqual(['{}', null]);
    }
  });

  it('withdraws nothing inside a long transaction, whose rollback would bring it back', async () => {
    const user = await knownUser(store);
    const { key } = await enrol(store, user);
    const outcomes = await db.transaction(() =>
      Promise.allSettled([
        store.removeCredential(user, key, { keepOne: false }),
        store.setCredentialDisabled(user, key, { disabled: true, keepOne: false }),
        store.removeLinks(user),
      ]),
    );
    const refusal = { reason: { message: expect.stringContaining('is open') } };
    expect(outcomes).toMatchObject([refusal, refusal, refusal]);
    expect(await store.findCredential(key)).toMatchObject({ disabled: false });
  });

  it("never rolls back the app's transaction when it cannot begin its own", async () => {
    await db.query('CREATE TABLE ledger (entry text)');
    await db.query('BEGIN IMMEDIATE');
    await db.query("INSERT INTO ledger VALUES ('debit')");
    await expect(store.eraseUser('nobody')).rejects.toThrow('within a transaction');
    await db.query('COMMIT');
    expect(await db.query('SELECT entry FROM ledger')).toEqual([{ entry: 'debit' }]);
    expect(db.createQueryRunner().isTransactionActive).toBe(false);
    await store.eraseUser('nobody');
  });

  it('removes a passkey for good, whenever a transaction begins beside it', async () => {
    const user = await knownUser(store);
    for (let delay = 0; delay < 45; delay++) {
      const { key } = await enrol(store, user);
      const [outcome, { ended }] = await Promise.all([
        store.removeCredential(user, key, { keepOne: false }),
        afterMicrotasks(delay).then(() => failingTransaction(3)),
      ]);
      await ended;
      expect([outcome, await store.findCredential(key)]).toEqual(['done', null]);
    }
  });

  it('keeps a sign-up during which a transaction begins, and later fails', async () => {
    const entry = newEntry(newUser());
    let other;
    const outcome = await store.createAccount(async () => {
      other = await failingTransaction(20);
      return entry;
    });
    await other.ended;
    expect([outcome, await store.findCredential(entry.credential.key)]).toEqual([
      'added',
      entry.credential,
    ]);
  });

  it('fails, rather than report a refusal, if a refused sign-up cannot be rolled back', async () => {
    const entry = newEntry(newUser());
    await store.createAccount(async () => entry);
    db.subscribers.push({
      beforeTransactionRollback: () => Promise.reject(new Error('No rollback.')),
    });
    await expect(store.createAccount(async () => entry)).rejects.toThrow('No rollback.');
  });

  it('refuses a ceremony if a transaction begins while a subscriber holds its statement back', async () => {
    const key = randomKey();
    await store.saveCeremony(key, '{}', inAMinute());
    let other;
    db.subscribers.push({
      async beforeQuery({ query }) {
        if (query.startsWith('DELETE')) other = await failingTransaction(20);
      },
    });
    await expect(store.takeCeremony(key)).rejects.toThrow('is open');
    await other.ended;
  });
});
