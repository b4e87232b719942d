import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, expect, it } from '@jest/globals';
import { TypeOrmStore } from 'nestjs-webauthn/typeorm';
import {
  enrol,
  inAMinute,
  knownUser,
  randomKey,
} from '../../packages/testing/src/contract/records.js';
import { POSTGRES, describeWithServer } from '../support/servers.js';
import { openDatabase } from './open-database.js';
import { testTypeOrmStore } from './typeorm-suite.js';

describeWithServer(POSTGRES, 'TypeOrmStore on PostgreSQL', (server) => {
  testTypeOrmStore(() => ({ type: 'postgres', url: server.url }));

  const opened = [];
  afterEach(() => Promise.all(opened.splice(0).map((db) => db.destroy())));

  /** A store with these driver settings, and a passkey that another connection has locked. */
  async function withLockedPasskey(extra) {
    const other = await openDatabase({ type: 'postgres', url: server.url });
    const db = await openDatabase({ type: 'postgres', url: server.url, extra });
    opened.push(other, db);
    const [store, otherStore] = [new TypeOrmStore(db), new TypeOrmStore(other)];
    const user = await knownUser(otherStore);
    const { key } = await enrol(otherStore, user);
    const runner = other.createQueryRunner();
    await runner.startTransaction();
    await runner.query('UPDATE webauthn_credentials SET disabled = disabled');
    const unlock = () => runner.commitTransaction().then(() => runner.release());
    return { store, otherStore, user, key, unlock };
  }

  it('commits later writes after a rollback has timed out', async () => {
    const { store, otherStore, user, key, unlock } = await withLockedPasskey({
      query_timeout: 1500,
    });
    await expect(store.removeCredential(user, key, { keepOne: false })).rejects.toThrow('timeout');
    await unlock();
    const ceremony = randomKey();
    await store.saveCeremony(ceremony, '{}', inAMinute());
    expect(await otherStore.takeCeremony(ceremony)).toBe('{}');
  });

  it('repeats a statement that a stricter isolation level has refused', async () => {
    const options = '-c default_transaction_isolation=serializable';
    const { store, user, key, unlock } = await withLockedPasskey({ options });
    const [renamed] = await Promise.all([
      store.renameCredential(user, key, 'Laptop'),
      sleep(300).then(unlock),
    ]);
    expect(renamed).toBe(true);
  });
});
