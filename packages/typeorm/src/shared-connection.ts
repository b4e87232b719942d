import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { DataSource, QueryRunner } from 'typeorm';
import { isObject } from '../../core/src/internal.js';

// On SQLite, TypeORM has one connection. Whatever runs while the app has a transaction open becomes
// part of it, and is undone with it.

/** A transaction that outlasts this is taken to be the caller's own, which waits for the store. */
export const PATIENCE_MS = 1000;
const POLL_MS = 2;

/** The driver knows better than TypeORM, which misses a rollback that SQLite makes by itself. */
export function isInTransaction(dataSource: DataSource): boolean {
  const connection: unknown = Reflect.get(dataSource.driver, 'databaseConnection');
  const known = isObject(connection) ? connection.inTransaction : undefined;
  return typeof known === 'boolean' ? known : dataSource.createQueryRunner().isTransactionActive;
}

/** Runs `task` once no transaction is open, or at `deadline` inside the one that still is. */
export async function outsideTransactions<T>(
  dataSource: DataSource,
  deadline: number,
  task: () => Promise<T>,
): Promise<T> {
  // The driver is synchronous, so in a turn of its own the task ends before the app can begin one.
  await nextTurn();
  while (dataSource.isInitialized && isInTransaction(dataSource) && performance.now() < deadline) {
    await sleep(POLL_MS);
  }
  return task();
}

/** How many transactions and savepoints TypeORM has open on this connection. */
export function depthOf(runner: QueryRunner): number {
  return Number(Reflect.get(runner, 'transactionDepth'));
}

/** A transaction that began inside ours is a savepoint, whose rollback would undo what we write next. */
export async function innerTransactionsEnded(runner: QueryRunner, depth: number): Promise<void> {
  const deadline = performance.now() + PATIENCE_MS;
  while (depthOf(runner) > depth && performance.now() < deadline) await sleep(POLL_MS);
}
