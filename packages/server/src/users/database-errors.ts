import { isObject } from '../../../core/src/internal.js';

// PostgreSQL, MySQL, SQLite, Prisma, MongoDB.
const UNIQUE_CODES = /^(23505|ER_DUP_ENTRY|SQLITE_CONSTRAINT_(UNIQUE|PRIMARYKEY)|P2002|11000)$/;
// PostgreSQL's "data exception" class: the text cannot be a value of the column's type.
const DATA_EXCEPTION = /^22[\dA-Z]{3}$/;

/** The error itself, and the driver's error wherever an ORM keeps it. */
function layersOf(error: unknown): Record<string, unknown>[] {
  if (!isObject(error)) return [];
  return [error, error.driverError, error.original, error.cause].filter(isObject);
}

export function isUniqueViolation(error: unknown): boolean {
  return layersOf(error).some(
    ({ code, message }) =>
      UNIQUE_CODES.test(String(code)) || String(message).includes('UNIQUE constraint failed'),
  );
}

/** Whether a look-up failed because no row could have such a key, as "abc" for a UUID. */
export function isImpossibleKey(error: unknown): boolean {
  return layersOf(error).some(({ code }) => DATA_EXCEPTION.test(String(code)));
}
