// An ID is opaque, so a wrong reading shows only at login, when the browser is told to forget the
// passkey. What can be read in two ways is therefore settled by the row's key or the app, or refused.
import { fromBase64 } from '../encoding/base64.js';
import { fromExactBase64, isBareHex, isUuid, markedBytes, textIn, unwrapped } from './binary.js';
import { invalid, isAbsent, type Field } from './columns.js';
import type { Spelling } from './public-key.js';

/** What an ID that can be read in two ways is: base64 text, hex text, or the ID's own bytes. */
export type IdEncoding = 'base64' | 'hex' | 'raw';

/** What is known of an ID beside its value. */
export interface IdEvidence {
  spelling: Spelling;
  idEncoding?: IdEncoding;
  /** The old server is known to write the ID as base64 text. */
  isBase64?: boolean;
}

/** The base64 of 16 bytes, the least that authenticators use. */
const MIN_BASE64_DIGITS = 22;

/** The encoding in which a text may be a whole ID. */
function encodingOf(text: string): 'base64' | 'hex' | null {
  if (isBareHex(text)) return 'hex';
  const isBase64 = text.length >= MIN_BASE64_DIGITS && !isUuid(text) && fromExactBase64(text);
  return isBase64 ? 'base64' : null;
}

const spelt = (bytes: Buffer): string => unwrapped(textIn(bytes) ?? '');

function fromText(field: Field, text: string, { spelling, idEncoding }: IdEvidence): Buffer {
  if (idEncoding !== 'base64' && isUuid(text)) {
    throw invalid(field, "is a UUID, as a table's own key is. Give the credential's ID instead");
  }
  // Base64 of mostly zero bytes is nearly all A, and the hex of random bytes never is.
  if (isBareHex(text) && !text.startsWith('AAAAAAAA')) {
    const bytes = Buffer.from(text, 'hex');
    // No chance makes hex spell an encoded ID, so `idEncoding` is then about that inner text.
    if (idEncoding === 'hex' || spelling.bareHex || encodingOf(spelt(bytes))) return bytes;
    if (idEncoding !== 'base64') {
      const mend = "Pass idEncoding: 'hex' or 'base64'";
      throw invalid(field, `is hex with no prefix, which can also be read as base64. ${mend}`);
    }
  }
  const bytes = idEncoding === 'base64' ? fromBase64(text) : fromExactBase64(text);
  if (bytes) return bytes;
  throw invalid(field, 'is text, but neither whole base64 nor hex. Export the column as hex');
}

/**
 * Bytes that spell base64 or hex may be the ID, or text that was put in a binary column. `outer` is
 * the bare hex or base64 that they were read from, if any.
 */
function fromBytes(field: Field, bytes: Buffer, evidence: IdEvidence, outer = ''): Buffer {
  const { spelling, idEncoding, isBase64 } = evidence;
  const text = spelt(bytes);
  if (!text || idEncoding === 'raw') return bytes;
  const form = encodingOf(text);
  const wasHex = outer.length === bytes.length * 2;
  const wasBase64 = outer !== '' && !wasHex;
  // Some authenticators make their IDs of such text.
  if (wasBase64 && !spelling.nested && !(form === 'hex' && idEncoding === 'hex')) {
    // Databases pad their base64, so an ID without padding is as WebAuthn writes it.
    const isOwnHex = form === 'hex' && (idEncoding === 'base64' || outer.length % 4 !== 0);
    // The hex of random bytes has letters too.
    if (isBase64 || isOwnHex || /^\d+$/.test(text)) return bytes;
  }
  const marked = markedBytes(text);
  if (marked) return marked;
  if (isBase64 && !wasBase64 && fromBase64(text)) return fromText(field, text, evidence);
  if (!form) return bytes;
  if (form === 'hex' && wasHex && !spelling.bareHex) {
    const mend = "Export it with the prefix \\x, or pass idEncoding: 'raw' if that text is the ID";
    throw invalid(field, `is hex whose bytes spell hex again. ${mend}`);
  }
  if (spelling.nested || idEncoding === form) return fromText(field, text, evidence);
  const mend = `Pass idEncoding: '${form}' to decode it, or 'raw' if that text is the ID itself`;
  throw invalid(field, `holds ${form} text inside a binary value. ${mend}`);
}

export function readId(field: Field, evidence: IdEvidence): Buffer {
  if (isAbsent(field)) throw invalid(field, 'is empty');
  const marked = markedBytes(field.value);
  if (marked) return fromBytes(field, marked, evidence);
  if (typeof field.value !== 'string') throw invalid(field, 'is neither base64, hex nor bytes');
  const text = unwrapped(field.value);
  return fromBytes(field, fromText(field, text, evidence), evidence, text);
}
