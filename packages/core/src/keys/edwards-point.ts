/** The curve a·x² + y² = 1 + d·x²·y² modulo p (RFC 8032, sections 5.1 and 5.2). */
interface EdwardsCurve {
  p: bigint;
  a: bigint;
  d: bigint;
}

const CURVES = new Map<unknown, EdwardsCurve>([
  [
    'Ed25519',
    {
      p: 2n ** 255n - 19n,
      a: -1n,
      d: 37095705934669439343138083508754565189542113879843219016388785533085940283555n,
    },
  ],
  ['Ed448', { p: 2n ** 448n - 2n ** 224n - 1n, a: 1n, d: -39081n }],
]);

/** Whether the Jacobi symbol is 1: modulo a prime, whether `value` is a square other than 0. */
function isSquare(value: bigint, prime: bigint): boolean {
  let [top, bottom, positive] = [((value % prime) + prime) % prime, prime, true];
  while (top !== 0n) {
    const rest = Number(bottom & 7n);
    for (; (top & 1n) === 0n; top >>= 1n) if (rest === 3 || rest === 5) positive = !positive;
    if (rest % 4 === 3 && (top & 3n) === 3n) positive = !positive;
    [top, bottom] = [bottom % top, top];
  }
  return positive && bottom === 1n;
}

/**
 * Whether an encoded point can be somebody's public key. OpenSSL imports any bytes of the right
 * length: off the curve no signature would hold, and at a point of small order anyone's would.
 */
export function isEdwardsKey(curveName: unknown, encoded: Uint8Array): boolean {
  const curve = CURVES.get(curveName);
  if (!curve) return false;
  const { p, a, d } = curve;
  // Little-endian, with the sign of x in the top bit.
  const bits = BigInt(`0x${Buffer.from(encoded).reverse().toString('hex')}`);
  const y = BigInt.asUintN(encoded.length * 8 - 1, bits);
  const yy = (y * y) % p;
  // x² is this fraction. It is 0 at orders 1 and 2; y is 0 at order 4; y² = a·x² at order 8.
  const [numerator, denominator] = [yy - 1n, d * yy - a];
  const hasOrder4Or8 = y === 0n || (yy * denominator - a * numerator) % p === 0n;
  return y < p && !hasOrder4Or8 && isSquare(numerator * denominator, p);
}
