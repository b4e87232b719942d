import { isoCBOR } from '@simplewebauthn/server/helpers';
import { WebauthnError, messageOf, quote } from '../errors.js';
import { nestingError } from './json.js';

/** A decoded CBOR map. */
export type CborMap = ReadonlyMap<unknown, unknown>;

const [BYTES, TEXT, ARRAY, MAP, TAG] = [2, 3, 4, 5, 6];

export function isCborMap(value: unknown): value is CborMap {
  return value instanceof Map;
}

export function isBytes(value: unknown): value is Uint8Array {
  return ArrayBuffer.isView(value);
}

export function isByte(value: unknown): value is number {
  return typeof value === 'number' && value === (value & 0xff);
}

function malformed(why: string): WebauthnError {
  return new WebauthnError('malformed_response', `Invalid CBOR: ${why}.`);
}

/**
 * Walks over one item without building it, and returns the offset after it. The decoder recurses
 * and believes declared lengths, so nothing reaches it before this has passed.
 */
export function skipCborItem(bytes: Uint8Array, start: number, maxDepth: number): number {
  let offset = start;
  const nextByte = (): number => {
    const byte = bytes[offset++];
    if (byte === undefined) throw malformed('it ends early');
    return byte;
  };
  const skip = (depth: number): void => {
    const head = nextByte();
    const major = head >> 5;
    let argument = head & 0x1f;
    if (argument > 27) throw malformed('a length is indefinite or reserved');
    if (argument > 23) {
      const width = 1 << (argument - 24);
      argument = 0;
      for (let i = 0; i < width; i++) argument = argument * 256 + nextByte();
    }
    if (major === BYTES || major === TEXT) {
      offset += argument;
      if (offset > bytes.length) throw malformed('a string is longer than the data');
    } else if (major === ARRAY || major === MAP || major === TAG) {
      if (depth > maxDepth) throw nestingError(maxDepth);
      const children = major === TAG ? 1 : major === MAP ? argument * 2 : argument;
      for (let i = 0; i < children; i++) skip(depth + 1);
    }
  };
  skip(1);
  return offset;
}

/** Decodes bytes that hold exactly one CBOR map. */
export function decodeCborMap(bytes: Uint8Array, maxDepth: number): CborMap {
  if (skipCborItem(bytes, 0, maxDepth) !== bytes.length) throw malformed('bytes follow the item');
  let item: unknown;
  try {
    item = isoCBOR.decodeFirst<unknown>(new Uint8Array(bytes));
  } catch (cause) {
    throw malformed(quote(messageOf(cause)));
  }
  if (!isCborMap(item)) throw malformed('a map was expected');
  return item;
}
