import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, jest } from '@jest/globals';
import libsql from 'libsql';
import { TypeOrmStore } from 'nestjs-webauthn/typeorm';
import { DataSource } from 'typeorm';
import {
  enrol,
  inAMinute,
  knownUser,
  newEntry,
  randomKey,
  use,
} from '../../packages/testing/src/contract/records.js';
import { testTypeOrmStore } from './typeorm-suite.js';

const folder = mkdtempSync(join(tmpdir(), 'webauthn-sqlite-'));
const file = (name: string) =>
  ({
    type: 'better-sqlite3',
    driver: libsql,
    database: join(folder, name),
    // Waiting for the disk at each of some 10,000 commits would take most of the run.
    prepareDatabase: (connection) => connection.exec('PRAGMA synchronous = OFF'),
  }) as const;

afterAll(() => rmSync(folder, { recursive: true }));

describe('TypeOrmStore on SQLite', () => {
  const { opened, accounts, addAccount } = testTypeOrmStore(() => file('store.sqlite'));
  let db: DataSource, store: TypeOrmStore;
  beforeAll(() => void ({ db, store } = opened()));

  /** Shows `listener` each statement that `action` sends. */
  async function watching(
    action: () => Promise<unknown>,
    listener: (sql: string, values: unknown[]) => void,
  ) {
    const spy = jest
      .spyOn(db.logger, 'logQuery')
      .mockImplementation((sql, values) => listener(sql, Object.values(values ?? [])));
    await action().finally(() => spy.mockRestore());
  }

  it('runs each step of a login as one indexed statement, without the evidence', async () => {
    const user = await knownUser(store);
    const { key } = await enrol(store, user);
    // The first insert also sweeps.
    const fresh = new TypeOrmStore(db);
    await fresh.saveCeremony(randomKey(), '{}', inAMinute());
    const sent: [string, unknown[]][] = [];
    await watching(
      async () => {
        await fresh.saveCeremony(key, '{}', inAMinute());
        await fresh.listCredentials(user);
        await fresh.takeCeremony(key);
        await fresh.findCredential(key);
        await fresh.recordUse(key, use);
      },
      (sql, values) => sent.push([sql, values]),
    );
    expect(sent).toHaveLength(5);
    // libsql leaves an EXPLAIN of a write open, which would block the store's next commit.
    const inspector = await new DataSource(file('store.sqlite')).initialize();
    for (const [sql, values] of sent.slice(1)) {
      expect(sql).not.toContain('evidence');
      const [plan] = await inspector.query(`EXPLAIN QUERY PLAN ${sql}`, values);
      expect(plan.detail).toMatch(/^SEARCH .* INDEX/);
    }
    await inspector.destroy();
  });

  it("keeps the app's own write that lands inside a refused enrolment", async () => {
    const user = await knownUser(store);
    let write: Promise<unknown> | undefined;
    await watching(
      async () =>
        expect(await store.addCredential(newEntry(user), { limit: 0 })).toBe(
          'too_many_credentials',
        ),
      (sql) => {
        if (sql.startsWith('UPDATE'))
          write = Promise.resolve().then(() => addAccount(db.manager, 'bystander'));
      },
    );
    await write;
    expect(await accounts('bystander')).toBe(1);
  });

  it("works inside the app's own transaction", async () => {
    const user = await knownUser(store);
    const { key } = await enrol(store, user);
    await db.transaction(() => store.eraseUser(user.userId));
    expect(await store.findCredential(key)).toBeNull();
  });

  it('saves a ceremony although the sweep fails', async () => {
    const [expired, key] = [randomKey(), randomKey()];
    await store.saveCeremony(expired, '{}', 1);
    await db.query(
      "CREATE TRIGGER no_delete BEFORE DELETE ON webauthn_ceremonies BEGIN SELECT RAISE(ABORT, 'no'); END",
    );
    await new TypeOrmStore(db).saveCeremony(key, '{}', inAMinute());
    await db.query('DROP TRIGGER no_delete');
    expect(await store.takeCeremony(expired)).toBe('{}');
    expect(await store.takeCeremony(key)).toBe('{}');
  });

  it('keeps credentials over a restart, and rejects while the database is closed', async () => {
    const held = await enrol(store, await knownUser(store));
    await db.destroy();
    await expect(store.findCredential(held.key)).rejects.toThrow('closed');
    await db.initialize();
    expect(await store.findCredential(held.key)).toEqual(held);
  });

  it.each([0, -1, 1.5, NaN, Infinity, '100'])('refuses %p as maxCeremonies', (maxCeremonies) => {
    expect(() => new TypeOrmStore(db, { maxCeremonies })).toThrow('maxCeremonies must be');
  });

  it('says what to mend in a DataSource that is not ready or lacks the entities', async () => {
    const bare = new DataSource(file('bare.sqlite'));
    await expect(new TypeOrmStore(bare).findLink(randomKey())).rejects.toMatchObject({
      code: 'configuration_invalid',
      message: expect.stringContaining('initialize()'),
    });
    await bare.initialize();
    expect(() => new TypeOrmStore(bare)).toThrow('Add ...webauthnEntities');
    await bare.destroy();
  });
});

describe('TypeOrmStore on SQLite with an entity prefix', () => {
  testTypeOrmStore(() => ({ ...file('prefixed.sqlite'), entityPrefix: 'app_', enableWAL: true }));
});
