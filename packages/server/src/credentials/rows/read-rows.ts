import { TextDecoder } from 'node:util';
import {
  WebauthnError,
  configurationError,
  isObject,
  quote,
} from '../../../../core/src/internal.js';
import { FileFault, type NumberedRow } from './file-fault.js';
import { findHeader, foldName } from './header.js';
import { jsonRows } from './json.js';
import { tableRows } from './table.js';
import { textOf } from './text.js';

/** The settings of {@link readRows}. */
export interface ReadRowsOptions {
  /**
   * Such as `windows-1252`. Default: UTF-8. A byte-order mark or UTF-16 is recognised either way.
   */
  encoding?: string;
}

const lines = new WeakMap<object, number>();
const files = new WeakSet<object>();

/** The line on which a row of `readRows` starts. */
export const lineOf = (row: unknown): number | undefined =>
  isObject(row) ? lines.get(row) : undefined;

export const isRowFile = (rows: object): boolean => files.has(rows);

/** Lets `row.user_id` find the column `USER_ID`, as the converters do. */
const ANY_SPELLING: ProxyHandler<Record<string, unknown>> = {
  get(row, name): unknown {
    if (typeof name === 'symbol' || name in row) return Reflect.get(row, name);
    const folded = foldName(name);
    return Object.entries(row).find(([column]) => foldName(column) === folded)?.[1];
  },
};

/** Enough to hold a title and a header. */
const START_LENGTH = 16_384;

async function* numberedRows(path: string | URL, encoding?: string): AsyncGenerator<NumberedRow> {
  const pieces = textOf(path, encoding);
  try {
    let start = '';
    while (start.length < START_LENGTH) {
      const next = await pieces.next();
      if (next.done) break;
      start += next.value;
    }
    if (start.trim() === '') throw new FileFault(1, 'The file is empty.');
    async function* text(): AsyncGenerator<string> {
      yield start;
      yield* pieces;
    }
    const isJson = /^\s*(\{|\[\s*[[\]{"])/.test(start) || /\.(nd)?jsonl?$/i.test(String(path));
    yield* isJson ? jsonRows(text()) : tableRows(text(), findHeader(start));
  } finally {
    await pieces.return(undefined);
  }
}

function checkEncoding(encoding: string | undefined): void {
  try {
    new TextDecoder(encoding);
  } catch {
    const mend = `${quote(String(encoding))} is unknown. Give a name such as "windows-1252".`;
    throw configurationError('encoding', mend);
  }
}

/**
 * Streams the rows of a CSV, TSV, JSON or NDJSON file. Each loop reads it from its start. A column
 * is found in any case and spelling: `row.userId` reads `USER_ID`. At a malformed row, it throws
 * `record_invalid` with the line and the cause. `Row` is not checked.
 *
 * @example
 * await webauthn.importCredentials(readRows('passkeys.csv'), { convert, userId });
 */
export function readRows<Row extends object = Record<string, unknown>>(
  path: string | URL,
  { encoding }: ReadRowsOptions = {},
): AsyncIterable<Row> {
  checkEncoding(encoding);
  const file = {
    async *[Symbol.asyncIterator](): AsyncGenerator<Row> {
      try {
        for await (const [columns, line] of numberedRows(path, encoding)) {
          const row = new Proxy(columns, ANY_SPELLING);
          lines.set(row, line);
          // Only the caller knows the file's columns.
          yield row as Row;
        }
      } catch (error) {
        if (!(error instanceof FileFault)) throw error;
        const message = `${quote(String(path), 300)}, line ${error.line}: ${error.message}`;
        throw new WebauthnError('record_invalid', message);
      }
    },
  };
  files.add(file);
  return file;
}
