// What RFC 5280, section 6.1, asks of a path whose names and signatures already link up. The root
// is held to its own extensions and dates too, as OpenSSL holds it.
import type { X509Certificate } from 'node:crypto';
import {
  AuthorityKeyIdentifier,
  BasicConstraints,
  CRLDistributionPoints,
  ExtendedKeyUsage,
  KeyUsageFlags,
  NameConstraints,
  PolicyConstraints,
  SubjectAlternativeName,
  SubjectKeyIdentifier,
  Version,
  id_ce_authorityKeyIdentifier,
  id_ce_basicConstraints,
  id_ce_cRLDistributionPoints,
  id_ce_certificatePolicies,
  id_ce_extKeyUsage,
  id_ce_inhibitAnyPolicy,
  id_ce_keyUsage,
  id_ce_nameConstraints,
  id_ce_policyConstraints,
  id_ce_subjectAltName,
  id_ce_subjectKeyIdentifier,
} from '@peculiar/asn1-x509';
import { allows, extensionOf, fieldsOf, isSelfIssued } from './fields.js';
import { judgeNames } from './name-constraints.js';

/** Why a path is not trusted. docs/certificate-paths.md explains each. */
export type PathFault =
  | 'no root'
  | 'malformed certificate'
  | 'not valid at that time'
  | 'weak signature'
  | 'unknown critical extension'
  | 'unsupported constraint'
  | 'issuer is no CA'
  | 'path too long'
  | 'key may not sign'
  | 'other purpose'
  | 'name not permitted'
  | 'name cannot be judged'
  | 'passes for self-signed';

/** One certificate in its path, which runs from the leaf at 0 to the root. */
export interface Link {
  certificate: X509Certificate;
  index: number;
  path: readonly X509Certificate[];
}

/** A fault, and the certificate that has it. */
export interface Finding {
  fault: PathFault;
  link: Link;
}

/** What one use of certificates adds to the general rules, or waives. */
export interface PathProfile {
  /** Whether an extended key usage covers this use. Default: any does. */
  isPurpose?: (id: string) => boolean;
  /** Whether the certificate is fit for this use in other ways. Default: true. */
  fits?: (link: Link) => boolean;
  /** Whether a fault of this certificate is overlooked. Default: none is. */
  waives?: (fault: PathFault, link: Link, at: number) => boolean;
  /** The extensions of the leaf that the caller has acted on, and so may be critical. */
  understood?: readonly string[];
}

/** As no policy is ever required, those on policies have no effect unless they require one. */
const UNDERSTOOD = new Set([
  id_ce_basicConstraints,
  id_ce_cRLDistributionPoints,
  id_ce_certificatePolicies,
  id_ce_extKeyUsage,
  id_ce_inhibitAnyPolicy,
  id_ce_keyUsage,
  id_ce_nameConstraints,
  id_ce_policyConstraints,
  id_ce_subjectAltName,
]);
/** Address blocks and AS numbers (RFC 3779), and proxies (RFC 3820): binding even if not critical. */
const UNSUPPORTED = /^1\.3\.6\.1\.5\.5\.7\.1\.(7|8|14)$/;
const ANY_PURPOSE = '2.5.29.37.0';

const SIGNATURES = [
  /^1\.2\.840\.113549\.1\.1\.(5|1[0-6])$/, // RSA with SHA-1 or SHA-2, and PSS
  /^1\.3\.14\.3\.2\.29$/, // An older name of RSA with SHA-1
  /^1\.2\.840\.10045\.4\.(1|3\.[1-4])$/, // ECDSA with SHA-1 or SHA-2
  /^1\.3\.101\.11[23]$/, // EdDSA
  /^2\.16\.840\.1\.101\.3\.4\.3\.\d+$/, // NIST's later ones, such as ML-DSA
];
/** The arc of MD2, MD4 and MD5 in DER, as the parameters of PSS would name them. */
const MD_ARC = Buffer.from('06082a864886f70d02', 'hex');

const DECODERS: [id: string, type: new () => unknown][] = [
  [id_ce_authorityKeyIdentifier, AuthorityKeyIdentifier],
  [id_ce_basicConstraints, BasicConstraints],
  [id_ce_cRLDistributionPoints, CRLDistributionPoints],
  [id_ce_extKeyUsage, ExtendedKeyUsage],
  [id_ce_nameConstraints, NameConstraints],
  [id_ce_subjectAltName, SubjectAlternativeName],
  [id_ce_subjectKeyIdentifier, SubjectKeyIdentifier],
];

type Rule = (link: Link, profile: PathProfile, at: number) => PathFault | false;

const isRoot = ({ index, path }: Link): boolean => index === path.length - 1;

const checkForm: Rule = ({ certificate, path }) => {
  // OpenSSL decodes these when it links two certificates, which a pinned leaf is spared.
  if (path.length === 1) for (const [id, type] of DECODERS) extensionOf(certificate, id, type);
  const ids = Array.from(fieldsOf(certificate).extensions ?? [], ({ extnID }) => extnID);
  return new Set(ids).size < ids.length && 'malformed certificate';
};

