import { afterEach, describe, expect, it } from '@jest/globals';
import libsql from 'libsql';
import { MemoryStore, UserEntityRepository } from 'nestjs-webauthn';
import {
  fromSimpleWebAuthn,
  fromSymfonyRecord,
  fromSymfonyRow,
  fromU2f,
} from 'nestjs-webauthn/core';
import { logIn } from 'nestjs-webauthn/testing';
import { TypeOrmStore, webauthnEntities, webauthnMigrations } from 'nestjs-webauthn/typeorm';
import { DataSource } from 'typeorm';
import { startApp } from '../support/app.js';
import { enrolElsewhere, source } from './old-server.js';

let db: DataSource | undefined;
afterEach(async () => {
  if (db?.isInitialized) await db.destroy();
});

async function sqliteStore() {
  db = await new DataSource({
    type: 'better-sqlite3',
    driver: libsql,
    database: ':memory:',
    entities: webauthnEntities,
    migrations: webauthnMigrations,
    migrationsRun: true,
  }).initialize();
  return new TypeOrmStore(db);
}

async function startWithUsers(store, options = {}) {
  const app = await startApp({ store, ...options });
  for (const name of ['ada', 'bob']) await app.users.create({ id: name, name });
  /** Who is logged in after this attempt, if anyone. */
  async function userAfter(authenticator, username?: string) {
    const browser = app.browser();
    await logIn(browser, authenticator, { username });
    return (await browser.get('/me')).body.user?.id ?? null;
  }
  const recordsOf = (userId: string) => store.listCredentials({ rpId: source.rpId, userId });
  return { ...app, userAfter, recordsOf };
}

const toAda = { userId: () => 'ada' };
const toOwner = { userId: async (row) => row.owner };
const rowOf = async (owner: string, handle?: string) => ({
  ...(await enrolElsewhere(handle)).record,
  owner,
});

