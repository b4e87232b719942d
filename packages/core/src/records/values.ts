// Reads one value in each form that database drivers and JSON exports give it.
import { fromBase64 } from '../encoding/base64.js';
import { isByte, isBytes } from '../encoding/cbor.js';
import { isList, isObject } from '../encoding/json.js';
import { invalid, type Field } from './columns.js';

const MAX_COUNTER = 0xffffffff;
const MAX_TRANSPORTS = 16;
const TRUE = ['1', 't', 'true', '\x01'];
const FALSE = ['0', 'f', 'false', '\x00'];

export function isAbsent({ value }: Field): boolean {
  return value == null || value === '';
}

/** Bytes, also as `JSON.stringify` writes a Buffer or a Uint8Array. */
export function asBytes(value: unknown): Buffer | null {
  if (isBytes(value)) return Buffer.from(value.buffer, value.byteOffset, value.byteLength);
  if (isList(value)) return value.every(isByte) ? Buffer.from(value) : null;
  if (!isObject(value)) return null;
  if (value.type === 'Buffer') return isList(value.data) ? asBytes(value.data) : null;
  const isIndexed = '0' in value && Object.keys(value).every((key, at) => key === String(at));
  return isIndexed ? asBytes(Object.values(value)) : null;
}

function asText(value: unknown): string | undefined {
  if (typeof value === 'string') return value.trim();
  if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean') {
    return String(value);
  }
  return asBytes(value)?.toString().trim();
}

/** Bytes, base64 in either alphabet, or PostgreSQL's `\x…` form of a `bytea`. */
export function readBinary(field: Field): Buffer {
  const text = typeof field.value === 'string' ? field.value.trim() : null;
  const hex = text && /^\\x((?:[\da-f]{2})*)$/i.exec(text)?.[1];
  const bytes = hex ? Buffer.from(hex, 'hex') : (fromBase64(text) ?? asBytes(field.value));
  if (!bytes) throw invalid(field, 'is neither base64 nor bytes');
  return bytes;
}

export function readCounter(field: Field): number {
  const text = asText(field.value) ?? '';
  if (/^\d+$/.test(text) && Number(text) <= MAX_COUNTER) return Number(text);
  throw invalid(field, `is not a whole number from 0 to ${MAX_COUNTER}`);
}

export function readFlag(field: Field): boolean | null {
  if (isAbsent(field)) return null;
  const text = asText(field.value)?.toLowerCase() ?? '';
  if (TRUE.includes(text)) return true;
  if (FALSE.includes(text)) return false;
  throw invalid(field, 'is not a boolean');
}

export function readAaguid(field: Field): string {
  const bytes = isAbsent(field) ? Buffer.alloc(16) : asBytes(field.value);
  const text = bytes?.length === 16 ? bytes.toString('hex') : asText(field.value);
  const hex = text?.replaceAll('-', '').toLowerCase() ?? '';
  if (!/^[\da-f]{32}$/.test(hex)) throw invalid(field, 'is not a UUID');
  return hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

/** Splits a PHP-serialised array, a JSON or PostgreSQL array, or words between commas. */
function splitList(text: string): string[] {
  const serialised = /^a:\d+:\{((?:i:\d+;s:\d+:"[^"]*";)*)\}$/.exec(text)?.[1];
  if (serialised !== undefined) return serialised.split('"').filter((_, at) => at % 2 === 1);
  if (text === 'N;' || text === 'null') return [];
  const items = text.replace(/^\[(.*)\]$|^\{(.*)\}$/s, '$1$2').split(',');
  return items.map((item) => item.trim().replace(/^"(.*)"$/, '$1')).filter(Boolean);
}

function isTransport(value: unknown): value is string {
  return typeof value === 'string' && /^[\w-]{1,32}$/.test(value);
}

export function readTransports(field: Field): string[] {
  if (isAbsent(field)) return [];
  const text = asText(field.value);
  const list = isList(field.value) ? field.value : text !== undefined && splitList(text);
  if (list && list.length <= MAX_TRANSPORTS && list.every(isTransport)) return [...new Set(list)];
  throw invalid(field, 'is not a list of transports');
}
