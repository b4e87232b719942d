import { setTimeout } from 'node:timers/promises';
import { MigrationExecutor, type DataSource, type QueryRunner } from 'typeorm';

const LOCK_SECONDS = 300;
const POSTGRES_LOCK = 1_790_000_000;
const MYSQL_LOCK = 'portal_migrations';

/** SQLite gives up at once, whatever its time-out, when two processes change the journal mode. */
async function whenFree(runner: QueryRunner, sql: string): Promise<void> {
  const deadline = Date.now() + LOCK_SECONDS * 1000;
  for (;;) {
    try {
      await runner.query(sql);
      return;
    } catch (error) {
      if (!String(error).includes('database is locked') || Date.now() > deadline) throw error;
      await setTimeout(50);
    }
  }
}

/** Waits for other instances, and returns the statement that lets the next one in. */
async function lock(runner: QueryRunner, type: string): Promise<string> {
  if (type === 'better-sqlite3') {
    // With a write-ahead log, one process reads while another writes.
    await whenFree(runner, 'PRAGMA journal_mode = WAL');
    await whenFree(runner, 'BEGIN IMMEDIATE');
    return 'COMMIT';
  }
  if (type === 'postgres') {
    await runner.query(`SELECT pg_advisory_lock(${POSTGRES_LOCK})`);
    return `SELECT pg_advisory_unlock(${POSTGRES_LOCK})`;
  }
  const [answer] = await runner.manager.query<{ granted: unknown }[]>(
    `SELECT GET_LOCK('${MYSQL_LOCK}', ${LOCK_SECONDS}) AS granted`,
  );
  if (Number(answer?.granted) !== 1) throw new Error('Another instance is still migrating.');
  return `SELECT RELEASE_LOCK('${MYSQL_LOCK}')`;
}

/**
 * Runs the pending migrations, one instance at a time: TypeORM's `migrationsRun` takes no lock.
 * A failure ends the process, and the lock goes with its connection.
 */
export async function migrate(database: DataSource): Promise<void> {
  const { type } = database.options;
  const runner = database.createQueryRunner();
  const unlock = await lock(runner, type);
  const executor = new MigrationExecutor(database, runner);
  // On SQLite the lock is a transaction already.
  executor.transaction = type === 'better-sqlite3' ? 'none' : 'all';
  await executor.executePendingMigrations();
  await runner.query(unlock);
  await runner.release();
}
