import type { KeyObject } from 'node:crypto';
import { Algorithm } from '../../keys/algorithms.js';
import type { AttestationFormat } from '../format.js';
import { checkSignature, leafOf, signerOf } from './fields.js';

const RESERVED = Buffer.of(0);
const UNCOMPRESSED = Buffer.of(4);
const RP_ID_HASH_BYTES = 32;

function toPoint(key: KeyObject): Buffer {
  const { crv, x = '', y = '' } = key.export({ format: 'jwk' });
  if (crv !== 'P-256') throw new Error('The credential is not a P-256 key.');
  return Buffer.concat([UNCOMPRESSED, Buffer.from(x, 'base64url'), Buffer.from(y, 'base64url')]);
}

/** Section 8.6. The signature covers neither the AAGUID nor the flags. */
export const fidoU2f: AttestationFormat = {
  name: 'fido-u2f',
  verify(statement) {
    const { certificates, authenticatorData, clientDataHash, credential } = statement;
    if (certificates.length > 1) throw new Error('The x5c holds more than one certificate.');
    const signer = signerOf(leafOf(statement).publicKey, Algorithm.ES256);
    const signed = Buffer.concat([
      RESERVED,
      authenticatorData.subarray(0, RP_ID_HASH_BYTES),
      clientDataHash,
      credential.id,
      toPoint(credential.key),
    ]);
    checkSignature(statement, signer, signed);
    return { type: 'basic', chain: certificates };
  },
};
