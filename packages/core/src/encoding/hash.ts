import { hash } from 'node:crypto';

export function sha256(data: Uint8Array | string): Buffer {
  // By way of text, the digest lands in Node's pool. A buffer of its own costs more than the hash.
  return Buffer.from(hash('sha256', data, 'binary'), 'binary');
}
