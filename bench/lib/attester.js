import 'reflect-metadata';
import { KeyObject, sign, webcrypto } from 'node:crypto';
import { BasicConstraintsExtension, X509CertificateGenerator } from '@peculiar/x509';

/** Attests as a security key does: with its batch's certificate, which a maker's CA has signed. */
export async function packedWithCertificate() {
  const algorithm = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
  const newKey = () => webcrypto.subtle.generateKey(algorithm, true, ['sign', 'verify']);
  const [maker, batch] = [await newKey(), await newKey()];
  const certificate = await X509CertificateGenerator.create(
    {
      subject: 'C=US, O=Bench, OU=Authenticator Attestation, CN=Batch',
      issuer: 'CN=Bench CA',
      notBefore: new Date(Date.now() - 60_000),
      publicKey: batch.publicKey,
      signingKey: maker.privateKey,
      signingAlgorithm: algorithm,
      extensions: [new BasicConstraintsExtension(false)],
    },
    webcrypto,
  );
  const [key, x5c] = [KeyObject.from(batch.privateKey), [Buffer.from(certificate.rawData)]];
  return ({ authenticatorData, clientDataHash }) => {
    const sig = sign('sha256', Buffer.concat([authenticatorData, clientDataHash]), key);
    return { format: 'packed', statement: new Map(Object.entries({ alg: -7, sig, x5c })) };
  };
}
