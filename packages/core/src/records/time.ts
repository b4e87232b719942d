import { types } from 'node:util';
import { isObject } from '../encoding/json.js';
import { invalid, isAbsent, type Field } from './columns.js';
import { asText } from './values.js';

const ISO =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d(?:\.\d+)?)? ?(?:Z|UTC|([+-]\d\d):?(\d\d)?)?)?$/i;
/** MySQL's date for none. */
const ZERO_DATE = /^0000-00-00(?: 00:00:00)?$/;
/** The year 5138. */
const MAX_MILLISECONDS = 1e14;
const EARLIEST = Date.UTC(2000, 0);
const YEAR = 366 * 86_400_000;
/** Numbers up to this stand in for an unknown date, and are milliseconds. */
const MAX_PLACEHOLDER = 2000;

/** A number that is no likely date in either unit is a spreadsheet's day, 20240131 or the like. */
function fromNumber(number: number): number {
  if (number <= MAX_PLACEHOLDER) return Math.round(number);
  const time = Math.round(number < EARLIEST ? number * 1000 : number);
  return time >= EARLIEST && time < Date.now() + YEAR ? time : NaN;
}

function fromText(text: string): number {
  // Fewer digits may be a year, a spreadsheet's day or 20240131.
  if (/^\d{9,13}(?:\.\d+)?$/.test(text)) return fromNumber(Number(text));
  const [, day, minute = '00:00', second = '', hours = '+00', minutes = '00'] =
    ISO.exec(text) ?? [];
  // Date.parse would take 30 February for a day in March.
  if (!day || new Date(day).getUTCDate() !== Number(day.slice(-2))) return NaN;
  return Date.parse(`${day}T${minute}${second}${hours}:${minutes}`);
}

function toMilliseconds(value: unknown): number {
  if (typeof value === 'number' || typeof value === 'bigint') return fromNumber(Number(value));
  if (types.isDate(value)) return value.getTime();
  const text = asText(isObject(value) ? (value.$date ?? value) : value);
  // The dates of Luxon, Day.js and Moment are objects whose value is a number.
  return text === undefined ? Number(isObject(value) ? value : NaN) : fromText(text);
}

/** Milliseconds since 1970, or `null` for none. Text with no zone is UTC, on any machine. */
export function readTime(field: Field): number | null {
  if (isAbsent(field) || ZERO_DATE.test(asText(field.value) ?? '')) return null;
  const time = toMilliseconds(field.value);
  if (time >= 0 && time < MAX_MILLISECONDS) return time;
  const forms = 'a valid Date, ISO text such as 2024-01-31T09:30:00Z, or seconds or milliseconds';
  throw invalid(field, `is not ${forms} since 1970 for a day from 2000 to a year from now`);
}
