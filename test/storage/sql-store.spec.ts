import { beforeAll, describe, expect, it, jest } from '@jest/globals';
import libsql from 'libsql';
import { SqlStore, pgDriver, schemaSql } from 'nestjs-webauthn/sql';
import {
  TypeOrmStore,
  webauthnEntities,
  webauthnEntitiesFor,
  webauthnMigrations,
} from 'nestjs-webauthn/typeorm';
import { logIn } from 'nestjs-webauthn/testing';
import pg from 'pg';
import { DataSource } from 'typeorm';
import { enrol, knownUser } from '../../packages/testing/src/contract/records.js';
import { startApp } from '../support/app.js';
import { MARIADB, POSTGRES, describeWithServer } from '../support/servers.js';
import { keepsTheContract, signsUpSafely } from './driver-suite.js';
import { openDatabase } from './open-database.js';

const sqlite = { type: 'better-sqlite3', driver: libsql, database: ':memory:' };

const onTypeOrm = (options) => async (poolSize) => {
  const db = await openDatabase({ ...options(), poolSize });
  return {
    store: new TypeOrmStore(db),
    run: (sql, on = db) => on.query(sql),
    close: () => db.destroy(),
  };
};

describe('TypeORM on SQLite', () =>
  signsUpSafely(
    onTypeOrm(() => sqlite),
    { isSqlite: true },
  ));

describeWithServer(MARIADB, 'TypeORM on MariaDB', (server) => {
  signsUpSafely(onTypeOrm(() => ({ type: 'mariadb', url: server.url })));
});

describeWithServer(POSTGRES, 'on PostgreSQL', (server) => {
  const poolOf = (database, max = 10) =>
    new pg.Pool({ connectionString: server.url.replace(/postgres$/, database), max });
  async function sending(database, sql) {
    const pool = poolOf(database);
    return (await pool.query(sql).finally(() => pool.end())).rows;
  }
  beforeAll(async () => {
    for (const name of ['plain', 'empty', 'two'])
      await sending('postgres', `CREATE DATABASE ${name}`);
    await sending('plain', schemaSql('postgres') + schemaSql('postgres', { tablePrefix: 'shop_' }));
  });

  describe('TypeORM', () =>
    signsUpSafely(onTypeOrm(() => ({ type: 'postgres', url: server.url }))));

  describe('a plain pool', () => {
    async function open(poolSize) {
      const pool = poolOf('plain', poolSize);
      const run = async (sql, on = pool) => (await on.query(sql)).rows;
      return { store: new SqlStore(pgDriver(pool)), run, close: () => pool.end() };
    }
    keepsTheContract(open);
    signsUpSafely(open);

    it('keeps two stores with different prefixes apart', async () => {
      const pool = poolOf('plain');
      const [own, shop] = [{}, { tablePrefix: 'shop_' }].map(
        (options) => new SqlStore(pgDriver(pool), options),
      );
      const { key } = await enrol(shop, await knownUser(shop));
      expect([await own.findCredential(key), (await shop.findCredential(key)).key]).toEqual([
        null,
        key,
      ]);
      await pool.end();
    });

    it('sends four statements for a login', async () => {
      const pool = poolOf('plain');
      const { member, browser } = await startApp({ store: new SqlStore(pgDriver(pool)) });
      const { authenticator } = await member('counted');
      const enter = () => logIn(browser(), authenticator);
      await enter();
      const query = jest.spyOn(pool, 'query');
      expect((await enter()).status).toBe(201);
      expect(query.mock.calls.map(([sql]) => sql.trim().slice(0, 30))).toHaveLength(4);
      await pool.end();
    });

    it('names the mend for a missing table', async () => {
      const pool = poolOf('empty');
      await expect(new SqlStore(pgDriver(pool)).findLink('a')).rejects.toThrow(
        /table is missing.*schemaSql\('postgres'\)/,
      );
      await pool.end();
    });
  });

  it('lets two TypeORM stores share a schema, and the first keeps its index names', async () => {
    for (const [entityPrefix, entities] of [
      ['one_', webauthnEntities],
      ['two_', webauthnEntitiesFor('two_')],
    ]) {
      const db = await new DataSource({
        type: 'postgres',
        url: server.url.replace(/postgres$/, 'two'),
        entityPrefix,
        entities,
        migrations: webauthnMigrations,
        migrationsTableName: `${entityPrefix}migrations`,
        migrationsRun: true,
      }).initialize();
      const store = new TypeOrmStore(db);
      await enrol(store, await knownUser(store));
      expect(await store.scanCredentials('', 9)).toHaveLength(1);
      expect((await db.driver.createSchemaBuilder().log()).upQueries).toEqual([]);
      await db.destroy();
    }
    const indexes = await sending(
      'two',
      "SELECT indexname FROM pg_indexes WHERE indexname LIKE '%webauthn_links_user_hash' ORDER BY 1",
    );
    expect(indexes.map(({ indexname }) => indexname)).toEqual([
      'two_webauthn_links_user_hash',
      'webauthn_links_user_hash',
    ]);
  });
});

describe('a setting of SqlStore', () => {
  it('is refused with its mend', () => {
    expect(() => new SqlStore({ dialect: 'mssql' })).toThrow(
      /"mssql" is not supported.*"postgres"/,
    );
    expect(() => schemaSql('postgres', { tablePrefix: 'a; DROP' })).toThrow('tablePrefix may have');
    expect(() => schemaSql('postgres', { tablePrefix: '1x' })).toThrow('not begin with a digit');
  });
});
