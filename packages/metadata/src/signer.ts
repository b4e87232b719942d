import type { X509Certificate } from 'node:crypto';
import {
  ExtendedKeyUsage,
  anyExtendedKeyUsage,
  id_ce_extKeyUsage,
  id_kp_serverAuth,
} from '@peculiar/asn1-x509';
import {
  WebauthnError,
  checkRevocation,
  extensionOf,
  quote,
  searchPath,
  type RevocationOptions,
} from '../../core/src/internal.js';

/** Whose BLOBs are believed. */
export interface Publisher {
  roots: readonly X509Certificate[];
  signer: string;
  revocation: RevocationOptions | false;
}

/** Refuses a signer's certificate, and names the mend. */
export function unfitSigner(why: string, signer: string): Error {
  return new Error(`${why} Sign with a server certificate for ${signer}.`);
}

/** FIDO's root is a public CA, which certifies anybody's own domain or mailbox. */
function checkName(leaf: X509Certificate, signer: string): void {
  // A common name is no proven host where the certificate is for something else.
  const hasOtherNames = leaf.subjectAltName !== undefined || /\bemailAddress=/.test(leaf.subject);
  const subject = hasOtherNames ? 'never' : 'default';
  if (leaf.checkHost(signer, { wildcards: false, subject })) return;
  const names = leaf.subjectAltName ?? leaf.subject;
  throw unfitSigner(`It is signed by ${quote(names)}, and "signer" is ${signer}.`, signer);
}

/** A public CA proves who holds a host name only for a server's certificate. */
function isForServers(certificate: X509Certificate): boolean {
  const purposes = extensionOf(certificate, id_ce_extKeyUsage, ExtendedKeyUsage);
  return !purposes || purposes.includes(id_kp_serverAuth) || purposes.includes(anyExtendedKeyUsage);
}

/** Returns the path from the signer to a root, or throws why its signature counts for nothing. */
export function checkSigner(
  chain: X509Certificate[],
  { roots, signer }: Publisher,
  isSaved: boolean,
): X509Certificate[] {
  const lastValid = Math.min(Date.now(), ...chain.map(({ validTo }) => Date.parse(validTo)));
  // A saved copy outlives its certificates. Otherwise their expiry would reset the serial number.
  const now = searchPath(chain, roots, Date.now());
  const { path, fault } = now.fault && isSaved ? searchPath(chain, roots, lastValid) : now;
  if (fault === 'no root' || fault === 'not valid at that time') {
    throw new Error(`Its certificates have expired, or do not lead to one of "roots" (${fault}).`);
  }
  const [leaf] = path;
  if (!leaf) throw unfitSigner(`Its certificates are no valid path (${fault}).`, signer);
  checkName(leaf, signer);
  // A signer that is itself one of the roots was vouched for by the app, and not by a CA.
  if (path.length > 1 && !path.every(isForServers)) {
    throw unfitSigner(
      'The extended key usage of its signer, or of a CA above it, lacks serverAuth.',
      signer,
    );
  }
  return path;
}

/** Throws if a certificate is revoked, or if a list that `revocation` insists on cannot be had. */
export async function checkNotRevoked(
  path: readonly X509Certificate[],
  { revocation, signer }: Publisher,
): Promise<void> {
  if (!revocation) return;
  await checkRevocation(path, revocation).catch((error: unknown) => {
    if (!(error instanceof WebauthnError)) throw error;
    if (error.code === 'authenticator_compromised') throw unfitSigner(error.message, signer);
    // The mend comes first, since the log cuts a long reason short.
    const mend = "Let the app reach the list, or set revocation: { onFailure: 'accept' }.";
    throw new Error(`${mend} ${error.message}`);
  });
}

/** Whether a list says so. An outage takes nothing from a copy that was once accepted. */
export async function isRevoked(
  path: readonly X509Certificate[],
  { revocation }: Publisher,
): Promise<boolean> {
  if (!revocation) return false;
  return checkRevocation(path, revocation, 'accept').then(
    () => false,
    () => true,
  );
}
