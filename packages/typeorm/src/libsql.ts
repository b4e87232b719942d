import type { DataSource } from 'typeorm';
import { isObject } from '../../core/src/internal.js';

type Method = (...values: unknown[]) => unknown;

interface Statement {
  run: Method;
  all: Method;
}

interface Connection {
  prepare(sql: string): Statement;
  exec(sql: string): unknown;
}

const NO_WRITE = /^\s*(SELECT|COMMIT)\b/i;
const guarded = new WeakSet<Connection>();

/** `better-sqlite3` has no `sync`, and resets its statements itself. */
function isLibsql(connection: unknown): connection is Connection {
  return isObject(connection) && 'prepare' in connection && 'sync' in connection;
}

/** `libsql` has no call to close a statement, but SQLite closes a write that it may not make. */
function close(connection: Connection, execute: () => unknown): void {
  connection.exec('PRAGMA query_only = ON');
  try {
    execute();
  } catch {
    // That refusal is the purpose.
  } finally {
    connection.exec('PRAGMA query_only = OFF');
  }
}

function closingWhenBusy(connection: Connection, statement: Statement): Statement {
  for (const name of ['run', 'all'] as const) {
    const execute = statement[name].bind(statement);
    statement[name] = (...values) => {
      try {
        return execute(...values);
      } catch (error) {
        const isBusy = isObject(error) && String(error.code).startsWith('SQLITE_BUSY');
        if (isBusy) close(connection, () => execute(...values));
        throw error;
      }
    };
  }
  return statement;
}

/**
 * `libsql` leaves a write open when it finds the file locked by another process. SQLite then
 * commits none of that connection's later writes, though they report success. This closes such
 * statements, and does nothing on other drivers. `TypeOrmStore` calls it for its own DataSource.
 */
export function guardLibsql({ driver }: DataSource): void {
  const connection: unknown = Reflect.get(driver, 'databaseConnection');
  if (!isLibsql(connection) || guarded.has(connection)) return;
  guarded.add(connection);
  const prepare = connection.prepare.bind(connection);
  connection.prepare = (sql) =>
    NO_WRITE.test(sql) ? prepare(sql) : closingWhenBusy(connection, prepare(sql));
  // TypeORM keeps the statements that it has prepared so far.
  const runner: unknown = Reflect.get(driver, 'queryRunner');
  if (isObject(runner) && runner.stmtCache instanceof Map) runner.stmtCache.clear();
}
