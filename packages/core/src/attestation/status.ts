import { X509Certificate } from 'node:crypto';
import { isSameKey } from '../keys/same-key.js';
import type { MetadataEntry, StatusReport } from './metadata.js';

export const CERTIFICATION_LEVELS = ['L1', 'L1plus', 'L2', 'L2plus', 'L3', 'L3plus'] as const;

/** A FIDO authenticator certification level. `L1` is the lowest. */
export type CertificationLevel = (typeof CERTIFICATION_LEVELS)[number];

/** No later report lifts these: the devices that were sold keep their flaw. */
const COMPROMISES = new Set([
  'ATTESTATION_KEY_COMPROMISE',
  'USER_KEY_PHYSICAL_COMPROMISE',
  'USER_KEY_REMOTE_COMPROMISE',
  'USER_VERIFICATION_BYPASS',
]);

function levelOf({ status }: StatusReport): CertificationLevel | undefined {
  // The plain status predates the levels, and L1 replaced it.
  if (status === 'FIDO_CERTIFIED') return 'L1';
  return CERTIFICATION_LEVELS.find((level) => status === `FIDO_CERTIFIED_${level}`);
}

/** A report without a date holds for as long as it is listed. */
function dateOf({ effectiveDate = '' }: StatusReport, now: number): number {
  const date = Date.parse(effectiveDate);
  return Number.isNaN(date) ? now : date;
}

/** The newest reports that grant or withdraw a certification. Several may share a day. */
function standingOf({ statusReports }: MetadataEntry, now: number): StatusReport[] {
  const reports = statusReports
    .filter((one) => levelOf(one) ?? ['NOT_FIDO_CERTIFIED', 'REVOKED'].includes(one.status))
    .filter((one) => dateOf(one, now) <= now);
  const newest = Math.max(...reports.map((one) => dateOf(one, now)));
  return reports.filter((one) => dateOf(one, now) === newest);
}

function concerns(report: StatusReport, certificates: readonly X509Certificate[]): boolean {
  if (report.status !== 'ATTESTATION_KEY_COMPROMISE' || !report.certificate) return true;
  try {
    const leaked = new X509Certificate(Buffer.from(report.certificate, 'base64')).publicKey;
    return certificates.some(({ publicKey }) => isSameKey(publicKey, leaked));
  } catch {
    // If the batch cannot be told, it may be this one.
    return true;
  }
}

/** The report, if any, that makes an authenticator with these certificates unsafe today. */
export function findCompromise(
  entry: MetadataEntry,
  certificates: readonly X509Certificate[],
): StatusReport | undefined {
  const now = Date.now();
  const reports = entry.statusReports.filter((one) => dateOf(one, now) <= now);
  const isCertified = standingOf(entry, now).every(levelOf);
  return reports.find((one) =>
    one.status === 'REVOKED'
      ? !isCertified
      : COMPROMISES.has(one.status) && concerns(one, certificates),
  );
}

/** The level at which a model is certified today. */
export function certificationOf(entry: MetadataEntry): CertificationLevel | null {
  const levels = standingOf(entry, Date.now()).map(levelOf);
  return CERTIFICATION_LEVELS.findLast((level) => levels.includes(level)) ?? null;
}
