import { isoCBOR } from '@simplewebauthn/server/helpers';

type Encodable = Parameters<typeof isoCBOR.encode>[0];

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

function toEncodable(value: CborInput): Encodable {
  if (typeof value !== 'object' || value === null) return value;
  // Inside Jest a Buffer is of another realm, and the encoder would not know it for bytes.
  if (ArrayBuffer.isView(value)) return new Uint8Array(value);
  if (Array.isArray(value)) return value.map(toEncodable);
  const entries = value instanceof Map ? [...value] : Object.entries(value);
  return new Map(entries.map(([key, item]) => [key, toEncodable(item)]));
}

export function encodeCbor(value: CborInput): Buffer {
  return Buffer.from(isoCBOR.encode(toEncodable(value)));
}
