import { isObject } from '../encoding/json.js';
import { WebauthnError } from '../errors.js';

/** One value of a row, with the name that an error should give it. */
export interface Field {
  name: string;
  value: unknown;
}

/** Finds the first of these columns that the row has, even if it is null there. */
export type Columns = (name: string, ...otherNames: string[]) => Field;

/** How dumps, scripts, spreadsheets and data frames write a null where they can only write text. */
const NULL = /^(?:null|none|nil|undefined|na[nt]?|#?n\/a|\\{1,2}N|[(<[](?:null|na)[)>\]])$/i;

function isNull(value: unknown): boolean {
  return value == null || (typeof value === 'string' && NULL.test(value.trim()));
}

export function isAbsent({ value }: Field): boolean {
  return isNull(value) || value === '';
}

export function invalid({ name, value }: Field, why: string, cause?: unknown): WebauthnError {
  const message = `The field "${name}" ${isNull(value) ? 'is missing' : why}.`;
  return new WebauthnError('record_invalid', message, { cause });
}

export function toObject(row: unknown): Record<string, unknown> {
  let parsed = row;
  try {
    // trim() also drops a byte-order mark.
    if (typeof row === 'string') parsed = JSON.parse(row.trim());
  } catch (cause) {
    throw new WebauthnError('record_invalid', 'The row is text, but not JSON.', { cause });
  }
  if (!isObject(parsed)) throw new WebauthnError('record_invalid', 'The row is not an object.');
  return parsed;
}

export const fold = (name: string): string => name.replaceAll('_', '').toLowerCase();

/** Databases and ORMs each spell a name their own way, so case and underscores do not count. */
export function columnsOf(row: unknown): Columns {
  const entries = Object.entries(toObject(row));
  const fields = new Map(entries.map(([name, value]) => [fold(name), { name, value }]));
  return (name, ...otherNames) => {
    const found = [name, ...otherNames].map((one) => fields.get(fold(one)));
    return found.find((field) => field?.value !== undefined) ?? { name, value: undefined };
  };
}
