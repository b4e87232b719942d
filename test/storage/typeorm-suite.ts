import { afterAll, beforeAll, expect, it } from '@jest/globals';
import { logIn, signUp, storeContract } from 'nestjs-webauthn/testing';
import { TypeOrmStore } from 'nestjs-webauthn/typeorm';
import { EntityManager, type DataSource, type DataSourceOptions } from 'typeorm';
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
import { answerAt, outcomeOf, submit } from '../support/answers.js';
import { device, startApp } from '../support/app.js';
import { openDatabase } from './open-database.js';

/** Declares the tests that hold on every database. `options` must name an empty one. */
export function testTypeOrmStore(options: () => DataSourceOptions) {
  let db: DataSource, store: TypeOrmStore;
  const accounts = async (id: string) =>
    (await db.query(`SELECT id FROM accounts WHERE id = '${id}'`)).length;
  const addAccount = (manager: EntityManager, id: string) =>
    manager.query(`INSERT INTO accounts (id) VALUES ('${id}')`);

  beforeAll(async () => {
    db = await openDatabase(options());
    store = new TypeOrmStore(db);
    await db.query('CREATE TABLE accounts (id varchar(32) PRIMARY KEY)');
  });
  afterAll(() => db?.destroy());

  for (const { name, run } of storeContract) it(name, () => run(store));

  it('says which migrations to run when a table is missing', async () => {
    const { tableName } = db.getMetadata('webauthn_links');
    await db.query(`ALTER TABLE ${tableName} RENAME TO moved_links`);
    const failure = await store.findLink(randomKey()).catch((error) => error);
    await db.query(`ALTER TABLE moved_links RENAME TO ${tableName}`);
    expect(failure.message).toContain('webauthnMigrations');
  });

  it('leaves the schema builder nothing to change after the migration', async () => {
    const { upQueries } = await db.driver.createSchemaBuilder().log();
    expect(upQueries.map(({ query }) => query)).toEqual([]);
  });

  it("commits the app's user with the credential, or rolls it back", async () => {
    const entry = newEntry(newUser());
    const create = (id: string, finish: () => Promise<typeof entry>) =>
      store.createAccount(async (manager) => {
        await addAccount(manager, id);
        return finish();
      });
    expect(await create('kept', async () => entry)).toBe('added');
    expect(await create('taken', async () => entry)).toBe('credential_taken');
    const error = new Error('refused');
    await expect(create('thrown', () => Promise.reject(error))).rejects.toBe(error);
    expect(await Promise.all(['kept', 'taken', 'thrown'].map(accounts))).toEqual([1, 0, 0]);
  });

  it("leaves no transaction open when the app's subscriber throws at its start", async () => {
    const runners = [];
    db.subscribers.push({
      afterTransactionStart({ queryRunner }) {
        runners.push(queryRunner);
        throw new Error('No tenant.');
      },
    });
    const erased = store.eraseUser('nobody').finally(() => db.subscribers.pop());
    await expect(erased).rejects.toThrow('No tenant.');
    expect(runners.map((runner) => runner.isTransactionActive)).toEqual([false]);
  });

  /** An app whose users are rows of `accounts`. Only a rollback can undo its `create`. */
  function startOnDatabase(afterInsert: (manager: EntityManager) => unknown = () => {}) {
    const find = async (id: string) => ((await accounts(id)) ? { id, name: id } : null);
    const userProvider = {
      findById: find,
      findByName: find,
      describe: (user) => user,
      async create({ name }, { transaction }) {
        await addAccount(transaction, name);
        await afterInsert(transaction);
        return { id: name, name };
      },
    };
    return startApp({ store, userProvider });
  }

  it("hands the transaction's EntityManager to the app in a sign-up over HTTP", async () => {
    const seen: unknown[] = [];
    const { browser } = await startOnDatabase((manager) =>
      seen.push(manager instanceof EntityManager, manager.queryRunner?.isTransactionActive),
    );
    const [authenticator, agent] = [device(), browser()];
    expect(outcomeOf(await signUp(browser(), authenticator, { username: 'ada' }))).toBe('201');
    expect(seen).toEqual([true, true]);
    await logIn(agent, authenticator);
    expect((await agent.get('/me').expect(200)).body.user.name).toBe('ada');
  });

  it('leaves no user behind when a sign-up over HTTP fails after the insert', async () => {
    let inserted = 0;
    const { browser } = await startOnDatabase(() => {
      throw new Error(`Insert ${++inserted} has no welcome mail.`);
    });
    const { status } = await signUp(browser(), device(), { username: 'undone' });
    expect(status).toBeGreaterThanOrEqual(400);
    expect([inserted, await accounts('undone')]).toEqual([1, 0]);
  });

  it('gives a username to one of several simultaneous sign-ups', async () => {
    const { browser } = await startOnDatabase(() => new Promise((done) => setTimeout(done, 100)));
    const ready = await race(6, async () => {
      const agent = browser();
      return { agent, json: await answerAt(agent, device(), '/register', { username: 'wanted' }) };
    });
    const replies = await Promise.all(
      ready.map(({ agent, json }) => submit(agent, '/register', json)),
    );
    expect(replies.map(outcomeOf).sort()).toEqual(['201', ...Array(5).fill('409 username_taken')]);
    expect(await store.listCredentials({ rpId: 'localhost', userId: 'wanted' })).toHaveLength(1);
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

  it('drops the oldest ceremonies past the cap although none has expired', async () => {
    const table = db.getRepository('webauthn_ceremonies');
    await table.clear();
    const instances = [1, 2].map(() => new TypeOrmStore(db, { maxCeremonies: 100 }));
    const [keys, start] = [Array.from({ length: 1200 }, randomKey), Date.now() + 3_600_000];
    for (let at = 0; at < keys.length; at += 8) {
      await race(8, (n) => instances[n % 2].saveCeremony(keys[at + n], '{}', start + at + n));
    }
    const left = (await table.find()).map((row) => row.ceremony_key);
    expect(left.length).toBeLessThan(250);
    expect(left).toEqual(expect.arrayContaining(keys.slice(-100)));
    expect(left).not.toContain(keys[0]);
  });

  it('keeps a short-lived ceremony once a full table has room again', async () => {
    const table = db.getRepository('webauthn_ceremonies');
    await table.clear();
    await race(1000, (n) => store.saveCeremony(randomKey(), '{}', Date.now() + 3_600_000 + n));
    const [capped, key] = [new TypeOrmStore(db, { maxCeremonies: 900 }), randomKey()];
    await capped.saveCeremony(randomKey(), '{}', inAMinute());
    expect(await table.count()).toBeLessThan(1000);
    await table.clear();
    await capped.saveCeremony(key, '{}', inAMinute());
    // Enough for another sweep, and too few for another look at the cap.
    await race(70, () => capped.saveCeremony(randomKey(), '{}', inAMinute()));
    expect(await capped.takeCeremony(key)).toBe('{}');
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

  return { opened: () => ({ db, store }), accounts, addAccount };
}
