import type { AttestationSummary, CredentialRecord } from '../credential-record.js';
import { fromBase64 } from '../encoding/base64.js';
import { columnsOf, invalid, type Columns, type Field } from './columns.js';
import { readIdentity, type RecordSource } from './record.js';
import { asBytes, isAbsent, readAaguid, readCounter, readFlag, readTransports } from './values.js';

const ATTESTED_TYPES = ['self', 'basic', 'attca', 'anonca'] as const;

/** The bundle keeps neither the format nor the statement, so its trust path proves nothing here. */
function readAttestation({ value }: Field): AttestationSummary {
  const name = asBytes(value)?.toString() ?? value;
  const type = ATTESTED_TYPES.find((known) => known === name) ?? 'none';
  return { format: name === 'none' ? 'none' : 'unknown', type, trusted: false };
}

function toRecord(
  column: Columns,
  source: RecordSource,
  fields: Record<'id' | 'key' | 'handle', Field>,
): CredentialRecord {
  if (isAbsent(fields.handle)) throw invalid(fields.handle, 'is empty');
  return {
    ...readIdentity(source, fields),
    signCount: readCounter(column('counter')),
    transports: readTransports(column('transports')),
    aaguid: readAaguid(column('aaguid')),
    backupEligible: readFlag(column('backupEligible')),
    backupState: readFlag(column('backupStatus')),
    uvInitialized: readFlag(column('uvInitialized')),
    attestation: readAttestation(column('attestationType')),
  };
}

/** Converts the JSON form of a credential of the Symfony bundle, v4 or v5. Throws `record_invalid`. */
export function fromSymfonyRecord(record: unknown, source: RecordSource): CredentialRecord {
  const column = columnsOf(record);
  const id = column('publicKeyCredentialId');
  // The two forms encode the handle differently, and a wrong handle locks its user out.
  if (id.name.includes('_')) throw invalid(id, 'belongs to a Doctrine row: use fromSymfonyRow');
  const [key, handle] = [column('credentialPublicKey'), column('userHandle')];
  return toRecord(column, source, { id, key, handle });
}

/** Doctrine writes base64 text, which a driver may hand over as the bytes of that text. */
function decoded({ name, value }: Field): Field {
  return { name, value: fromBase64(asBytes(value)?.toString('latin1')) ?? value };
}

/** Converts a row of the Symfony bundle's Doctrine table, v4 or v5. Throws `record_invalid`. */
export function fromSymfonyRow(row: unknown, source: RecordSource): CredentialRecord {
  const column = columnsOf(row);
  const { name, value } = column('user_handle');
  const isText =
    typeof value === 'string' || typeof value === 'bigint' || Number.isSafeInteger(value);
  return toRecord(column, source, {
    id: decoded(column('public_key_credential_id')),
    key: decoded(column('credential_public_key')),
    handle: { name, value: isText ? Buffer.from(String(value)) : value },
  });
}