const checkDates: Rule = ({ certificate: { validFrom, validTo } }, _profile, at) =>
  !(Date.parse(validFrom) <= at && at <= Date.parse(validTo)) && 'not valid at that time';

/** Nothing rests on the signature of a root. */
const checkAlgorithm: Rule = (link) => {
  const { algorithm, parameters } = fieldsOf(link.certificate).signature;
  const namesMd = parameters ? Buffer.from(parameters).includes(MD_ARC) : false;
  const isSound = SIGNATURES.some((pattern) => pattern.test(algorithm)) && !namesMd;
  return !isSound && !isRoot(link) && 'weak signature';
};

const checkExtensions: Rule = ({ certificate, index }, { understood = [] }) => {
  for (const { extnID: id, critical } of fieldsOf(certificate).extensions ?? []) {
    const isKnown = UNDERSTOOD.has(id) || (index === 0 && understood.includes(id));
    if (critical && !isKnown) return 'unknown critical extension';
    if (UNSUPPORTED.test(id)) return 'unsupported constraint';
  }
  const policies = extensionOf(certificate, id_ce_policyConstraints, PolicyConstraints);
  return policies?.requireExplicitPolicy !== undefined && 'unsupported constraint';
};

const checkAuthority: Rule = (link) => {
  const { certificate, index, path } = link;
  if (index === 0)
    return !allows(certificate, KeyUsageFlags.digitalSignature) && 'key may not sign';
  const { version, extensions } = fieldsOf(certificate);
  // A version 1 root has nowhere to say that it is a CA.
  if (isRoot(link) && version === Version.v1 && !extensions && isSelfIssued(certificate)) {
    return false;
  }
  const constraints = extensionOf(certificate, id_ce_basicConstraints, BasicConstraints);
  if (!constraints?.cA || !allows(certificate, KeyUsageFlags.keyCertSign)) return 'issuer is no CA';
  // 4.2.1.9: neither the leaf nor a self-issued certificate counts.
  const below = path.slice(1, index).filter((one) => !isSelfIssued(one)).length;
  return !(below <= Number(constraints.pathLenConstraint ?? Infinity)) && 'path too long';
};

/** A CA's extended key usage is taken to limit everything below it, as on the web. */
const checkPurpose: Rule = (link, { isPurpose, fits }) => {
  const usages = isPurpose && extensionOf(link.certificate, id_ce_extKeyUsage, ExtendedKeyUsage);
  const isCovered = usages?.some((id) => id === ANY_PURPOSE || isPurpose?.(id)) ?? true;
  return (!isCovered || fits?.(link) === false) && 'other purpose';
};

const checkNames: Rule = ({ certificate, index, path }) => {
  const verdict = index === 0 ? 'kept' : judgeNames(certificate, path.slice(0, index));
  if (verdict === 'kept') return false;
  return verdict === 'broken' ? 'name not permitted' : 'name cannot be judged';
};

function keyIdentifiersOf(certificate: X509Certificate): { own?: string; signer?: string } {
  const own = extensionOf(certificate, id_ce_subjectKeyIdentifier, SubjectKeyIdentifier);
  const above = extensionOf(certificate, id_ce_authorityKeyIdentifier, AuthorityKeyIdentifier);
  const signer = above?.keyIdentifier;
  return {
    own: own && Buffer.from(own.buffer).toString('hex'),
    signer: signer && Buffer.from(signer.buffer).toString('hex'),
  };
}

/** Only key identifiers tell a self-issued certificate from its issuer, and OpenSSL needs them. */
const checkRollover: Rule = ({ certificate, index, path }) => {
  const [subject, issuer] = [path[index - 1], path[index + 1]];
  if (!issuer || !isSelfIssued(certificate)) return false;
  const { own, signer } = keyIdentifiersOf(certificate);
  const isDistinct =
    own !== undefined &&
    signer !== undefined &&
    own !== signer &&
    keyIdentifiersOf(issuer).own === signer &&
    (!subject || keyIdentifiersOf(subject).signer === own);
  return !isDistinct && 'passes for self-signed';
};

const RULES = [
  checkForm,
  checkDates,
  checkAlgorithm,
  checkExtensions,
  checkAuthority,
  checkPurpose,
  checkNames,
  checkRollover,
];

/** The first fault of a path, from the root down, or `null` if it is valid. */
export function findPathFault(
  path: readonly X509Certificate[],
  at: number,
  profile: PathProfile,
): Finding | null {
  for (const [index, certificate] of [...path.entries()].reverse()) {
    const link = { certificate, index, path };
    try {
      for (const rule of RULES) {
        const fault = rule(link, profile, at);
        if (fault && !profile.waives?.(fault, link, at)) return { fault, link };
      }
    } catch {
      // What cannot be read vouches for nothing.
      return { fault: 'malformed certificate', link };
    }
  }
  return null;
}
