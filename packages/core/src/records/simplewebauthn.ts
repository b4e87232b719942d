import type { CredentialRecord } from '../credential-record.js';
import { isObject } from '../encoding/json.js';
import { columnsOf, invalid, toObject, type Field } from './columns.js';
import { readIdentity, type RecordSourceWithHandle } from './record.js';
import { isAbsent, readAaguid, readCounter, readFlag, readTransports } from './values.js';

function readDeviceType(field: Field): boolean | null {
  if (isAbsent(field)) return null;
  if (field.value === 'multiDevice') return true;
  if (field.value === 'singleDevice') return false;
  throw invalid(field, 'is neither "singleDevice" nor "multiDevice"');
}

/**
 * Converts a credential or `registrationInfo` of SimpleWebAuthn, an authenticator of Auth.js, or a
 * passkey of better-auth. Throws `record_invalid`.
 */
export function fromSimpleWebAuthn(row: unknown, source: RecordSourceWithHandle): CredentialRecord {
  const outer = toObject(row);
  const column = columnsOf({ ...outer, ...(isObject(outer.credential) && outer.credential) });
  const { userHandle } = source;
  return {
    ...readIdentity(source, {
      // Beside a `credentialID`, `id` is only the table's own key.
      id: column('credentialID', 'credID', 'id'),
      key: column('publicKey', 'credentialPublicKey', 'credPublicKey'),
      handle:
        userHandle == null
          ? column('webauthnUserID', 'userHandle')
          : { name: 'userHandle', value: userHandle },
    }),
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
