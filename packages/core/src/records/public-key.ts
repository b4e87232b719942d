import { createPublicKey } from 'node:crypto';
import { isoCBOR } from '@simplewebauthn/server/helpers';
import { fromBase64, toBase64Url } from '../encoding/base64.js';
import { isObject } from '../encoding/json.js';
import { messageOf } from '../errors.js';
import { Algorithm } from '../keys/algorithms.js';
import { importCoseKey } from '../keys/cose-key.js';
import { isBareHex, markedBytes, parsed, textIn, unwrapped } from './binary.js';
import { invalid, isAbsent, type Field } from './columns.js';
import { asText } from './values.js';

/** How a row wrote its key. Only one reading gives a key, so it shows how to read the ID too. */
export interface Spelling {
  /** As hex with no prefix. */
  bareHex: boolean;
  /** As text inside a binary value. */
  nested: boolean;
}

type Jwk = Record<string, unknown>;
type Parameter = [label: number, value: number | Uint8Array];

const PEM = /^-----BEGIN (RSA )?PUBLIC KEY-----([^-]+)-----END (?:RSA )?PUBLIC KEY-----$/;
const MAX_LAYERS = 6;
const [UNCOMPRESSED_POINT, DER_SEQUENCE] = [0x04, 0x30];

/** The COSE key type, curve and algorithm of a JWK's curve (RFC 9053). */
const CURVES = new Map<unknown, [number, number, number]>([
  ['P-256', [2, 1, Algorithm.ES256]],
  ['P-384', [2, 2, Algorithm.ES384]],
  ['P-521', [2, 3, Algorithm.ES512]],
  ['secp256k1', [2, 8, Algorithm.ES256K]],
  ['Ed25519', [1, 6, Algorithm.EdDSA]],
  ['Ed448', [1, 7, Algorithm.EdDSA]],
]);

/** One RSA key fits seven algorithms, and only COSE is sure to say which. */
function rsaAlgorithmOf(hints: unknown[]): number {
  const given = asText(hints.find((value) => !isAbsent({ name: 'algorithm', value })));
  const found = Object.entries(Algorithm).find(([name, id]) =>
    [name, `${id}`].includes(`${given}`),
  );
  if (found) return found[1];
  throw new Error(
    'it is an RSA key that does not name its algorithm: pass rsaAlgorithm, which is Algorithm.RS256 unless the old server offered others',
  );
}

function jwkToCose(jwk: Jwk, rsaHints: unknown[]): Uint8Array {
  const part = (name: string): Uint8Array => {
    const bytes = fromBase64(jwk[name]);
    if (!bytes) throw new Error(`it is a JWK without "${name}"`);
    return new Uint8Array(bytes);
  };
  const encode = (type: number, algorithm: number, ...rest: Parameter[]): Uint8Array =>
    isoCBOR.encode(new Map([[1, type], [3, algorithm], ...rest]));
  if (jwk.kty === 'RSA') {
    return encode(3, rsaAlgorithmOf([jwk.alg, ...rsaHints]), [-1, part('n')], [-2, part('e')]);
  }
  const known = CURVES.get(jwk.crv);
  if (!known) throw new Error('its type or curve is not one that is read outside COSE');
  const [type, curve, algorithm] = known;
  const y: Parameter[] = type === 2 ? [[-3, part('y')]] : [];
  return encode(type, algorithm, [-1, curve], [-2, part('x')], ...y);
}

function derToJwk(key: Buffer, type: 'spki' | 'pkcs1'): Jwk {
  return { ...createPublicKey({ key, format: 'der', type }).export({ format: 'jwk' }) };
}

/** No COSE key starts as a point or as DER does. */
function readBinaryKey(bytes: Buffer): Jwk | Buffer {
  if (bytes[0] === DER_SEQUENCE) return derToJwk(bytes, 'spki');
  if (bytes[0] !== UNCOMPRESSED_POINT || bytes.length !== 65) return bytes;
  const [x, y] = [bytes.subarray(1, 33), bytes.subarray(33)].map(toBase64Url);
  return { kty: 'EC', crv: 'P-256', x, y };
}

/** Takes off one encoding after another, down to a JWK or the bytes of a COSE key. */
function peel(given: unknown, spelling: Spelling): Jwk | Buffer {
  let value = given;
  for (let layer = 0; layer < MAX_LAYERS; layer++) {
    const bytes = markedBytes(value);
    if (bytes) {
      value = textIn(bytes);
      if (value === null) return readBinaryKey(bytes);
      spelling.nested = true;
      continue;
    }
    value = parsed(value);
    if (isObject(value) && 'kty' in value) return value;
    if (typeof value !== 'string') break;
    const text = unwrapped(value);
    const [, isPkcs1, body] = PEM.exec(text) ?? [];
    if (body) return derToJwk(Buffer.from(body, 'base64'), isPkcs1 ? 'pkcs1' : 'spki');
    const isHex = isBareHex(text);
    spelling.bareHex ||= isHex;
    value = isHex ? Buffer.from(text, 'hex') : fromBase64(text);
  }
  throw new Error('it is not COSE, SPKI, PEM, a JWK or a P-256 point, as bytes, base64 or hex');
}

/** An import reads a converter's record once more, and loading a key is a row's greatest cost. */
let lastUsable: { publicKey: string; algorithm: number } | undefined;

function usable(cose: Uint8Array): { publicKey: string; algorithm: number } {
  const publicKey = toBase64Url(cose);
  if (lastUsable?.publicKey !== publicKey)
    lastUsable = { publicKey, algorithm: importCoseKey(cose).algorithm };
  return lastUsable;
}

/** Reads a key in any form, and gives it in COSE. `rsaHints` may name an RSA key's algorithm. */
export function readKey(
  field: Field,
  rsaHints: unknown[],
): { publicKey: string; algorithm: number; spelling: Spelling } {
  const spelling = { bareHex: false, nested: false };
  try {
    const key = peel(field.value, spelling);
    const cose = Buffer.isBuffer(key) ? key : jwkToCose(key, rsaHints);
    return { ...usable(cose), spelling };
  } catch (cause) {
    throw invalid(field, `is not a usable key (${messageOf(cause).replace(/\.$/, '')})`, cause);
  }
}
