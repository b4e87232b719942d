import { SqlStore, type SqlStoreOptions } from '../../sql/src/internal.js';
import type { PrismaClientLike, PrismaQueryable } from './client.js';
import { prismaDriver, type PrismaDatabase } from './driver.js';

/** The settings of a {@link PrismaStore}. */
export interface PrismaStoreOptions extends PrismaDatabase, SqlStoreOptions {}

/**
 * Keeps everything in the app's PostgreSQL, MySQL, MariaDB or SQLite database, through Prisma 6 or
 * 7. A sign-up's transaction is a `Prisma.TransactionClient`. On SQLite, and with `poolSize: 1`, it
 * is the client itself, so the user provider needs `remove`.
 *
 * @example
 * store: new PrismaStore(prisma, { dialect: 'postgres' })
 */
export class PrismaStore extends SqlStore<PrismaQueryable> {
  constructor(client: PrismaClientLike, options: PrismaStoreOptions) {
    // A copy, so that a call with no options is told which dialect to pass.
    super(prismaDriver(client, { ...options }), options);
  }
}
