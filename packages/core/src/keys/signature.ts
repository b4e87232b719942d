import { verify } from 'node:crypto';
import { isObject } from '../encoding/json.js';
import { unusable, type VerifyingKey } from './cose-key.js';

/** Verifies on the calling thread: handing so short a job to the pool costs more than it frees. */
export function isSignedBy(
  { scheme, key }: VerifyingKey,
  data: Uint8Array,
  signature: Uint8Array,
): boolean {
  try {
    // A PSS salt may have any length: it is the digest's in RFC 8230, but longer on some TPMs.
    const { hash, padding } = scheme;
    return verify(hash, data, padding && !('format' in key) ? { key, padding } : key, signature);
  } catch (cause) {
    if (isObject(cause) && cause.code === 'ERR_CRYPTO_INVALID_JWK') {
      throw unusable('is not a valid key', cause);
    }
    // OpenSSL throws on some malformed signatures, and returns false on others.
    return false;
  }
}
