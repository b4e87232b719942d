import { generateKeyPairSync, sign } from 'node:crypto';
import { describe, expect, it } from '@jest/globals';
import { isSignedByStoredKey } from './stored-key.js';

const data = Buffer.from('signed data');
const publicKeyEncoding = { type: 'spki', format: 'der' };
const hex = (bytes: Buffer, from: number, to?: number) => bytes.subarray(from, to).toString('hex');
const encode = (cose: string) => Buffer.from(cose, 'hex').toString('base64url');

function ed25519() {
  const { publicKey, privateKey } = generateKeyPairSync('ed25519', { publicKeyEncoding });
  const encoded = encode(`a4010103272006215820${hex(publicKey, -32)}`);
  return { encoded, signature: sign(null, data, privateKey) };
}

function es256({ isOffCurve = false } = {}) {
  const pair = generateKeyPairSync('ec', { namedCurve: 'P-256', publicKeyEncoding });
  const [x, y] = [hex(pair.publicKey, -64, -32), hex(pair.publicKey, -32)];
  const encoded = encode(`a5010203262001215820${x}225820${isOffCurve ? x : y}`);
  return { encoded, signature: sign('sha256', data, pair.privateKey) };
}

describe.each([
  ['Ed25519', ed25519],
  ['ES256', es256],
])('a stored %s key', (_, newKey) => {
  it("accepts its own signature and no other's, also once it is kept, and after it is dropped", () => {
    const [first, second] = [newKey(), newKey()];
    const verdicts = () =>
      [first, second].flatMap(({ encoded }) =>
        [first, second].map(({ signature }) => isSignedByStoredKey(encoded, data, signature)),
      );
    expect([verdicts(), verdicts(), verdicts()]).toEqual(Array(3).fill([true, false, false, true]));

    const crowd = Array.from({ length: 4100 }, () => newKey());
    expect(crowd.every((one) => isSignedByStoredKey(one.encoded, data, one.signature))).toBe(true);
    expect(verdicts()).toEqual([true, false, false, true]);
  });
});

it('refuses a stored key that is off its curve', () => {
  const { encoded, signature } = es256({ isOffCurve: true });
  expect(() => isSignedByStoredKey(encoded, data, signature)).toThrow(
    expect.objectContaining({ code: 'public_key_invalid' }),
  );
});
