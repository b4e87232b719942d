import { AsyncLocalStorage } from 'node:async_hooks';
import type { DataSource } from 'typeorm';
import { isObject, messageOf } from '../../core/src/internal.js';
import { dialectOf, type Dialect } from './dialect.js';
import { guardLibsql } from './libsql.js';
import { Session } from './session.js';
import {
  PATIENCE_MS,
  depthOf,
  innerTransactionsEnded,
  isInTransaction,
  outsideTransactions,
} from './shared-connection.js';
import { transact } from './transaction.js';

type Work<T> = (session: Session) => Promise<T>;

interface TransactionRules<T> {
  /** Whether to commit this result. Default: any. */
  keeps?: (result: T) => boolean;
  /** Whether it takes access away, and so must not be part of a transaction of the app's. */
  isFinal?: boolean;
}

class Queue {
  private tail: Promise<unknown> = Promise.resolve();

  add<T>(task: () => Promise<T>): Promise<T> {
    const result = this.tail.then(task);
    this.tail = result.catch(() => undefined);
    return result;
  }

  async drained(): Promise<void> {
    await this.tail;
  }
}

/** A transaction's connection, while the app's code runs inside that transaction. */
interface Loan {
  session: Session;
  queue: Queue;
  open: boolean;
  outer: Loan | undefined;
}

// In the words of SQLite, and of PostgreSQL and MySQL.
const MISSING_TABLE = /no such table: \w*webauthn_|webauthn_\w+['"] does(n't| not) exist/;

const databases = new WeakMap<DataSource, Database>();

/** Decides on which connection, and when, the operations on one DataSource run. */
export class Database {
  private readonly dialect: Dialect;
  private readonly queue = new Queue();
  private readonly loans = new AsyncLocalStorage<Loan>();
  private openLoans = 0;

  private constructor(private readonly dataSource: DataSource) {
    this.dialect = dialectOf(dataSource);
    guardLibsql(dataSource);
  }

  /** All stores on a DataSource share one, since on SQLite they share its only connection. */
  static of(dataSource: DataSource): Database {
    let database = databases.get(dataSource);
    if (!database) databases.set(dataSource, (database = new Database(dataSource)));
    return database;
  }

  /** Whether the caller runs inside `lend`. */
  get isLent(): boolean {
    return this.currentLoan() !== undefined;
  }

  run<T>(work: Work<T>): Promise<T> {
    const loan = this.currentLoan();
    if (loan) return loan.queue.add(() => work(loan.session));
    if (this.dialect.family !== 'sqlite') return this.connect(work);
    const deadline = performance.now() + PATIENCE_MS;
    return this.queue.add(() =>
      outsideTransactions(this.dataSource, deadline, () => this.connect(work)),
    );
  }

  /** Throws if what runs now would be undone by the rollback of a transaction that is open. */
  assertFinal(): void {
    if (this.dialect.family !== 'sqlite' || !isInTransaction(this.dataSource)) return;
    throw new Error('No access can be used up or withdrawn while a transaction is open on SQLite.');
  }

  transaction<T>(work: Work<T>, { keeps, isFinal }: TransactionRules<T> = {}): Promise<T> {
    return this.run(async (session) => {
      if (isFinal) this.assertFinal();
      return transact(session, work, keeps);
    });
  }

  /**
   * Repeats an operation that the server undid to settle a conflict. InnoDB finds deadlocks even
   * between single statements, when they meet at a unique value that a third has just given up.
   */
  async retrying<T>(operation: () => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await operation();
      } catch (error) {
        // A lent transaction is undone as a whole, so no part of it can be repeated.
        if (attempt === 5 || !isConflict(error) || this.isLent) throw error;
      }
    }
  }

  /**
   * Calls the app's code, whose store operations then join the transaction of `session`. Otherwise
   * they would wait for ever: behind it in SQLite's queue, or for a pool that such calls have emptied.
   */
  async lend<T>(session: Session, callback: () => Promise<T>): Promise<T> {
    const loan: Loan = { session, queue: new Queue(), open: true, outer: this.currentLoan() };
    const depth = depthOf(session.runner);
    this.openLoans++;
    try {
      return await this.loans.run(loan, callback);
    } finally {
      loan.open = false;
      await loan.queue.drained();
      await innerTransactionsEnded(session.runner, depth);
      // Before Node 24, an enabled storage slows every promise in the process.
      if (--this.openLoans === 0) this.loans.disable();
    }
  }

  private currentLoan(): Loan | undefined {
    let loan = this.loans.getStore();
    while (loan && !loan.open) loan = loan.outer;
    return loan;
  }

  private async connect<T>(work: Work<T>): Promise<T> {
    if (!this.dataSource.isInitialized) throw new Error('The DataSource is closed.');
    // A replica could still show a credential that has been removed.
    const runner = this.dataSource.createQueryRunner('master');
    try {
      return await work(new Session(runner, this.dialect));
    } catch (cause) {
      if (!MISSING_TABLE.test(messageOf(cause))) throw cause;
      const mend = "Add ...webauthnMigrations to the DataSource's migrations, and run them.";
      throw new Error(`${messageOf(cause)}. ${mend}`, { cause });
    } finally {
      await runner.release();
    }
  }
}

/** A deadlock, or on PostgreSQL a serialization failure under a strict default isolation level. */
function isConflict(error: unknown): boolean {
  return isObject(error) && ['ER_LOCK_DEADLOCK', '40P01', '40001'].includes(String(error.code));
}
