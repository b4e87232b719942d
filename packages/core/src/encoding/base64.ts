const BASE64 = /^[\w+/-]*={0,2}$/;

/** Unpadded base64url, the form of every binary value that this package writes. */
export function toBase64Url(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength).toString('base64url');
}

/**
 * Reads either base64 alphabet, padded or not, because clients differ. Returns `null` for
 * anything else: `Buffer.from` alone would skip what it cannot read.
 */
export function fromBase64(text: unknown): Buffer | null {
  if (typeof text !== 'string' || !BASE64.test(text)) return null;
  const padding = text.indexOf('=');
  const digits = padding === -1 ? text.length : padding;
  return digits % 4 === 1 ? null : Buffer.from(text, 'base64');
}

/** Whether `text` is an encoding of exactly these bytes. */
export function encodes(text: string, bytes: Buffer): boolean {
  // Nearly always the first holds, which costs half as much.
  return text === bytes.toString('base64url') || (fromBase64(text)?.equals(bytes) ?? false);
}
