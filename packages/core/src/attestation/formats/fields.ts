import type { KeyObject, X509Certificate } from 'node:crypto';
import { isBytes } from '../../encoding/cbor.js';
import { publicError } from '../../errors.js';
import { schemeOf, type Scheme } from '../../keys/algorithms.js';
import type { PublicKey } from '../../keys/cose-key.js';
import { isSameKey } from '../../keys/same-key.js';
import { isSignedBy } from '../../keys/signature.js';
import type { Statement } from '../format.js';

export function bytesOf({ fields }: Statement, name: string): Buffer {
  const value = fields.get(name);
  if (!isBytes(value)) throw new Error(`The statement lacks its ${name}.`);
  return Buffer.from(value);
}

export function leafOf({ certificates: [leaf] }: Statement): X509Certificate {
  if (!leaf) throw new Error('The statement lacks its x5c.');
  return leaf;
}

/** What most formats sign or hash: `attToBeSigned` in section 8. */
export function attestedBytes({ authenticatorData, clientDataHash }: Statement): Buffer {
  return Buffer.concat([authenticatorData, clientDataHash]);
}

export function checkChainLength({ length }: readonly unknown[], limit: number): void {
  if (length <= limit) return;
  const message = `An attestation may have at most ${limit} certificates.`;
  throw publicError('too_many_certificates', message);
}

function fits(key: KeyObject, { keyType, curves, padding, parameterSet }: Scheme): boolean {
  // A key that is restricted to PSS has no JWK form.
  if (key.asymmetricKeyType === 'rsa-pss') return padding !== undefined;
  const { kty, crv = '', alg } = key.export({ format: 'jwk' });
  return (
    kty === keyType && (curves?.includes(crv) ?? true) && (!parameterSet || alg === parameterSet)
  );
}

/** Pairs a key with an algorithm. OpenSSL goes by the key alone, whatever the statement names. */
export function signerOf(key: KeyObject, algorithm: unknown): PublicKey {
  if (typeof algorithm !== 'number') throw new Error('The statement lacks its alg.');
  const scheme = schemeOf(algorithm);
  if (!scheme) throw new Error(`Algorithm ${algorithm} is not supported.`);
  if (!fits(key, scheme)) throw new Error(`The key does not fit algorithm ${algorithm}.`);
  return { algorithm, scheme, key };
}

export function checkSignature(statement: Statement, signer: PublicKey, data: Uint8Array): void {
  if (!isSignedBy(signer, data, bytesOf(statement, 'sig'))) {
    throw new Error('The signature is not valid.');
  }
}

export function checkIsCredentialKey({ credential }: Statement, key: KeyObject): void {
  if (!isSameKey(key, credential.key)) {
    throw new Error('The attested key is not that of the credential.');
  }
}
