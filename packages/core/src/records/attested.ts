import { fromBase64 } from '../encoding/base64.js';
import { sha256 } from '../encoding/hash.js';
import { messageOf, quote } from '../errors.js';
import { DEFAULT_RESPONSE_LIMITS } from '../limits.js';
import { parseAttestationObject, type AttestationObject } from '../response/attestation-object.js';
import { isBareHex, markedBytes, textIn, unwrapped } from './binary.js';
import { invalid, type Field } from './columns.js';
import type { Spelling } from './public-key.js';

/** Takes off one encoding after another. CBOR is never printable, and each layer is shorter. */
function bytesOf(value: unknown, spelling: Spelling = { nested: false, bareHex: false }): Buffer {
  let bytes = markedBytes(value);
  if (!bytes) {
    const digits = typeof value === 'string' ? unwrapped(value) : '';
    const isHex = isBareHex(digits);
    spelling.bareHex ||= isHex;
    bytes = isHex ? Buffer.from(digits, 'hex') : fromBase64(digits);
  }
  if (!bytes?.length) throw new Error('It is neither base64, hex nor bytes');
  const text = textIn(bytes);
  if (text === null) return bytes;
  spelling.nested = true;
  return bytesOf(text, spelling);
}

/** How a row wrote its readable attestation object, which shows as much as its key would. */
export function spellingOf({ value }: Field): Spelling {
  const spelling = { nested: false, bareHex: false };
  bytesOf(value, spelling);
  return spelling;
}

function parse(field: Field): AttestationObject {
  try {
    return parseAttestationObject(bytesOf(field.value), DEFAULT_RESPONSE_LIMITS.nesting);
  } catch (cause) {
    const why = messageOf(cause).replace(/\.$/, '');
    throw invalid(field, `is not an attestation object (${why})`, cause);
  }
}

/** Reads an attestation object that a server kept. Its statement is not verified. */
export function readAttested(field: Field, rpId: string): AttestationObject {
  const object = parse(field);
  // A missing RP ID is refused with the rest of the identity.
  if (rpId && Buffer.compare(sha256(Buffer.from(rpId)), object.authenticatorData.rpIdHash) !== 0) {
    throw invalid(field, `was made for another RP ID than ${quote(rpId)}. Pass the old server's`);
  }
  return object;
}
