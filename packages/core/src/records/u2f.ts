import type { CredentialRecord } from '../credential-record.js';
import { columnsOf } from './columns.js';
import { readIdentity, type RecordSourceWithHandle } from './record.js';
import { isAbsent, readAaguid, readCounter, readTransports } from './values.js';

/**
 * Converts a U2F registration: `{ keyHandle, publicKey, counter? }`. Its key logs in once the
 * relying party has the old `appId`. Throws `record_invalid`.
 */
export function fromU2f(registration: unknown, source: RecordSourceWithHandle): CredentialRecord {
  const column = columnsOf(registration);
  const counter = column('counter', 'signCount');
  // Some U2F servers write -1 until the first login.
  const isUnused = isAbsent(counter) || String(counter.value) === '-1';
  return {
    ...readIdentity(source, {
      id: column('keyHandle'),
      key: column('publicKey'),
      handle: { name: 'userHandle', value: source.userHandle },
    }),
    signCount: isUnused ? 0 : readCounter(counter),
    transports: readTransports(column('transports')),
    aaguid: readAaguid(column('aaguid')),
    // U2F knows neither backups nor user verification.
    backupEligible: false,
    backupState: false,
    uvInitialized: false,
    attestation: { format: 'fido-u2f', type: 'none', trusted: false },
  };
}
