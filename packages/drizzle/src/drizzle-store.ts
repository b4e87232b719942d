import { SqlStore, type SqlStoreOptions } from '../../sql/src/internal.js';
import { drizzleDriver } from './driver.js';

/** What `drizzle()` returns, whatever its schema. */
export interface DrizzleDatabase {
  transaction(work: never): unknown;
}

/**
 * Keeps everything in the app's Drizzle database: PostgreSQL, MySQL, MariaDB or SQLite.
 * `webauthnTables` gives the tables. A sign-up's transaction is Drizzle's own. On SQLite it is the
 * database itself, so the user provider needs `remove`.
 *
 * @example
 * store: new DrizzleStore(db)
 */
export class DrizzleStore extends SqlStore {
  constructor(db: DrizzleDatabase, options?: SqlStoreOptions) {
    super(drizzleDriver(db), options);
  }
}
