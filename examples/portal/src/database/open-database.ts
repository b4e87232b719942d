import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'libsql';
import { guardLibsql } from 'nestjs-webauthn/typeorm';
import { DataSource, type DataSourceOptions } from 'typeorm';
import { STORE_TIMEOUT, type DatabaseLocation } from '../settings.js';
import { migrate } from './migrate.js';

/** A set of tables, and the file that holds them on SQLite. */
export interface Schema extends Pick<
  DataSourceOptions,
  'entities' | 'migrations' | 'migrationsTableName'
> {
  file: string;
}

function optionsFor(location: DatabaseLocation, { file, ...schema }: Schema): DataSourceOptions {
  if (location.type === 'sqlite') {
    return {
      ...schema,
      type: 'better-sqlite3',
      // The same API and file format, and it installs without a compiler.
      driver: Database,
      database: join(location.folder, file),
      // No timer runs while the driver waits for a lock, and a request may wait more than once.
      timeout: STORE_TIMEOUT / 2,
    };
  }
  const { type, url } = location;
  return type === 'postgres'
    ? { ...schema, type, url, connectTimeoutMS: STORE_TIMEOUT }
    : { ...schema, type, url, connectTimeout: STORE_TIMEOUT, charset: 'utf8mb4' };
}

/** Connects, and brings the schema up to date. */
export async function openDatabase(
  location: DatabaseLocation,
  schema: Schema,
): Promise<DataSource> {
  if (location.type === 'sqlite') mkdirSync(location.folder, { recursive: true, mode: 0o700 });
  const database = await new DataSource(optionsFor(location, schema)).initialize();
  guardLibsql(database);
  await migrate(database);
  return database;
}
