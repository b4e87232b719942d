import { generateKeyPairSync, sign } from 'node:crypto';
import { describe, expect, it } from '@jest/globals';
import { isSignedByStoredKey } from './stored-key.js';

const data = Buffer.from('signed data');

function newKey() {
  const publicKeyEncoding = { type: 'spki', format: 'der' };
  const { publicKey, privateKey } = generateKeyPairSync('ed25519', { publicKeyEncoding });
  const point = publicKey.subarray(-32);
  const cose = Buffer.concat([Buffer.from('a4010103272006215820', 'hex'), point]);
  return { encoded: cose.toString('base64url'), signature: sign(null, data, privateKey) };
}

describe('a stored key', () => {
  it("accepts its own signature and no other's, also once it is kept, and after it is dropped", () => {
    const [first, second] = [newKey(), newKey()];
    const verdicts = () =>
      [first, second].flatMap(({ encoded }) =>
        [first, second].map(({ signature }) => isSignedByStoredKey(encoded, data, signature)),
      );
    expect([verdicts(), verdicts(), verdicts()]).toEqual(Array(3).fill([true, false, false, true]));

    const crowd = Array.from({ length: 4100 }, newKey);
    expect(crowd.every((one) => isSignedByStoredKey(one.encoded, data, one.signature))).toBe(true);
    expect(verdicts()).toEqual([true, false, false, true]);
  });
});
