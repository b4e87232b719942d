import type { QueryRunner } from 'typeorm';
import { isObject } from '../../core/src/internal.js';
import type { Dialect } from './dialect.js';

export type Value = string | number | boolean | null;

interface Result<Row> {
  records: Row[];
  affected?: number;
}

/**
 * Runs SQL, with `?` for each value, on one connection. The query builder would write numbers into
 * the text on SQLite, which defeats the statement cache, and cannot ask it for `RETURNING`.
 */
export class Session {
  constructor(
    readonly runner: QueryRunner,
    readonly dialect: Dialect,
  ) {}

  get tables(): Dialect['tables'] {
    return this.dialect.tables;
  }

  async rows<Row>(sql: string, values: Value[]): Promise<Row[]> {
    return (await this.send<Row>(sql, values)).records;
  }

  async first<Row>(sql: string, values: Value[]): Promise<Row | undefined> {
    return (await this.send<Row>(sql, values)).records[0];
  }

  /** Returns how many rows the statement matched. */
  async change(sql: string, values: Value[]): Promise<number> {
    return (await this.send(sql, values)).affected ?? 0;
  }

  async insert(table: string, row: Record<string, Value>): Promise<void> {
    await this.send(insertion(table, row), Object.values(row));
  }

  /** Returns false, and leaves an open transaction usable, if a unique value is taken. */
  async insertIfFree(table: string, row: Record<string, Value>): Promise<boolean> {
    if (this.dialect.family !== 'mysql') {
      const sql = `${insertion(table, row)} ON CONFLICT DO NOTHING`;
      return (await this.change(sql, Object.values(row))) === 1;
    }
    // INSERT IGNORE would also hide truncation and invalid values.
    try {
      await this.insert(table, row);
      return true;
    } catch (error) {
      if (isObject(error) && error.code === 'ER_DUP_ENTRY') return false;
      throw error;
    }
  }

  private send<Row>(sql: string, values: Value[]): Promise<Result<Row>> {
    let position = 0;
    const text =
      this.dialect.family === 'postgres' ? sql.replace(/\?/g, () => `$${++position}`) : sql;
    // SQLite drivers cannot bind a boolean, and every database reads 0 and 1 as one.
    const bound = values.map((value) => (typeof value === 'boolean' ? Number(value) : value));
    return this.runner.query(text, bound, true);
  }
}

export function placeholders(values: unknown[]): string {
  return values.map(() => '?').join(', ');
}

function insertion(table: string, row: Record<string, Value>): string {
  const columns = Object.keys(row);
  return `INSERT INTO ${table} (${columns.join(', ')}) VALUES (${placeholders(columns)})`;
}
