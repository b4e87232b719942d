import { configurationError } from '../../core/src/internal.js';
import type { SqlConnection, SqlDialect, SqlDriver } from '../../sql/src/internal.js';
import { checkClient, isOnLibsql, type PrismaClientLike, type PrismaQueryable } from './client.js';

/** What Prisma does not tell of its database. */
export interface PrismaDatabase {
  /** The kind of database. MariaDB is `mysql`. */
  dialect: SqlDialect;
  /** How many connections the client's pool has. Sign-ups hold at most half. Default: 2. */
  poolSize?: number;
  /**
   * The PostgreSQL schema of the tables. Prisma's adapter does not apply its own to raw SQL.
   * Default: the connection's `search_path`.
   */
  schema?: string;
}

/** Prisma's own 2 and 5 seconds would refuse work that `limits.storeTimeout` allows. */
const BACKSTOP_MS = 600_000;

function connectionOf(client: PrismaQueryable): SqlConnection {
  return {
    query: async (sql, values) => client.$queryRawUnsafe(sql, ...values),
    execute: async (sql, values) => client.$executeRawUnsafe(sql, ...values),
  };
}

/** Statements that wait for the app's open transaction, whose rollback would otherwise undo them. */
function apart(transaction: SqlDriver['transaction']): SqlConnection {
  return {
    query: (sql, values) => transaction((connection) => connection.query(sql, values)),
    execute: (sql, values) => transaction((connection) => connection.execute(sql, values)),
  };
}

function checkSettings({ dialect, poolSize = 2, schema }: PrismaDatabase): void {
  if (!Number.isSafeInteger(poolSize) || poolSize < 1) {
    throw configurationError('store', 'poolSize must be a whole number, 1 or more.');
  }
  if (schema === undefined) return;
  if (dialect !== 'postgres' || typeof schema !== 'string' || !/^[\w-]+$/.test(schema)) {
    const mend = 'schema is for PostgreSQL, and may have letters, digits, "_" and "-".';
    throw configurationError('store', mend);
  }
}

export function prismaDriver(
  client: PrismaClientLike,
  database: PrismaDatabase,
): SqlDriver<PrismaQueryable> {
  const { dialect, poolSize, schema } = database;
  checkClient(client, dialect);
  checkSettings(database);
  const isSqlite = dialect === 'sqlite';
  const options = {
    maxWait: BACKSTOP_MS,
    timeout: BACKSTOP_MS,
    ...(!isSqlite && { isolationLevel: 'ReadCommitted' }),
  };
  // Prisma itself refuses a transaction client that the app still holds after a time-out.
  const transaction: SqlDriver<PrismaQueryable>['transaction'] = (work) =>
    client.$transaction((inner) => work(connectionOf(inner), inner), options);
  return {
    ...(isSqlite && !isOnLibsql(client) ? apart(transaction) : connectionOf(client)),
    dialect,
    client,
    poolSize,
    transaction,
    // With one connection, the app's own queries would join the sign-up's transaction or wait for it.
    lendsTransactions: !isSqlite && poolSize !== 1,
    quote: (table) => (schema ? `"${schema}".${table}` : table),
    schemaAdvice:
      'Paste the models of docs/prisma.md into schema.prisma, and run "prisma migrate dev".' +
      (dialect === 'postgres' && !schema ? ' For another schema, set the option "schema".' : ''),
  };
}
