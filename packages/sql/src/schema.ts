import { configurationError, quote } from '../../core/src/internal.js';
import type { SqlDialect } from './driver.js';

// Only hex hashes and numbers are indexed, because MySQL compares text without case. Free text
// lives in `json` columns: the one type that all three databases know and that holds over 64 KiB.

/** A `key` is the primary one. A `hash` has 32 characters, like it, and a `host` 255. */
export type ColumnKind = 'key' | 'hash' | 'host' | 'bigint' | 'boolean' | 'json';

export interface TableSchema {
  columns: Record<string, ColumnKind>;
  nullable?: string[];
  /** Whether each index is unique, by its column. */
  indexes?: Record<string, boolean>;
}

export type TableName = 'credentials' | 'users' | 'ceremonies' | 'links' | 'settings';

const owned = { user_hash: 'hash', rp_id: 'host' } as const;

/** The tables, each named `webauthn_` and its key. An index is named for its table and column. */
export const SCHEMA: Record<TableName, TableSchema> = {
  credentials: {
    columns: {
      credential_key: 'key',
      ...owned,
      handle_hash: 'hash',
      sign_count: 'bigint',
      backup_eligible: 'boolean',
      backup_state: 'boolean',
      uv_initialized: 'boolean',
      disabled: 'boolean',
      created_at: 'bigint',
      last_used_at: 'bigint',
      record: 'json',
      label: 'json',
      evidence: 'json',
    },
    nullable: [
      'backup_eligible',
      'backup_state',
      'uv_initialized',
      'last_used_at',
      'label',
      'evidence',
    ],
    indexes: { user_hash: false, handle_hash: false },
  },
  users: {
    columns: {
      owner_hash: 'key',
      ...owned,
      handle_hash: 'hash',
      revision: 'bigint',
      record: 'json',
    },
    indexes: { user_hash: false, handle_hash: true },
  },
  ceremonies: {
    columns: { ceremony_key: 'key', expires_at: 'bigint', record: 'json' },
    indexes: { expires_at: false },
  },
  links: {
    columns: { link_key: 'key', ...owned, expires_at: 'bigint', record: 'json' },
    indexes: { user_hash: false, expires_at: false },
  },
  settings: { columns: { setting_key: 'key', record: 'json' } },
};

const DIALECTS: readonly unknown[] = ['postgres', 'mysql', 'sqlite'] satisfies SqlDialect[];

export function checkDialect(dialect: unknown): void {
  if (DIALECTS.includes(dialect)) return;
  const mend = `the dialect ${quote(String(dialect))} is not supported. Use "postgres", "mysql" (for MariaDB too) or "sqlite", or implement WebauthnStore.`;
  throw configurationError('store', mend);
}

/** PostgreSQL folds other letters, and cuts an index's name at 63 characters. */
export function checkTablePrefix(prefix: unknown): void {
  if (typeof prefix === 'string' && /^([a-z_][a-z\d_]{0,29})?$/.test(prefix)) return;
  throw configurationError(
    'store',
    'tablePrefix may have up to 30 lower-case letters, digits and underscores, as "shop_", and may not begin with a digit.',
  );
}

export function columnType(dialect: SqlDialect, kind: ColumnKind): string {
  const types: Record<ColumnKind, string> = {
    key: 'varchar(32)',
    hash: 'varchar(32)',
    host: 'varchar(255)',
    bigint: 'bigint',
    boolean: dialect === 'mysql' ? 'tinyint' : 'boolean',
    json: 'json',
  };
  return types[kind];
}

/**
 * The statements that create the store's tables and indexes, each ended by a semicolon. Give it the
 * store's `tablePrefix`, if that has one.
 */
export function schemaSql(
  dialect: SqlDialect,
  { tablePrefix = '' }: { tablePrefix?: string } = {},
): string {
  checkDialect(dialect);
  checkTablePrefix(tablePrefix);
  return Object.entries(SCHEMA)
    .map(([name, { columns, nullable = [], indexes = {} }]) => {
      const table = `${tablePrefix}webauthn_${name}`;
      const lines = Object.entries(columns).map(
        ([column, kind]) =>
          `  ${column} ${columnType(dialect, kind)}${nullable.includes(column) ? '' : ' NOT NULL'}${kind === 'key' ? ' PRIMARY KEY' : ''}`,
      );
      const indexLines = Object.entries(indexes).map(
        ([column, isUnique]) =>
          `CREATE ${isUnique ? 'UNIQUE ' : ''}INDEX ${table}_${column} ON ${table} (${column});\n`,
      );
      return `CREATE TABLE ${table} (\n${lines.join(',\n')}\n);\n${indexLines.join('')}`;
    })
    .join('\n');
}
