import type { X509Certificate } from 'node:crypto';
import { KeyUsageFlags } from '@peculiar/asn1-x509';
import { allows } from './x509/fields.js';
import {
  findPathFault,
  type Finding,
  type Link,
  type PathFault,
  type PathProfile,
} from './x509/path.js';

/** A valid path from the leaf to a root, or why there is none. */
export interface PathSearch {
  /** Empty if there is a fault. */
  path: X509Certificate[];
  fault?: PathFault;
  /** Where the fault is, unless no root was reached. */
  link?: Link;
}

function isSignedBy(subject: X509Certificate, issuer: X509Certificate): boolean {
  try {
    // checkIssued compares names and key identifiers, and fails on an extension that is malformed.
    // It also fails for a key that may not certify, which the path's rules judge and may waive.
    const isNamed =
      subject.checkIssued(issuer) ||
      (subject.issuer === issuer.subject && !allows(issuer, KeyUsageFlags.keyCertSign));
    return isNamed && subject.verify(issuer.publicKey);
  } catch {
    return false;
  }
}

/** Each way in which the start of the chain links up to a root, shortest first. */
function* candidates(
  chain: readonly X509Certificate[],
  roots: readonly X509Certificate[],
): Generator<X509Certificate[]> {
  if (roots.length === 0) return;
  for (const [index, certificate] of chain.entries()) {
    const below = chain[index - 1];
    if (below && !isSignedBy(below, certificate)) return;
    const path = chain.slice(0, index + 1);
    if (!below && roots.some(({ raw }) => raw.equals(certificate.raw))) yield path;
    for (const root of roots) if (isSignedBy(certificate, root)) yield [...path, root];
  }
}

/** Looks for a valid path from `chain[0]` to a root, which may be an intermediate or the leaf. */
export function searchPath(
  chain: readonly X509Certificate[],
  roots: readonly X509Certificate[],
  at: number,
  profile: PathProfile = {},
): PathSearch {
  let first: Finding | undefined;
  for (const path of candidates(chain, roots)) {
    const finding = findPathFault(path, at, profile);
    if (!finding) return { path };
    first ??= finding;
  }
  return { path: [], fault: 'no root', ...first };
}
