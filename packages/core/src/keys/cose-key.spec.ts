import { generateKeyPairSync } from 'node:crypto';
import { describe, expect, it } from '@jest/globals';
import { isoCBOR } from '@simplewebauthn/server/helpers';
import { importCoseKey } from './cose-key.js';

const bytes = (text) => new Uint8Array(Buffer.from(text, 'base64url'));
const jwkOf = (type, options) =>
  generateKeyPairSync(type, options).publicKey.export({ format: 'jwk' });
const point = jwkOf('ec', { namedCurve: 'P-256' });
const modulus = bytes(jwkOf('rsa', { modulusLength: 2048 }).n);
const ec = { 1: 2, 3: -7, '-1': 1, '-2': bytes(point.x), '-3': bytes(point.y) };
const rsa = { 1: 3, 3: -257, '-1': modulus, '-2': Uint8Array.of(1, 0, 1) };

function load(parameters) {
  const entries = Object.entries(parameters).filter(([, value]) => value !== undefined);
  return importCoseKey(
    isoCBOR.encode(new Map(entries.map(([label, value]) => [Number(label), value]))),
  );
}

describe('a COSE key', () => {
  it('is imported with its algorithm', () => {
    expect([load(ec).algorithm, load(rsa).algorithm]).toEqual([-7, -257]);
  });

  it.each([
    ['no algorithm', { ...ec, 3: undefined }],
    ['a type that does not fit its algorithm', { ...ec, 1: 1 }],
    ['a curve that does not fit its algorithm', { ...ec, '-1': 6 }],
    ['a compressed point', { ...ec, '-3': true }],
    ['a point off the curve', { ...ec, '-3': bytes(point.x) }],
    ['an Ed25519 point of the wrong length', { 1: 1, 3: -8, '-1': 6, '-2': new Uint8Array(31) }],
    ['a 1024-bit modulus', { ...rsa, '-1': new Uint8Array(128).fill(255) }],
    ['a modulus above 16384 bits', { ...rsa, '-1': new Uint8Array(2049).fill(255) }],
    ['an even modulus', { ...rsa, '-1': modulus.with(-1, 2) }],
    ['the exponent 1', { ...rsa, '-2': Uint8Array.of(1) }],
    ['an even exponent', { ...rsa, '-2': Uint8Array.of(4) }],
    ['an exponent above 64 bits', { ...rsa, '-2': new Uint8Array(9).fill(255) }],
  ])('is refused with %s', (_, parameters) => {
    expect(() => load(parameters)).toThrow(expect.objectContaining({ code: 'public_key_invalid' }));
  });

  it('is refused with an unknown algorithm', () => {
    expect(() => load({ ...ec, 3: -12345 })).toThrow(
      expect.objectContaining({ code: 'algorithm_not_allowed' }),
    );
  });
});
