import { isoCBOR } from '@simplewebauthn/server/helpers';

const [BYTES, TEXT, ARRAY, MAP] = [2, 3, 4, 5];

/** A value that can be written as CBOR. A plain object becomes a map with text keys. */
export type CborInput =
  | string
  | number
  | boolean
  | null
  | Uint8Array
  | CborInput[]
  | Map<string | number, CborInput>
  | { [key: string]: CborInput };

function item(major: number, count: number, parts: Uint8Array[]): Buffer {
  const head = Buffer.from(isoCBOR.encode(count));
  head.writeUInt8(head.readUInt8() | (major << 5));
  return Buffer.concat([head, ...parts]);
}

/** The library writes only the scalars: it gives the length of text in characters, not bytes. */
export function encodeCbor(value: CborInput): Buffer {
  if (typeof value === 'string') return item(TEXT, Buffer.byteLength(value), [Buffer.from(value)]);
  if (typeof value !== 'object' || value === null) return Buffer.from(isoCBOR.encode(value));
  // Inside Jest a Buffer is of another realm, so `instanceof` would not know it for bytes.
  if (ArrayBuffer.isView(value)) return item(BYTES, value.length, [value]);
  if (Array.isArray(value)) return item(ARRAY, value.length, value.map(encodeCbor));
  const entries = value instanceof Map ? [...value] : Object.entries(value);
  return item(MAP, entries.length, entries.flat().map(encodeCbor));
}
