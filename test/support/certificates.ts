import 'reflect-metadata';
import { KeyObject, X509Certificate, createPublicKey, sign, webcrypto } from 'node:crypto';
import * as x509 from '@peculiar/x509';
import type { Attester } from 'nestjs-webauthn/testing';

const DAY = 86_400_000;
export const EC = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
export const RSA = {
  name: 'RSASSA-PKCS1-v1_5',
  hash: 'SHA-256',
  modulusLength: 2048,
  publicExponent: new Uint8Array([1, 0, 1]),
};
/** The subject that section 8.2.1 asks of a `packed` certificate. */
export const PACKED_SUBJECT = 'C=US, O=Example, OU=Authenticator Attestation, CN=Example Key';

export interface CertificateOptions {
  subject?: string;
  /** Default: self-signed. */
  issuer?: Issued;
  ca?: boolean;
  pathLength?: number;
  notBefore?: Date;
  notAfter?: Date;
  algorithm?: typeof EC | typeof RSA;
  /** Certifies the public half of this key, and not a new one. */
  key?: KeyObject;
  /** Beside the basic constraints. */
  extensions?: x509.Extension[];
}

export type Issued = Awaited<ReturnType<typeof issue>>;

/** Makes a real certificate, valid from yesterday for a year. */
export async function issue(options: CertificateOptions = {}) {
  const { issuer, ca = false, algorithm = EC, key, extensions = [] } = options;
  const subject: string =
    options.subject ?? (ca ? `CN=CA ${webcrypto.randomUUID()}` : PACKED_SUBJECT);
  const keys = await webcrypto.subtle.generateKey(algorithm, true, ['sign', 'verify']);
  const signingKey: webcrypto.CryptoKey = issuer?.keys.privateKey ?? keys.privateKey;
  const made = await x509.X509CertificateGenerator.create(
    {
      subject,
      issuer: issuer?.subject ?? subject,
      notBefore: options.notBefore ?? new Date(Date.now() - DAY),
      notAfter: options.notAfter ?? new Date(Date.now() + 365 * DAY),
      publicKey: key
        ? new Uint8Array(createPublicKey(key).export({ type: 'spki', format: 'der' }))
        : keys.publicKey,
      signingKey,
      signingAlgorithm: { name: signingKey.algorithm.name, hash: 'SHA-256' },
      extensions: [new x509.BasicConstraintsExtension(ca, options.pathLength, true), ...extensions],
    },
    webcrypto,
  );
  const der = Buffer.from(made.rawData);
  const privateKey = key ?? KeyObject.from(keys.privateKey);
  return {
    subject,
    keys,
    privateKey,
    der,
    pem: made.toString('pem'),
    certificate: new X509Certificate(der),
  };
}

/** A `packed` statement, signed by the first of these certificates, which has a P-256 key. */
export function packedBy(...chain: Issued[]): Attester {
  return ({ authenticatorData, clientDataHash }) => ({
    format: 'packed',
    statement: new Map(
      Object.entries({
        alg: -7,
        sig: sign(
          'sha256',
          Buffer.concat([authenticatorData, clientDataHash]),
          chain[0].privateKey,
        ),
        x5c: chain.map(({ der }) => der),
      }),
    ),
  });
}
