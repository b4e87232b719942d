/** COSE identifiers of the signature algorithms, for a profile's `algorithms`. */
export const Algorithm = {
  EdDSA: -8,
  ES256: -7,
  RS256: -257,
} as const;

/** How `node:crypto` verifies one algorithm, and the keys that fit it. */
export interface Scheme {
  /** The digest, or `null` where the algorithm has its own. */
  hash: string | null;
  keyType: 'EC' | 'OKP' | 'RSA';
  curves?: readonly string[];
}

const SCHEMES = new Map<unknown, Scheme>([
  [Algorithm.EdDSA, { hash: null, keyType: 'OKP', curves: ['Ed25519'] }],
  [Algorithm.ES256, { hash: 'sha256', keyType: 'EC', curves: ['P-256'] }],
  [Algorithm.RS256, { hash: 'sha256', keyType: 'RSA' }],
]);

export const DEFAULT_ALGORITHMS: readonly number[] = [
  Algorithm.EdDSA,
  Algorithm.ES256,
  Algorithm.RS256,
];

/** The scheme of an algorithm that this Node can verify. */
export function schemeOf(algorithm: unknown): Scheme | undefined {
  return SCHEMES.get(algorithm);
}
