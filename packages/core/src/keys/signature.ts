import { verify } from 'node:crypto';
import type { PublicKey } from './cose-key.js';

/** Verifies on the calling thread: handing so short a job to the pool costs more than it frees. */
export function isSignedBy(
  { scheme, key }: PublicKey,
  data: Uint8Array,
  signature: Uint8Array,
): boolean {
  try {
    // A PSS salt may have any length: it is the digest's in RFC 8230, but longer on some TPMs.
    const { hash, padding } = scheme;
    return verify(hash, data, padding ? { key, padding } : key, signature);
  } catch {
    // OpenSSL throws on some malformed signatures, and returns false on others.
    return false;
  }
}
