import { X509Certificate } from 'node:crypto';
import { AsnConvert } from '@peculiar/asn1-schema';
import {
  BasicConstraints,
  Certificate,
  Version,
  id_ce_basicConstraints,
  id_ce_certificatePolicies,
  id_ce_extKeyUsage,
  id_ce_keyUsage,
  id_ce_subjectAltName,
  type TBSCertificate,
} from '@peculiar/asn1-x509';
import { configurationError } from '../errors.js';

const PEM_BLOCK = /-----BEGIN CERTIFICATE-----[^-]*-----END CERTIFICATE-----/g;

/** Any other critical extension, such as name constraints, limits a CA in a way not enforced here. */
const UNDERSTOOD = new Set([
  id_ce_basicConstraints,
  id_ce_certificatePolicies,
  id_ce_extKeyUsage,
  id_ce_keyUsage,
  id_ce_subjectAltName,
]);

const parsedFields = new WeakMap<X509Certificate, TBSCertificate>();
const parsedRoots = new WeakMap<object, X509Certificate[]>();

/** The parts of a certificate that `node:crypto` does not show. */
export function fieldsOf(certificate: X509Certificate): TBSCertificate {
  const fields =
    parsedFields.get(certificate) ?? AsnConvert.parse(certificate.raw, Certificate).tbsCertificate;
  parsedFields.set(certificate, fields);
  return fields;
}

/** Decodes the extension with this identifier, if the certificate has it. */
export function extensionOf<Value>(
  certificate: X509Certificate,
  id: string,
  type: new () => Value,
): Value | undefined {
  const extension = fieldsOf(certificate).extensions?.find(({ extnID }) => extnID === id);
  return extension && AsnConvert.parse(extension.extnValue, type);
}

function isValidAt({ validFrom, validTo }: X509Certificate, at: number): boolean {
  return Date.parse(validFrom) <= at && at <= Date.parse(validTo);
}

/** Whether `issuer` signed the last certificate of `path`, and was entitled to. */
function extendsPath(issuer: X509Certificate, path: X509Certificate[], isRoot: boolean): boolean {
  const subject = path.at(-1);
  try {
    // checkIssued compares names and key identifiers, and wants keyCertSign of a key usage.
    if (!subject?.checkIssued(issuer) || !subject.verify(issuer.publicKey)) return false;
    const { version, extensions = [] } = fieldsOf(issuer);
    // A version 1 root has nowhere to say that it is a CA.
    if (isRoot && version === Version.v1) return issuer.subject === issuer.issuer;
    if (!isRoot && extensions.some((one) => one.critical && !UNDERSTOOD.has(one.extnID))) {
      return false;
    }
    const constraints = extensionOf(issuer, id_ce_basicConstraints, BasicConstraints);
    // RFC 5280, 4.2.1.9: neither the leaf nor a self-issued certificate counts.
    const below = path.slice(1).filter((one) => one.subject !== one.issuer).length;
    return constraints?.cA === true && below <= Number(constraints.pathLenConstraint ?? Infinity);
  } catch {
    // A key or an extension that cannot be read vouches for nothing.
    return false;
  }
}

/**
 * Returns the valid path from the leaf, `chain[0]`, to one of the roots, which is its last entry.
 * Returns `null` if there is none. A root may also be an intermediate, or the leaf itself.
 */
export function findTrustPath(
  chain: readonly X509Certificate[],
  roots: readonly X509Certificate[],
  at: number,
): X509Certificate[] | null {
  const anchors = roots.filter((root) => isValidAt(root, at));
  if (anchors.length === 0) return null;

  const path: X509Certificate[] = [];
  for (const certificate of chain) {
    if (!isValidAt(certificate, at)) return null;
    if (path.length > 0 && !extendsPath(certificate, path, false)) return null;
    path.push(certificate);
    if (anchors.some(({ raw }) => raw.equals(certificate.raw))) return path;
    const root = anchors.find((anchor) => extendsPath(anchor, path, true));
    if (root) return [...path, root];
  }
  return null;
}

function parseRoot(key: string, root: string | Uint8Array): X509Certificate[] {
  // A PEM file that was read without an encoding arrives as bytes.
  const text = typeof root === 'string' ? root : Buffer.from(root).toString('latin1');
  try {
    return (text.match(PEM_BLOCK) ?? [root]).map((one) => new X509Certificate(one));
  } catch {
    throw configurationError(key, 'it is no certificate. Give PEM text or DER bytes, not a path.');
  }
}

/** Reads PEM text, which may hold several certificates, or DER bytes. Each list is read once. */
export function parseRoots(
  key: string,
  roots: readonly (string | Uint8Array)[],
): X509Certificate[] {
  const parsed =
    parsedRoots.get(roots) ?? roots.flatMap((root, index) => parseRoot(`${key}[${index}]`, root));
  parsedRoots.set(roots, parsed);
  return parsed;
}
