/** The kinds of database. MariaDB is `mysql`. */
export type SqlDialect = 'postgres' | 'mysql' | 'sqlite';

/** What a statement is given. Only PostgreSQL gets booleans. */
export type SqlValue = string | number | boolean | null;

/** Sends statements. Their placeholders are `$1`, `$2`, … on PostgreSQL, and `?` elsewhere. */
export interface SqlConnection {
  /** Returns the rows. A `bigint` may be text, and a `json` column parsed or not. */
  query(sql: string, values: SqlValue[]): Promise<unknown[]>;
  /** Returns how many rows the statement matched. */
  execute(sql: string, values: SqlValue[]): Promise<number>;
}

/** What `SqlStore` needs of a database client. `Transaction` is that client's own type for one. */
export interface SqlDriver<Transaction = unknown> extends SqlConnection {
  readonly dialect: SqlDialect;
  /**
   * Runs `work` in a transaction, at READ COMMITTED where there are levels. It commits if `work`
   * resolves, and rolls back if that rejects. `signal` says that a sign-up has timed out, while the
   * app's code may still hold the transaction.
   */
  transaction<T>(
    work: (connection: SqlConnection, transaction: Transaction) => Promise<T>,
    signal?: AbortSignal,
  ): Promise<T>;
  /** The client itself. It stands in for the transaction of a sign-up that holds none. */
  readonly client?: Transaction;
  /** How many connections the pool has. Sign-ups hold at most half. Default: 2. */
  readonly poolSize?: number;
  /** Whether `DELETE … RETURNING` works. Default: everywhere but on `mysql`. */
  readonly deleteReturns?: boolean;
  /**
   * Whether a sign-up's transaction may be open during the app's `create`. Set it to false if the
   * app's other queries would join it or wait for it. Default: true.
   */
  readonly lendsTransactions?: boolean;
  /**
   * Gives a table's name as it must stand in a statement: quoted, or with its schema. Default: as
   * it is.
   */
  quote?(table: string): string;
  /**
   * How to create the tables, for the error when one is missing. Default: a hint at `schemaSql`.
   */
  readonly schemaAdvice?: string;
  /** @internal */
  readonly shared?: SharedConnection;
}

/** @internal What a driver adds whose one connection also carries the app's own transactions. */
export interface SharedConnection {
  /** Runs an operation between the app's transactions, or at `deadline` inside one. */
  takeTurn<T>(deadline: number, operation: () => Promise<T>): Promise<T>;
  /** Throws if what runs now would be undone by the rollback of a transaction that is open. */
  assertFinal(): void;
  /** Runs the app's code, and calls `begin` before its first write. */
  watch<T>(create: () => Promise<T>, begin: () => Promise<unknown>): Promise<T>;
  /** Keeps the app's other writes waiting while a sign-up's transaction runs. */
  exclusively<T>(transaction: () => Promise<T>): Promise<T>;
}
