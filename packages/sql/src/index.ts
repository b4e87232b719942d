export type { SqlConnection, SqlDialect, SqlDriver, SqlValue } from './driver.js';
export { pgDriver, type PgQueryable } from './pg-driver.js';
export { schemaSql } from './schema.js';
export { SqlStore, type SqlStoreOptions } from './sql-store.js';
