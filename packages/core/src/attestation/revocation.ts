import type { X509Certificate } from 'node:crypto';
import { CRLDistributionPoints, id_ce_cRLDistributionPoints } from '@peculiar/asn1-x509';
import { integer, oneOf, type Members } from '../checks.js';
import { download } from '../download.js';
import { WebauthnError, messageOf, quote } from '../errors.js';
import { extensionOf, fieldsOf } from './x509/fields.js';
import { openRevocationList, serialOf, type RevocationList } from './crl.js';

/** How the revocation lists of a trusted chain are fetched. */
export interface RevocationOptions {
  /** For each download, in milliseconds. Default: 5000. */
  timeout?: number;
  /** The size of the largest list. Default: 1 MiB. */
  maxBytes?: number;
  /**
   * What becomes of a registration, or of a new metadata BLOB, when a list cannot be had or
   * believed. Default: `refuse`.
   */
  onFailure?: 'refuse' | 'accept';
}

export const revocationMembers: Members<RevocationOptions> = {
  timeout: integer(1),
  maxBytes: integer(1),
  onFailure: oneOf(['refuse', 'accept']),
};

interface CachedList {
  list: Promise<RevocationList>;
  expiresAt: number;
}

const MAX_LISTS = 64;
const MAX_AGE = 3_600_000;
const MAX_ADDRESSES = 3;

/** One cache for each relying party's options, so that none sees a list past its own limits. */
const caches = new WeakMap<RevocationOptions, Map<string, CachedList>>();

async function listAt(
  url: string,
  issuer: X509Certificate,
  options: RevocationOptions,
): Promise<RevocationList> {
  const cache = caches.get(options) ?? new Map<string, CachedList>();
  caches.set(options, cache);
  const key = `${issuer.fingerprint256} ${url}`;
  const known = cache.get(key);
  if (known && known.expiresAt > Date.now()) return known.list;

  const { timeout = 5000, maxBytes = 1024 * 1024 } = options;
  // Lists travel over plain HTTP, where anyone on the way could write a redirect.
  const list = download(url, { timeout, maxBytes, redirect: 'error' }).then((der) =>
    openRevocationList(der, issuer, url),
  );
  const entry = { list, expiresAt: Date.now() + MAX_AGE };
  cache.delete(key);
  const [oldest] = cache.keys();
  if (oldest !== undefined && cache.size >= MAX_LISTS) cache.delete(oldest);
  cache.set(key, entry);
  try {
    entry.expiresAt = Math.min(entry.expiresAt, (await list).nextUpdate);
  } catch (error) {
    entry.expiresAt = 0;
    throw error;
  }
  return list;
}

/** Throws if the certificate names lists, and none of them can say. */
async function isRevoked(
  certificate: X509Certificate,
  issuer: X509Certificate,
  options: RevocationOptions,
): Promise<boolean> {
  const points = extensionOf(certificate, id_ce_cRLDistributionPoints, CRLDistributionPoints);
  if (!points) return false;
  const urls = Array.from(points)
    .flatMap((point) => point.distributionPoint?.fullName ?? [])
    .flatMap((name) => name.uniformResourceIdentifier ?? [])
    .filter((url) => /^https?:/i.test(url));

  let failure = 'It names no http or https address.';
  for (const url of urls.slice(0, MAX_ADDRESSES)) {
    try {
      const { serials, only } = await listAt(url, issuer, options);
      if (only === (certificate.ca ? 'leaf' : 'ca')) throw new Error('It has another scope.');
      return serials.has(serialOf(fieldsOf(certificate).serialNumber));
    } catch (error) {
      failure = `${url}: ${messageOf(error)}`;
    }
  }
  throw new Error(failure);
}

/** Checks each certificate below the root. `path` must be trusted: its addresses are fetched. */
export async function checkRevocation(
  path: readonly X509Certificate[],
  options: RevocationOptions,
  onFailure = options.onFailure,
): Promise<void> {
  const answers = await Promise.allSettled(
    path.map(async (certificate, index) => {
      const issuer = path[index + 1];
      return issuer !== undefined && isRevoked(certificate, issuer, options);
    }),
  );
  const revoked = path[answers.findIndex((one) => one.status === 'fulfilled' && one.value)];
  if (revoked) {
    const why = `The certificate ${revoked.serialNumber} of ${quote(revoked.issuer)} is revoked.`;
    const publicMessage = 'The maker of this authenticator has revoked its certificate.';
    throw new WebauthnError('authenticator_compromised', why, { publicMessage });
  }
  const failed = answers.find((one) => one.status === 'rejected');
  if (failed && onFailure !== 'accept') {
    const why = `A revocation list cannot be used: ${quote(messageOf(failed.reason), 300)}`;
    throw new WebauthnError('trust_unavailable', why);
  }
}
