import { X509Certificate, verify } from 'node:crypto';
import { isList, isObject } from './json.js';

/** A compact JWS whose signature is that of the first certificate in its header. */
export interface SignedJson {
  payload: Record<string, unknown>;
  /** Leaf first. Nothing is known yet of whether it can be trusted. */
  chain: X509Certificate[];
}

const KEY_TYPES = new Map<unknown, string>([
  ['RS256', 'rsa'],
  ['ES256', 'ec'],
]);

function readObject(part: string): Record<string, unknown> {
  const value: unknown = JSON.parse(Buffer.from(part, 'base64url').toString());
  if (!isObject(value)) throw new Error('A part of the JWS is not a JSON object.');
  return value;
}

/** Reads the two kinds of JWS that FIDO uses: metadata BLOBs and SafetyNet answers. Throws if forged. */
export function openJws(text: string, maxCertificates: number): SignedJson {
  const [header = '', payload = '', signature = '', ...more] = text.split('.', 4);
  if (!signature || more.length > 0) throw new Error('It is not a compact JWS.');
  const { alg, x5c } = readObject(header);
  if (!isList(x5c) || x5c.length > maxCertificates) {
    throw new Error(`The JWS must name 1 to ${maxCertificates} certificates.`);
  }
  const chain = x5c.map((der) => new X509Certificate(Buffer.from(String(der), 'base64')));
  const key = chain[0]?.publicKey;
  const holds =
    key !== undefined &&
    key.asymmetricKeyType === (KEY_TYPES.get(alg) ?? 'unknown') &&
    verify(
      'sha256',
      Buffer.from(`${header}.${payload}`),
      { key, dsaEncoding: 'ieee-p1363' },
      Buffer.from(signature, 'base64url'),
    );
  if (!holds) throw new Error('The signature of the JWS is not valid.');
  return { payload: readObject(payload), chain };
}