describe.each([
  ['MemoryStore', async () => new MemoryStore()],
  ['SQLite', sqliteStore],
])('importing into %s', (_, newStore) => {
  it.each([
    ['symfonyRecord', fromSymfonyRecord],
    ['symfonyRow', fromSymfonyRow],
    ['simpleWebAuthn', fromSimpleWebAuthn],
    ['authJs', fromSimpleWebAuthn],
    ['betterAuth', fromSimpleWebAuthn],
    ['u2f', fromU2f],
  ])('logs its owner in, and nobody else, with a %s row', async (kind, from) => {
    const app = await startWithUsers(await newStore());
    const { authenticator, rows } = await enrolElsewhere();
    const convert = (row) => from(row, source);
    const report = await app.service.importCredentials([rows[kind]], { ...toAda, convert });

    expect(report).toEqual({ imported: 1, skipped: 0, refused: [] });
    expect(await app.userAfter(authenticator, 'ada')).toBe('ada');
    expect(await app.userAfter(authenticator)).toBe('ada');
    const browser = app.browser();
    const { body } = await browser.post('/login/options').send({ username: 'bob' });
    const credentialId = authenticator.credentials[0].id;
    await browser.post('/login').send(authenticator.get(body, { credentialId })).expect(401);
  });

  it("keeps a record with no handle to its owner, whoever's handle the response claims", async () => {
    const store = await newStore();
    const app = await startWithUsers(store);
    const [{ authenticator, record }, bobs] = [await enrolElsewhere(), await rowOf('bob')];
    await app.service.importCredentials(
      [{ ...record, userHandle: '', owner: 'ada' }, bobs],
      toOwner,
    );
    authenticator.credentials[0].userHandle = bobs.userHandle;

    expect(await app.userAfter(authenticator)).toBe('ada');
    expect(await store.findUserIdByHandle(source.rpId, '')).toBeNull();
    expect((await app.app.get(UserEntityRepository).findOneByUserId('ada'))?.id).toHaveLength(43);
  });

  it("adopts a user's first old handle, and keeps the others working", async () => {
    const app = await startWithUsers(await newStore());
    const old = [await enrolElsewhere(), await enrolElsewhere()];
    await app.service.importCredentials(
      old.map(({ record }) => record),
      toAda,
    );

    for (const { authenticator, record } of old) {
      const entity = await app.app.get(UserEntityRepository).findOneByUserHandle(record.userHandle);
      expect(entity).toMatchObject({ userId: 'ada', id: old[0].record.userHandle });
      expect(await app.userAfter(authenticator)).toBe('ada');
    }
  });

  it('reports each refused row and imports the rest, as the dry run predicts', async () => {
    const store = await newStore();
    const app = await startWithUsers(store, { limits: { credentialsPerUser: 2 } });
    const [first, other] = [await rowOf('ada', 'hers'), await rowOf('bob')];
    const cases: [unknown, string?, string?][] = [
      [first],
      [first],
      [{ ...first, owner: 'bob' }, 'credential_taken', 'another user'],
      [{ ...first, publicKey: other.publicKey }, 'credential_taken', 'another public key'],
      [await rowOf('bob', 'hers'), 'user_handle_mismatch', '"ada"'],
      [await rowOf('eve'), 'user_not_found', '"eve"'],
      [{ ...other, owner: null }, 'user_not_found', 'no user'],
      [{ ...other, rpId: 'example.org' }, 'rp_id_mismatch', '"example.org"'],
      [{ ...other, publicKey: 'AAAA' }, 'record_invalid', '"publicKey"'],
      [null, 'record_invalid', '"convert"'],
      [await rowOf('ada')],
      [await rowOf('ada'), 'too_many_credentials', 'credentialsPerUser'],
      [other],
    ];
    async function* rows() {
      for (const [row] of cases) yield row;
    }
    const refused = cases.flatMap(([, code, cause = ''], index) =>
      code ? [{ index, code, cause: expect.stringContaining(cause) }] : [],
    );
    const run = (dryRun: boolean) => app.service.importCredentials(rows(), { ...toOwner, dryRun });

    const predicted = await run(true);
    expect(predicted).toEqual({ imported: 3, skipped: 1, refused });
    expect(await store.scanCredentials('', 10)).toEqual([]);
    expect(await store.findUserIdByHandle(source.rpId, first.userHandle)).toBeNull();
    expect(await run(false)).toEqual(predicted);
    for (const dryRun of [true, false]) {
      expect(await run(dryRun)).toEqual({ imported: 0, skipped: 4, refused });
    }
  });

  it('leaves a credential that has since been used as it is', async () => {
    const app = await startWithUsers(await newStore());
    const { authenticator, record } = await enrolElsewhere();
    await app.service.importCredentials([record], toAda);
    await app.userAfter(authenticator);
    await app.service.importCredentials([record], toAda);
    expect(await app.recordsOf('ada')).toMatchObject([{ signCount: 1 }]);
  });

  it('imports each row once when two runs overlap', async () => {
    const { service } = await startWithUsers(await newStore());
    const rows = [await rowOf('ada'), await rowOf('ada'), await rowOf('bob')];
    const [a, b] = await Promise.all([1, 2].map(() => service.importCredentials(rows, toOwner)));
    expect([a.imported + b.imported, a.skipped + b.skipped]).toEqual([3, 3]);
  });

  it('keeps label and dates, but no claim of trust and no stray member', async () => {
    const app = await startWithUsers(await newStore());
    const attestation = { format: 'packed', type: 'basic', trusted: true };
    await app.service.importCredentials([{ ...(await rowOf('ada')), attestation }], {
      ...toOwner,
      label: () => 'Blue key',
      createdAt: () => new Date(1000),
      lastUsedAt: () => 2000,
    });
    const [stored] = await app.recordsOf('ada');
    expect(stored).toMatchObject({ label: 'Blue key', createdAt: 1000, lastUsedAt: 2000 });
    expect(stored.attestation).toEqual({ ...attestation, trusted: false });
    expect(stored).not.toHaveProperty('owner');
  });
});

describe('an import', () => {
  it.each<[string, object]>([
    ['label', { label: () => 'x'.repeat(101) }],
    ['createdAt', { createdAt: () => new Date('never') }],
    ['lastUsedAt', { lastUsedAt: () => '01/02/2024' }],
    ['JSON', { convert: () => JSON.parse('{') }],
  ])('refuses a row with a bad %s', async (name, options) => {
    const { service } = await startWithUsers(new MemoryStore());
    const report = await service.importCredentials([await rowOf('ada')], { ...toAda, ...options });
    const cause = expect.stringContaining(name);
    expect(report.refused).toEqual([{ index: 0, code: 'record_invalid', cause }]);
  });

  it('stores each row before it reads the next, and stops when the store goes down', async () => {
    const { service } = await startWithUsers(await sqliteStore());
    let storedBeforeOutage = 0;
    async function* rows() {
      yield await rowOf('ada');
      storedBeforeOutage = (await service.listCredentials('ada')).length;
      await db?.destroy();
      yield await rowOf('bob');
    }
    await expect(service.importCredentials(rows(), toOwner)).rejects.toMatchObject({
      code: 'store_unavailable',
    });
    expect(storedBeforeOutage).toBe(1);
  });
});
