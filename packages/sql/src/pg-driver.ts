import type { SqlConnection, SqlDriver, SqlValue } from './driver.js';

/** What is used of a client or pool of `pg`. A sign-up's `context.transaction` is one. */
export interface PgQueryable {
  query(sql: string, values?: SqlValue[]): Promise<{ rows: unknown[]; rowCount: number | null }>;
}

/** What is used of a client that a pool of `pg` has handed out. */
export interface PgClient extends PgQueryable {
  release(destroy?: boolean): void;
  on(event: 'error', listener: () => void): unknown;
  off(event: 'error', listener: () => void): unknown;
}

/** What is used of a pool of `pg`. */
export interface PgPool extends PgQueryable {
  connect(): Promise<PgClient>;
  options?: { max?: number };
}

function connectionOf(client: PgQueryable): SqlConnection {
  return {
    query: async (sql, values) => (await client.query(sql, values)).rows,
    execute: async (sql, values) => (await client.query(sql, values)).rowCount ?? 0,
  };
}

/**
 * The driver for a plain pool of `pg`. A sign-up's `context.transaction` is a client of that pool.
 *
 * @example
 * store: new SqlStore(pgDriver(pool))
 */
export function pgDriver(pool: PgPool): SqlDriver<PgQueryable> {
  return {
    ...connectionOf(pool),
    dialect: 'postgres',
    client: pool,
    poolSize: pool.options?.max,
    async transaction(work, signal) {
      const client = await pool.connect();
      // A connection that breaks while it is idle would end the process. Its next query reports it.
      const ignore = (): void => {};
      client.on('error', ignore);
      let isClean = false;
      try {
        await client.query('BEGIN ISOLATION LEVEL READ COMMITTED');
        const result = await work(connectionOf(client), client);
        await client.query('COMMIT');
        isClean = true;
        return result;
      } catch (error) {
        // After a time-out the app's code may still use the client, so that one is closed instead.
        if (!signal?.aborted) await client.query('ROLLBACK').then(() => (isClean = true), ignore);
        throw error;
      } finally {
        if (isClean) client.off('error', ignore);
        client.release(!isClean);
      }
    },
  };
}
