import { verify } from 'node:crypto';
import type { PublicKey } from './cose-key.js';

/** Verifies on the calling thread: handing so short a job to the pool costs more than it frees. */
export function isSignedBy(
  { scheme, key }: PublicKey,
  data: Uint8Array,
  signature: Uint8Array,
): boolean {
  try {
    return verify(scheme.hash, data, key, signature);
  } catch {
    // OpenSSL throws on some malformed signatures, and returns false on others.
    return false;
  }
}
