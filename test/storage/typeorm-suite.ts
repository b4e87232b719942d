import { afterAll, beforeAll, expect, it } from '@jest/globals';
import { storeContract } from 'nestjs-webauthn/testing';
import { TypeOrmStore, webauthnEntities, webauthnMigrations } from 'nestjs-webauthn/typeorm';
import { DataSource, type DataSourceOptions, type EntityManager } from 'typeorm';
import {
  enrol,
  inAMinute,
  knownUser,
  newEntry,
  newLink,
  newUser,
  race,
  randomKey,
} from '../../packages/testing/src/contract/records.js';

/** Declares the tests that hold on every database. `options` must name an empty one. */
export function testTypeOrmStore(options: DataSourceOptions) {
  const db = new DataSource({
    ...options,
    entities: webauthnEntities,
    migrations: webauthnMigrations,
  });
  const store = new TypeOrmStore(db);
  const accounts = async (id: string) =>
    (await db.query(`SELECT id FROM accounts WHERE id = '${id}'`)).length;
  const addAccount = (manager: EntityManager, id: string) =>
    manager.query(`INSERT INTO accounts (id) VALUES ('${id}')`);

  beforeAll(async () => {
    await db.initialize();
    await db.runMigrations();
    await db.query('CREATE TABLE accounts (id varchar(32) PRIMARY KEY)');
  });
  afterAll(() => db.destroy());

  for (const { name, run } of storeContract) it(name, () => run(store));

  it('leaves the schema builder nothing to change after the migration', async () => {
    const { upQueries } = await db.driver.createSchemaBuilder().log();
    expect(upQueries.map(({ query }) => query)).toEqual([]);
  });

  it("commits the app's user with the credential, or rolls it back", async () => {
    const entry = newEntry(newUser());
    const signUp = (id: string, finish: () => Promise<typeof entry>) =>
      store.createAccount(async (manager) => {
        await addAccount(manager, id);
        return finish();
      });
    expect(await signUp('kept', async () => entry)).toBe('added');
    expect(await signUp('taken', async () => entry)).toBe('credential_taken');
    const error = new Error('refused');
    await expect(signUp('thrown', () => Promise.reject(error))).rejects.toBe(error);
    expect(await Promise.all(['kept', 'taken', 'thrown'].map(accounts))).toEqual([1, 0, 0]);
  });

  it('keeps an operation that outlives createUser out of later transactions', async () => {
    const key = randomKey();
    let resume = () => {};
    let late: Promise<void> | undefined;
    await store.createAccount(async () => {
      late = new Promise<void>((resolve) => (resume = resolve)).then(() =>
        store.saveCeremony(key, '{}', inAMinute()),
      );
      return newEntry(newUser());
    });
    const failing = store.createAccount(async () => {
      resume();
      await new Promise((resolve) => setTimeout(resolve, 20));
      throw new Error('refused');
    });
    await expect(failing).rejects.toThrow('refused');
    await late;
    expect(await store.takeCeremony(key)).toBe('{}');
  });

  it('holds the limit across two stores on one DataSource', async () => {
    const user = await knownUser(store);
    const second = new TypeOrmStore(db);
    const outcomes = await race(10, (index) =>
      (index % 2 ? store : second).addCredential(newEntry(user), { limit: 1 }),
    );
    expect(outcomes.filter((outcome) => outcome === 'added')).toHaveLength(1);
  });

  it('adds no credential for a user who has been erased', async () => {
    const user = await knownUser(store);
    await store.eraseUser(user.userId);
    await expect(enrol(store, user)).rejects.toMatchObject({ code: 'user_not_found' });
    expect(await store.listCredentials(user)).toEqual([]);
  });

  it('sweeps expired ceremonies as fast as they arrive, and spares the others', async () => {
    const live = randomKey();
    await store.saveCeremony(live, '{}', inAMinute());
    await race(300, async () => {
      for (let count = 0; count < 10; count++) await store.saveCeremony(randomKey(), '{}', 1);
    });
    expect(await db.getRepository('webauthn_ceremonies').count()).toBeLessThan(1000);
    expect(await store.takeCeremony(live)).toBe('{}');
  });

  it('sweeps expired links', async () => {
    const [expired, live] = [newLink(newUser(), { expiresAt: 1 }), newLink(newUser())];
    await store.saveLink(live);
    await store.saveLink(expired);
    await new TypeOrmStore(db).saveLink(newLink(newUser()));
    expect(await store.findLink(expired.key)).toBeNull();
    expect(await store.findLink(live.key)).toEqual(live);
  });

  it('drops its tables when the migration is undone, and can make them again', async () => {
    await db.undoLastMigration();
    const runner = db.createQueryRunner();
    const left = await runner.getTables(db.entityMetadatas.map(({ tablePath }) => tablePath));
    await runner.release();
    expect(left).toEqual([]);
    await db.runMigrations();
    expect(await store.ensureSecret('fresh')).toBe('fresh');
  });

  return { db, store, accounts, addAccount };
}
