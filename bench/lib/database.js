import { DataSource } from 'typeorm';
import { webauthnEntities, webauthnMigrations } from '../../dist/esm/typeorm/src/index.js';

export function connect(url, more = {}) {
  const schema = {
    entities: webauthnEntities,
    migrations: webauthnMigrations,
    migrationsRun: true,
  };
  return new DataSource({ type: 'postgres', url, ...schema, ...more }).initialize();
}

/** Makes a database with the store's tables and the app's `accounts`, numbered from 1. */
export async function createDatabase(server, accounts) {
  const admin = await connect(server.url, { migrationsRun: false });
  await admin.query(`CREATE DATABASE with_${accounts}`);
  await admin.destroy();
  const url = server.url.replace(/\w+$/, `with_${accounts}`);
  const db = await connect(url);
  await db.query('CREATE TABLE accounts (id integer PRIMARY KEY, name text NOT NULL)');
  await db.query(
    `INSERT INTO accounts SELECT n, 'user' || n FROM generate_series(1, ${accounts}) n`,
  );
  return { db, url };
}

export function usersIn(db) {
  return {
    findById: async (id) => (await db.query('SELECT * FROM accounts WHERE id = $1', [id]))[0],
    findByName: async () => null,
    describe: (user) => user,
  };
}

/** The credential ID, and the user handle, of an account: 18 bytes that SQL can make too. */
export function idOf(account) {
  return Buffer.from(String(account).padStart(18, '0')).toString('base64url');
}
