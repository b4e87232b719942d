import type { AttestationSummary, CredentialRecord } from '../credential-record.js';
import { fromExactBase64, textIn, unwrapped } from './binary.js';
import { columnsOf, invalid, isAbsent, type Columns, type Field } from './columns.js';
import { readIdentity, type IdentityFields, type RecordSourceWithHandle } from './record.js';
import { converting } from './row-kinds.js';
import { exactHandle, textHandle, type HandleReader } from './user-handle.js';
import { asText, readAaguid, readCounter, readFlag, readObject, readTransports } from './values.js';

const ATTESTED_TYPES = ['self', 'basic', 'attca', 'anonca'] as const;
/** The words for a null that no database writes. */
const NAME = /^(?!null$|NULL$|undefined$)[A-Za-z]+$/;

/** The bundle keeps neither the format nor the statement, so its trust path proves nothing here. */
function readAttestation({ value }: Field): AttestationSummary {
  const name = asText(value);
  const type = ATTESTED_TYPES.find((known) => known === name) ?? 'none';
  return { format: name === 'none' ? 'none' : 'unknown', type, trusted: false };
}

function toRecord(
  column: Columns,
  source: RecordSourceWithHandle,
  fields: IdentityFields,
): CredentialRecord {
  const { handle } = fields;
  // In a table the handle is raw text, and a user may well be called "nil".
  if (source.userHandle == null && isAbsent(handle) && !NAME.test(asText(handle.value) ?? '')) {
    throw invalid(handle, "is empty. Pass userHandle: '' if it is unknown");
  }
  return {
    ...readIdentity(source, { ...fields, isBase64: true }),
    signCount: readCounter(column('counter')),
    transports: readTransports(column('transports')),
    aaguid: readAaguid(column('aaguid')),
    backupEligible: readFlag(column('backupEligible')),
    backupState: readFlag(column('backupStatus')),
    uvInitialized: readFlag(column('uvInitialized')),
    attestation: readAttestation(column('attestationType')),
  };
}

// The bundle's two forms can have the same names. Its JSON has the ID, the key and the handle in
// unpadded base64url. Its table has the first two in padded base64, and the handle as it is.

const isPadded = ({ value }: Field): boolean =>
  typeof value === 'string' && value.length % 4 === 0 && /^[a-z\d+/]+=*$/i.test(value);
const isUrlSafe = ({ value }: Field): boolean =>
  typeof value === 'string' && /^[\w-]+$/.test(value);
const decoded = ({ value }: Field): Buffer | null =>
  typeof value === 'string' ? fromExactBase64(unwrapped(value)) : null;

function looksLikeRow({ id, key, handle }: IdentityFields): boolean {
  if (id.name.includes('_')) return true;
  if (!isPadded(id) || !isPadded(key) || (isUrlSafe(id) && isUrlSafe(key))) return false;
  const bytes = decoded(handle);
  return isUrlSafe(handle) && !(bytes && textIn(bytes));
}

function looksLikeJson({ id, key, handle }: IdentityFields, column: Columns): boolean {
  if (id.name.includes('_') || !decoded(handle)) return false;
  // Only an encoder breaks a handle into lines.
  if (!isUrlSafe(handle) && !isPadded(handle)) return true;
  if (!isPadded(id) || !isPadded(key)) return isUrlSafe(id) || isUrlSafe(key);
  // Some values are the same in both forms. Only the table has a key of its own.
  return isUrlSafe(id) && isUrlSafe(key) && column('id').value === undefined;
}

function readJson(column: Columns, source: RecordSourceWithHandle): CredentialRecord {
  const id = column('publicKeyCredentialId');
  const fields = { id, key: column('credentialPublicKey'), handle: column('userHandle') };
  if (looksLikeRow(fields)) {
    throw invalid(id, 'belongs to a Doctrine row, whose handle is not encoded: use fromSymfonyRow');
  }
  // The bundle always has a handle, and that of user 4 is spelt as R spells a null.
  const readHandle = fields.handle.value === 'NA' ? exactHandle : undefined;
  return toRecord(column, source, { ...fields, readHandle });
}

/** Converts the JSON form of a credential of the Symfony bundle, v4 or v5. Throws `record_invalid`. */
export function fromSymfonyRecord(
  record: unknown,
  source: RecordSourceWithHandle,
): CredentialRecord {
  return converting('fromSymfonyRecord', record, (column) => readJson(column, source));
}

/** Converts a row of the Symfony bundle's Doctrine table, v4 or v5. Throws `record_invalid`. */
export function fromSymfonyRow(row: unknown, source: RecordSourceWithHandle): CredentialRecord {
  return converting('fromSymfonyRow', row, (column) => {
    const id = column('public_key_credential_id');
    const fields = { id, key: column('credential_public_key'), handle: column('user_handle') };
    if (source.userHandle == null && looksLikeJson(fields, column)) {
      throw invalid(id, 'belongs to a JSON record, whose handle is encoded: use fromSymfonyRecord');
    }
    // With neither the table's names nor its own key, the text may be a dump of the JSON's handle.
    const mayBeJson = !id.name.includes('_') && column('id').value === undefined;
    const readHandle: HandleReader = (handle, spelling) =>
      mayBeJson && spelling.nested && decoded(handle)
        ? null
        : textHandle(handle, { ...spelling, bareHex: spelling.bareHex || mayBeJson });
    return toRecord(column, source, { ...fields, readHandle });
  });
}

/** Converts a row of `passkeys`, the table of spatie/laravel-passkeys. Throws `record_invalid`. */
export function fromSpatie(row: unknown, source: RecordSourceWithHandle): CredentialRecord {
  // `data` is the Symfony library's JSON. `credential_id` is raw bytes in a text column, and may be spoilt.
  return converting('fromSpatie', row, (column) =>
    readJson(columnsOf(readObject(column('data'))), source),
  );
}
