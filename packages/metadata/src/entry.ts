import {
  isObject,
  quote,
  type MetadataEntry,
  type MetadataStatement,
} from '../../core/src/internal.js';
import { attempt, itemsIn, readOptional, readText, readTexts, type Fields } from './members.js';
import { readReport } from './report.js';

type Names = Pick<MetadataEntry, 'aaguid' | 'attestationCertificateKeyIdentifiers'>;

/** Data URLs, which make up much of a BLOB. */
const IMAGES = new Set(['icon', 'iconDark', 'providerLogoLight', 'providerLogoDark']);

/** An icon is sent with every list of passkeys that has its model. */
const LONGEST_ICON = 16_384;

function iconOf(statement: unknown): Pick<MetadataEntry, 'icon'> {
  const icon = isObject(statement) && statement.icon;
  return typeof icon === 'string' && icon.length <= LONGEST_ICON ? { icon } : {};
}

function readHex(value: unknown, name: string, digits: number): string {
  const text = readText(value, name);
  const hex = text.replace(/[\s:-]/g, '').toLowerCase();
  if (hex.length === digits && /^[\da-f]+$/.test(hex)) return hex;
  throw new Error(`"${name}" must have ${digits} hex digits, and is ${quote(text)}.`);
}

function readAaguid(value: unknown, name: string): string {
  return readHex(value, name, 32).replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

function readNames(fields: Fields, faults: string[]): Names {
  return {
    aaguid: attempt(faults, () => readOptional(fields, 'aaguid', readAaguid)),
    attestationCertificateKeyIdentifiers: readOptional(
      fields,
      'attestationCertificateKeyIdentifiers',
      (value, name) =>
        itemsIn(value, name, faults).flatMap(
          (item) => attempt(faults, () => readHex(item, name, 40)) ?? [],
        ),
    ),
  };
}

function readStatement(value: unknown, names: Names, aaguid?: string): MetadataStatement {
  if (!isObject(value)) throw new Error('"metadataStatement" must be an object.');
  if (names.aaguid && names.aaguid !== aaguid) {
    throw new Error('The entry and its statement have different AAGUIDs.');
  }
  const roots = value.attestationRootCertificates;
  return {
    ...Object.fromEntries(Object.entries(value).filter(([name]) => !IMAGES.has(name))),
    ...names,
    description: readText(value.description, 'description'),
    attestationRootCertificates: readTexts(roots, 'attestationRootCertificates'),
    attestationTypes: readOptional(value, 'attestationTypes', readTexts),
  };
}

/**
 * Reads what it can of an entry, so that no bad member hides a status, and adds the rest to
 * `faults`. Gives `null` if nothing of use is left, and for a UAF model.
 */
export function readEntry(value: unknown, faults: string[]): MetadataEntry | null {
  if (!isObject(value)) {
    faults.push('A statement or entry must be an object.');
    return null;
  }
  const stated = isObject(value.metadataStatement)
    ? readNames(value.metadataStatement, faults)
    : {};
  const own = readNames(value, faults);
  const aaguid = own.aaguid ?? stated.aaguid;
  const identifiers = own.attestationCertificateKeyIdentifiers?.length
    ? own.attestationCertificateKeyIdentifiers
    : (stated.attestationCertificateKeyIdentifiers ?? own.attestationCertificateKeyIdentifiers);
  const statement = attempt(faults, () =>
    readOptional(value, 'metadataStatement', (one) => readStatement(one, stated, aaguid)),
  );
  if (!aaguid && !identifiers?.length) {
    if (!value.aaid) faults.push('It needs "aaguid" or "attestationCertificateKeyIdentifiers".');
    return null;
  }
  const reports = itemsIn(value.statusReports, 'statusReports', faults).map((report) =>
    attempt(faults, () => readReport(report, faults)),
  );
  const statusReports = reports.flatMap((report) => report ?? []);
  // A status that cannot be read may be a revocation, so the model's roots vouch for nothing.
  const isInDoubt = reports.includes(undefined);
  if (isInDoubt && statusReports.length === 0) return null;
  return {
    aaguid,
    attestationCertificateKeyIdentifiers: identifiers,
    metadataStatement: isInDoubt ? undefined : statement,
    ...iconOf(value.metadataStatement),
    statusReports,
  };
}
