import { ed25519 } from '@noble/curves/ed25519';
import { ed448 } from '@noble/curves/ed448';

/**
 * Whether an encoded point can be somebody's public key. OpenSSL imports any bytes of the right
 * length: off the curve no signature would hold, and at a point of small order anyone's would.
 */
export function isEdwardsKey(curveName: unknown, encoded: Uint8Array): boolean {
  const { Point } = curveName === 'Ed448' ? ed448 : ed25519;
  try {
    return !Point.fromBytes(new Uint8Array(encoded)).isSmallOrder();
  } catch {
    return false;
  }
}
