import { generateKeyPairSync } from 'node:crypto';
import { describe, expect, it } from '@jest/globals';
import { isoCBOR } from '@simplewebauthn/server/helpers';
import { importCoseKey } from './cose-key.js';

const bytes = (text) => new Uint8Array(Buffer.from(text, 'base64url'));
const jwkOf = (type, options) =>
  generateKeyPairSync(type, { ...options, publicKeyEncoding: { format: 'jwk' } }).publicKey;
const point = jwkOf('ec', { namedCurve: 'P-256' });
const modulus = bytes(jwkOf('rsa', { modulusLength: 2048 }).n);
const ec = { 1: 2, 3: -7, '-1': 1, '-2': bytes(point.x), '-3': bytes(point.y) };
const rsa = { 1: 3, 3: -257, '-1': modulus, '-2': Uint8Array.of(1, 0, 1) };
const edwards = (curve, x) => ({ 1: 1, 3: -8, '-1': curve, '-2': new Uint8Array(x) });
const ed25519 = edwards(6, bytes(jwkOf('ed25519').x));
const ed448 = edwards(7, bytes(jwkOf('ed448').x));
const ORDER_8 = '26e8958fc2b227b045c3f489f2ef98f0d5dfac05d3c63339b13802886d53fc05';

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
    ['ed25519', 6],
    ['ed448', 7],
  ])('is imported as EdDSA, whichever %s key it holds', (type, curve) => {
    for (let count = 0; count < 200; count++) {
      expect(load(edwards(curve, bytes(jwkOf(type).x))).key.asymmetricKeyType).toBe(type);
    }
  });

  it('is imported from a security key that writes Ed25519 as text and a list', () => {
    const { key } = load({ 1: 'OKP', 3: -8, '-1': 'Ed25519', '-2': [...ed25519[-2]] });
    expect(key.equals(load(ed25519).key)).toBe(true);
  });

  it.each([
    ['no algorithm', { ...ec, 3: undefined }],
    ['a type that does not fit its algorithm', { ...ec, 1: 1 }],
    ['a curve that does not fit its algorithm', { ...ec, '-1': 6 }],
    ['a compressed point', { ...ec, '-3': true }],
    ['a point off the curve', { ...ec, '-3': bytes(point.x) }],
    ['an Ed25519 point of the wrong length', { 1: 1, 3: -8, '-1': 6, '-2': new Uint8Array(31) }],
    ['an Ed448 point of the wrong length', edwards(7, ed25519[-2])],
    ['an Ed25519 point off the curve', edwards(6, new Uint8Array(32).with(0, 2))],
    ['an Ed448 point off the curve', edwards(7, new Uint8Array(57).with(0, 2))],
    ['an Ed448 point beyond the field', edwards(7, ed448[-2].with(56, 1))],
    ['the neutral point', edwards(6, new Uint8Array(32).with(0, 1))],
    ['a point of order 4', edwards(6, new Uint8Array(32))],
    ['a point of order 8', edwards(6, Buffer.from(ORDER_8, 'hex'))],
    ['a list that is not of bytes', { ...ed25519, '-2': [...ed25519[-2]].map((n) => n + 256) }],
    ['an Ed448 point under Ed25519', { ...ed448, 3: -19 }],
    ['an Ed25519 point under Ed448', { ...ed25519, 3: -53 }],
    ['a P-256 point under ES384', { ...ec, 3: -35 }],
    ['a P-256 point that claims P-521', { ...ec, 3: -36, '-1': 3 }],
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
