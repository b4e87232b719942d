import { isoCBOR } from '@simplewebauthn/server/helpers';
import type { CredentialRecord } from '../credential-record.js';
import { toBase64Url } from '../encoding/base64.js';
import { messageOf } from '../errors.js';
import { Algorithm } from '../keys/algorithms.js';
import { importCoseKey } from '../keys/cose-key.js';
import { MAX_CREDENTIAL_ID_BYTES, MAX_USER_HANDLE_BYTES } from '../limits.js';
import { invalid, type Field } from './columns.js';
import { isAbsent, readBinary } from './values.js';

/** What the other server knew from its configuration, and so did not store. */
export interface RecordSource {
  /** The RP ID that the credential was made for. */
  rpId: string;
}

/** The same, for rows that may lack the user handle. */
export interface RecordSourceWithHandle extends RecordSource {
  /** The handle that the authenticator holds, as base64url or bytes; `''` if it is unknown. */
  userHandle?: string | Uint8Array;
}

type Identity = Pick<CredentialRecord, 'id' | 'publicKey' | 'algorithm' | 'userHandle' | 'rpId'>;

function readBounded(field: Field, limit: number): string {
  const bytes = readBinary(field);
  if (bytes.length > 0 && bytes.length <= limit) return toBase64Url(bytes);
  throw invalid(field, `has ${bytes.length} bytes, not 1 to ${limit}`);
}

/** U2F keeps a key as an uncompressed P-256 point. No COSE key starts with that byte. */
function toCose(key: Buffer): Uint8Array {
  if (key.length !== 65 || key[0] !== 0x04) return key;
  return isoCBOR.encode(
    new Map<number, number | Uint8Array>([
      [1, 2], // Key type: EC2
      [3, Algorithm.ES256],
      [-1, 1], // Curve: P-256
      [-2, new Uint8Array(key.subarray(1, 33))],
      [-3, new Uint8Array(key.subarray(33))],
    ]),
  );
}

function readKey(field: Field): Pick<Identity, 'publicKey' | 'algorithm'> {
  const cose = toCose(readBinary(field));
  try {
    return { publicKey: toBase64Url(cose), algorithm: importCoseKey(cose).algorithm };
  } catch (cause) {
    throw invalid(field, `is not a usable key (${messageOf(cause).replace(/\.$/, '')})`, cause);
  }
}

/** Reads the members that say which credential this is, and whose. */
export function readIdentity(
  { rpId }: RecordSource,
  { id, key, handle }: Record<'id' | 'key' | 'handle', Field>,
): Identity {
  if (typeof rpId !== 'string' || !rpId) {
    throw invalid({ name: 'rpId', value: rpId }, 'is not an RP ID');
  }
  return {
    id: readBounded(id, MAX_CREDENTIAL_ID_BYTES),
    ...readKey(key),
    userHandle: isAbsent(handle) ? '' : readBounded(handle, MAX_USER_HANDLE_BYTES),
    rpId,
  };
}
