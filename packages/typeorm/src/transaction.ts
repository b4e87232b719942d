import { isObject } from '../../core/src/internal.js';
import type { Session } from './session.js';
import { depthOf } from './shared-connection.js';

/** `pg` drops a ROLLBACK that has timed out. In the pool, its connection would commit nothing more. */
async function discard({ runner }: Session): Promise<void> {
  const client: unknown = await runner.connect();
  if (isObject(client) && typeof client.end === 'function') {
    Reflect.apply(client.end, client, [() => undefined]);
  }
}

async function rollBack(session: Session): Promise<void> {
  try {
    await session.runner.rollbackTransaction();
  } catch (error) {
    if (session.dialect.family === 'postgres') await discard(session);
    throw error;
  }
}

async function begin(session: Session): Promise<void> {
  const { runner, dialect } = session;
  try {
    // What is read after taking a lock must be current, whatever the server's default level.
    await runner.startTransaction(dialect.family === 'sqlite' ? undefined : 'READ COMMITTED');
  } catch (error) {
    // If SQLite could not begin, the open transaction is the app's. TypeORM has marked it as its own.
    if (isObject(error) && error.query === 'BEGIN TRANSACTION') {
      Reflect.set(runner, 'isTransactionActive', depthOf(runner) > 0);
    } else await rollBack(session).catch(() => undefined);
    throw error;
  }
}

/** Runs `work` in a transaction, which is rolled back if it throws or `keeps` refuses its result. */
export async function transact<T>(
  session: Session,
  work: (session: Session) => Promise<T>,
  keeps: (result: T) => boolean = () => true,
): Promise<T> {
  const { runner } = session;
  await begin(session);
  let result: T;
  try {
    result = await work(session);
    if (keeps(result)) {
      await runner.commitTransaction();
      return result;
    }
  } catch (error) {
    // The first error is the one that explains.
    await rollBack(session).catch(() => undefined);
    throw error;
  }
  await rollBack(session);
  return result;
}
