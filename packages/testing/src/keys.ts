import { createPublicKey, generateKeyPairSync, sign, type KeyObject } from 'node:crypto';
import { Algorithm } from '../../core/src/index.js';

/** What differs between signature algorithms, on the authenticator's side. */
interface KeyKind {
  generate(): KeyObject;
  /** The digest, or `null` where the algorithm has its own. */
  hash: string | null;
  /** The COSE parameters that are numbers (RFC 9053, RFC 8230), by label. */
  numbers: [label: number, value: number][];
  /** The COSE parameters that are bytes, by label, and the JWK member that holds each. */
  members: [label: number, member: 'x' | 'y' | 'n' | 'e'][];
}

const KEY_TYPE = 1;
const ALGORITHM = 3;
const CURVE = -1;

function ecdsa(namedCurve: string, curve: number, hash: string): KeyKind {
  return {
    generate: () => generateKeyPairSync('ec', { namedCurve }).privateKey,
    hash,
    numbers: [
      [KEY_TYPE, 2],
      [CURVE, curve],
    ],
    members: [
      [-2, 'x'],
      [-3, 'y'],
    ],
  };
}

function eddsa(generate: () => KeyObject, curve: number): KeyKind {
  return {
    generate,
    hash: null,
    numbers: [
      [KEY_TYPE, 1],
      [CURVE, curve],
    ],
    members: [[-2, 'x']],
  };
}

function rsa(hash: string): KeyKind {
  return {
    generate: () => generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey,
    hash,
    numbers: [[KEY_TYPE, 3]],
    members: [
      [-1, 'n'],
      [-2, 'e'],
    ],
  };
}

const KINDS = new Map<number, KeyKind>([
  [Algorithm.ES256, ecdsa('P-256', 1, 'sha256')],
  [Algorithm.EdDSA, eddsa(() => generateKeyPairSync('ed25519').privateKey, 6)],
  [Algorithm.RS256, rsa('sha256')],
]);

function kindOf(algorithm: number): KeyKind {
  const kind = KINDS.get(algorithm);
  if (kind) return kind;
  const known = [...KINDS.keys()].join(', ');
  throw new RangeError(`The software authenticator has no algorithm ${algorithm}. Use ${known}.`);
}

/** A private key, and the COSE algorithm that it signs with. */
export interface SigningKey {
  algorithm: number;
  privateKey: KeyObject;
}

export function generateKey(algorithm: number): SigningKey {
  return { algorithm, privateKey: kindOf(algorithm).generate() };
}

/** The public half in COSE form, with its labels in the canonical order of CTAP2. */
export function toCoseKey({ algorithm, privateKey }: SigningKey): Map<number, number | Uint8Array> {
  const { numbers, members } = kindOf(algorithm);
  const jwk = createPublicKey(privateKey).export({ format: 'jwk' });
  const cose = new Map<number, number | Uint8Array>([
    [KEY_TYPE, 0],
    [ALGORITHM, algorithm],
    ...numbers,
  ]);
  for (const [label, member] of members) {
    cose.set(label, new Uint8Array(Buffer.from(jwk[member] ?? '', 'base64url')));
  }
  return cose;
}

export function signWith({ algorithm, privateKey }: SigningKey, ...parts: Uint8Array[]): Buffer {
  return sign(kindOf(algorithm).hash, Buffer.concat(parts), privateKey);
}
