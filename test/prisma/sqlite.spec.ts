import { createPrivateKey } from 'node:crypto';
import { copyFileSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, it, jest } from '@jest/globals';
import libsql from 'libsql';
import { EnrollmentLinkUserEntityGuesser } from 'nestjs-webauthn';
import { addPasskey, logIn } from 'nestjs-webauthn/testing';
import {
  inAMinute,
  newEntry,
  newUser,
  randomKey,
} from '../../packages/testing/src/contract/records.js';
import { outcome } from '../safety/steps.js';
import { keepsTheContract, signsUpSafely } from '../storage/driver-suite.js';
import { openDatabase } from '../storage/open-database.js';
import { optionsAt } from '../support/answers.js';
import { device, startApp } from '../support/app.js';
import { appOn, describeWithPrisma, generate, load } from './clients.js';
import { namesTheMend, sharesWithTypeOrm, signsUpThroughModels } from './prisma-suite.js';

/** libsql with the two members that it lacks of better-sqlite3, which would have to be compiled. */
function BetterSqlite3(file) {
  const db = new libsql(file);
  const prepare = db.prepare.bind(db);
  db.prepare = (sql) => {
    const statement = prepare(sql);
    const bind = (values) => ({
      reader: statement.columns().length > 0,
      columns: () => statement.columns(),
      run: () => statement.run(values),
      raw: () => ({ all: () => statement.raw().all(values) }),
    });
    return Object.assign(statement, { bind });
  };
  return db;
}

const ADAPTERS = {
  libsql: () => load(7, '@prisma/adapter-libsql').PrismaLibSql,
  'better-sqlite3': () => {
    jest.doMock('better-sqlite3', () => BetterSqlite3);
    return load(7, '@prisma/adapter-better-sqlite3').PrismaBetterSqlite3;
  },
};

describeWithPrisma('PrismaStore on SQLite, with Prisma 7', () => {
  let PrismaClient, folder;
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'webauthn-prisma-'));
    PrismaClient = await generate(7, 'sqlite');
  }, 120_000);
  afterAll(() => rmSync(folder, { recursive: true }));

  function openFile(name, file, options = {}) {
    const adapter = new (ADAPTERS[name]())({ url: `file:${join(folder, file)}` });
    return appOn(new PrismaClient({ adapter }), { dialect: 'sqlite', ...options });
  }

  describe.each(Object.keys(ADAPTERS))('through the adapter for %s', (name) => {
    const open = async (_poolSize?, options?) => openFile(name, name, options);
    const typeOrmOptions = () => ({
      type: 'better-sqlite3',
      driver: libsql,
      database: join(folder, name),
      enableWAL: true,
    });
    beforeAll(async () => (await openDatabase(typeOrmOptions())).destroy());

    keepsTheContract(open);
    signsUpSafely(open, { isSqlite: true, lends: false, crowds: name === 'libsql' });
    signsUpThroughModels(open);
    sharesWithTypeOrm(open, typeOrmOptions);
    namesTheMend(open);

    it("keeps a ceremony spent when the app's open transaction is rolled back", async () => {
      const { store, client, close } = await open();
      const key = randomKey();
      await store.saveCeremony(key, 'once', inAMinute());
      let taken;
      const failing = client.$transaction(async () => {
        taken = store.takeCeremony(key);
        await sleep(100);
        throw new Error('Out of stock.');
      });
      await expect(failing).rejects.toThrow('Out of stock.');
      expect([await taken, await store.takeCeremony(key).finally(close)]).toEqual(['once', null]);
    });

    it('undoes no write of the app when it refuses a passkey that is taken', async () => {
      const { store, run, close } = await open();
      await run('CREATE TABLE orders (id integer)');
      const entry = newEntry(newUser());
      await store.createAccount(async () => entry);
      let verdict;
      let done = 0;
      const refused = store.createAccount(async () => entry).then((said) => (verdict = said));
      while (!verdict && done < 1000) await run(`INSERT INTO orders VALUES (${done++})`);
      expect([await refused, (await run('SELECT id FROM orders').finally(close)).length]).toEqual([
        'credential_taken',
        done,
      ]);
    });
  });

  it('opens all of a database written by version 0.1.0', async () => {
    const original = new URL('../storage/fixtures/v1/store.sqlite', import.meta.url);
    const { passkeys, linkToken, decoys } = JSON.parse(
      readFileSync(new URL('client.json', original), 'utf8'),
    );
    copyFileSync(original, join(folder, 'v1'));
    const { store, client, close } = openFile('libsql', 'v1');
    const findBy = (column) => async (value) =>
      (await client.$queryRawUnsafe(`SELECT * FROM accounts WHERE ${column} = ?`, value))[0] ??
      null;
    const byLink = {
      optionsPath: '/enrol/options',
      resultPath: '/enrol',
      userEntityGuesser: EnrollmentLinkUserEntityGuesser,
      access: ['PUBLIC_ACCESS'],
    };
    const { browser } = await startApp({
      store,
      userProvider: { findById: findBy('id'), findByName: findBy('name'), describe: (row) => row },
      firewall: {},
      enrollmentLinks: { url: '/recover' },
      controllers: { creation: { byLink } },
    });

    const owner = { rpId: 'localhost', userId: '1' };
    expect(await store.listCredentials(owner)).toMatchObject(
      passkeys.map(({ label, credential: { id, signCount } }) => ({ id, label, signCount })),
    );
    expect(await store.ensureHandle(owner, 'another')).toBe(passkeys[0].credential.userHandle);
    for (const { settings, credential } of passkeys) {
      const key = device(settings);
      const privateKey = createPrivateKey({ key: credential.privateKey, format: 'jwk' });
      key.credentials.push({ ...credential, privateKey });
      expect(await outcome(logIn(browser(), key))).toBe('201');
    }
    const { allowCredentials } = await optionsAt(browser(), '/login', { username: 'nobody' });
    expect(allowCredentials).toEqual(decoys);
    const enrol = () =>
      outcome(addPasskey(browser(), device(), { resultPath: '/enrol', token: linkToken }));
    expect([await enrol(), await enrol()]).toEqual(['201', '403 link_invalid']);
    await close();
  });
});
