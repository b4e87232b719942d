// A wrong handle locks its user out, and an unknown one does not. So a value that has several
// readings gives `null`, for unknown.
import { fromBase64 } from '../encoding/base64.js';
import { fromExactBase64, isBareHex, isUuid, markedBytes, textIn, unwrapped } from './binary.js';
import { invalid, isAbsent, type Field } from './columns.js';
import type { Spelling } from './public-key.js';

/** Reads the bytes of a handle from a column. */
export type HandleReader = (field: Field, spelling: Spelling) => Buffer | null;

/** Hex digits in a binary value may be the handle, or its hex. */
const spellsHex = (bytes: Buffer): boolean => isBareHex(textIn(bytes) ?? '', 2);

/** A handle that is base64 or bytes by contract. */
export function exactHandle(field: Field): Buffer | null {
  const { value } = field;
  if (value == null || value === '') return null;
  const bytes = fromBase64(typeof value === 'string' && value.trim()) ?? markedBytes(value);
  if (bytes) return bytes;
  throw invalid(field, "is neither base64 nor bytes. Pass userHandle: '' if it is unknown");
}

/** A column that holds the handle's bytes, in some encoding. */
export function encodedHandle(field: Field, { nested, bareHex }: Spelling): Buffer | null {
  if (isAbsent(field)) return null;
  const marked = markedBytes(field.value);
  const written = marked ? textIn(marked) : field.value;
  const text = typeof written === 'string' ? unwrapped(written) : '';
  if (marked && spellsHex(marked)) return null;
  // Should the two differ by one base64 encoding after all, a login takes either.
  if (marked && !(nested && text && fromBase64(text))) return marked;
  if (!text || !fromBase64(text)) {
    const mend = "Pass the handle as the option userHandle, or '' if it is unknown";
    throw invalid(field, `is neither base64, hex nor bytes. ${mend}`);
  }
  // An app's own id: the authenticator may hold its text, its bytes or its reading as base64.
  if (isUuid(text) || /^\d+$/.test(text) || isBareHex(text, bareHex ? 2 : 8)) return null;
  const bytes = fromExactBase64(text);
  // Where the key is hex text inside a binary value, the handle may be too.
  return bytes && nested && bareHex && spellsHex(bytes) ? null : bytes;
}

/** A column whose text is the handle, as where that is the app's user id. */
export function textHandle(field: Field, { bareHex }: Spelling): Buffer | null {
  const { value } = field;
  if (value == null || value === '') return null;
  const isWhole = typeof value === 'number' && Number.isSafeInteger(value);
  if (isWhole || typeof value === 'bigint') return Buffer.from(String(value));
  const marked = markedBytes(value);
  if (marked && bareHex && spellsHex(marked)) return null;
  if (typeof value !== 'string') {
    if (marked) return marked;
    throw invalid(
      field,
      "is neither text, a whole number nor bytes. Pass userHandle: '' if it is unknown",
    );
  }
  if (marked && value.startsWith('\\')) return marked;
  // Text such as 0x2a may be an id, or a dump's way to write bytes.
  return marked || (bareHex && isBareHex(value, 2)) ? null : Buffer.from(value);
}
