import { createPublicKey, sign } from 'node:crypto';
import { describe, expect, it } from '@jest/globals';
import { RSA, issue } from '../../support/certificates.js';
import { digest, enrol, expectInvalid } from './enrol.js';

const leaf = await issue();
const rsaLeaf = await issue({ algorithm: RSA });

const u2f = ({ chain = [leaf], rpId = 'example.com', ...options } = {}) =>
  enrol(
    'fido-u2f',
    ({ clientDataHash, credential, key }) => {
      const point = createPublicKey(key).export({ type: 'spki', format: 'der' }).subarray(-65);
      const id = Buffer.from(credential.id, 'base64url');
      const data = Buffer.concat([Buffer.of(0), digest(rpId), clientDataHash, id, point]);
      return { sig: sign('sha256', data, chain[0].privateKey), x5c: chain.map(({ der }) => der) };
    },
    options,
  );

describe('a fido-u2f statement', () => {
  it('is accepted, whatever the AAGUID', async () => {
    expect(await u2f()).toMatchObject({ format: 'fido-u2f', type: 'basic' });
  });

  it.each([
    ['no certificate', { fields: { x5c: undefined } }, 'lacks its x5c'],
    ['two certificates', { chain: [leaf, leaf] }, 'more than one'],
    ['an RSA certificate', { chain: [rsaLeaf] }, 'does not fit'],
    ['an Ed25519 credential', { algorithm: -8 }, 'not a P-256 key'],
    ['a signature for another site', { rpId: 'example.org' }, 'signature is not valid'],
  ])('is refused with %s', (_, options, reason) => expectInvalid(u2f(options), reason));
});
