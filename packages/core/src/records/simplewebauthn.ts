import type { CredentialRecord } from '../credential-record.js';
import { fromBase64 } from '../encoding/base64.js';
import { isObject } from '../encoding/json.js';
import { parsed } from './binary.js';
import { invalid, isAbsent, toObject, type Columns, type Field } from './columns.js';
import { findId } from './id-column.js';
import { readIdentity, type RecordSourceWithHandle } from './record.js';
import { converting } from './row-kinds.js';
import { exactHandle } from './user-handle.js';
import { readAaguid, readCounter, readFlag, readTransports } from './values.js';

function readDeviceType(field: Field): boolean | null {
  if (isAbsent(field)) return null;
  if (field.value === 'multiDevice') return true;
  if (field.value === 'singleDevice') return false;
  throw invalid(field, 'is neither "singleDevice" nor "multiDevice"');
}

/** A `CredentialRecord` is in base64url by contract, whatever its values look like. */
function isRecord({ rpId, algorithm, attestation, id }: Record<string, unknown>): boolean {
  const isTyped = typeof rpId === 'string' && typeof algorithm === 'number';
  return isTyped && isObject(attestation) && fromBase64(id) !== null;
}

function toRecord(
  row: Record<string, unknown>,
  column: Columns,
  source: RecordSourceWithHandle,
): CredentialRecord {
  const fields = {
    key: column('publicKey', 'credentialPublicKey', 'credPublicKey'),
    algorithm: column('algorithm', 'alg', 'publicKeyAlgorithm'),
    handle: column('webauthnUserID', 'userHandle'),
  };
  const identity = isRecord(row)
    ? readIdentity(
        { ...source, idEncoding: 'base64' },
        {
          ...fields,
          id: column('credentialID', 'credID', 'id'),
          isBase64: true,
          readHandle: exactHandle,
        },
      )
    : readIdentity(source, { ...fields, id: findId(row, column) });
  return {
    ...identity,
    signCount: readCounter(column('counter', 'signCount')),
    transports: readTransports(column('transports')),
    aaguid: readAaguid(column('aaguid')),
    backupEligible:
      readDeviceType(column('deviceType', 'credentialDeviceType')) ??
      readFlag(column('backupEligible')),
    backupState: readFlag(column('backedUp', 'credentialBackedUp', 'backupStatus', 'backupState')),
    uvInitialized: readFlag(column('uvInitialized', 'userVerified')),
    attestation: { format: 'unknown', type: 'none', trusted: false },
  };
}

/**
 * Converts a credential or `registrationInfo` of SimpleWebAuthn, an authenticator of Auth.js, or a
 * passkey of better-auth. Throws `record_invalid`.
 */
export function fromSimpleWebAuthn(row: unknown, source: RecordSourceWithHandle): CredentialRecord {
  const outer = toObject(row);
  const inner = parsed(outer.credential);
  const flat = { ...outer, ...(isObject(inner) && inner) };
  return converting('fromSimpleWebAuthn', flat, (column) => toRecord(flat, column, source));
}
