import type { CredentialRecord } from '../credential-record.js';
import { toBase64Url } from '../encoding/base64.js';
import { MAX_CREDENTIAL_ID_BYTES, MAX_USER_HANDLE_BYTES } from '../limits.js';
import { invalid, type Field } from './columns.js';
import { readId, type IdEncoding } from './credential-id.js';
import { readKey, type Spelling } from './public-key.js';
import { encodedHandle, exactHandle, type HandleReader } from './user-handle.js';

/** What the other server knew from its configuration, and so did not store. */
export interface RecordSource {
  /** The RP ID that the credential was made for. */
  rpId: string;
  /**
   * How to read a credential ID that has two readings, as bare hex has: it is valid base64 too.
   * Default: such a row is refused, with a message that says what to pass.
   */
  idEncoding?: IdEncoding;
  /** The COSE algorithm of an RSA key whose form and row name none. Default: refuse it. */
  rsaAlgorithm?: number;
}

/** What a converter needs beside the row. */
export interface RecordSourceWithHandle extends RecordSource {
  /**
   * Replaces the row's handle with the one that the authenticator holds, as base64url or bytes;
   * `''` if it is unknown.
   */
  userHandle?: string | Uint8Array;
}

/** Where a row keeps what says which credential this is, and whose. */
export interface IdentityFields {
  id: Field;
  /** The old server is known to write the ID as base64 text. */
  isBase64?: boolean;
  key: Field;
  /** Names the algorithm of a key that is not in COSE. */
  algorithm?: Field;
  /** How the row writes bytes. Default: as it wrote the key. */
  spelling?: Spelling;
  handle: Field;
  /** Default: the column holds the handle's bytes, in some encoding. */
  readHandle?: HandleReader;
}

type Identity = Pick<CredentialRecord, 'id' | 'publicKey' | 'algorithm' | 'userHandle' | 'rpId'>;

function bounded(field: Field, bytes: Buffer, limit: number): string {
  if (bytes.length > 0 && bytes.length <= limit) return toBase64Url(bytes);
  throw invalid(field, `has ${bytes.length} bytes, not 1 to ${limit}`);
}

/** Reads the members that say which credential this is, and whose. */
export function readIdentity(source: RecordSourceWithHandle, fields: IdentityFields): Identity {
  const { rpId, idEncoding, rsaAlgorithm, userHandle } = source;
  if (typeof rpId !== 'string' || !rpId) {
    throw invalid({ name: 'rpId', value: rpId }, 'is not an RP ID');
  }
  if (![undefined, 'base64', 'hex', 'raw'].includes(idEncoding)) {
    throw invalid({ name: 'idEncoding', value: idEncoding }, "is not 'base64', 'hex' or 'raw'");
  }
  const { id, isBase64, readHandle = encodedHandle } = fields;
  if (id.value == null) throw invalid(id, 'is missing');
  const { spelling: ofKey, ...key } = readKey(fields.key, [fields.algorithm?.value, rsaAlgorithm]);
  const spelling = fields.spelling ?? ofKey;
  const handle = userHandle == null ? fields.handle : { name: 'userHandle', value: userHandle };
  const held = userHandle == null ? readHandle(handle, spelling) : exactHandle(handle);
  return {
    id: bounded(id, readId(id, { spelling, idEncoding, isBase64 }), MAX_CREDENTIAL_ID_BYTES),
    ...key,
    userHandle: held ? bounded(handle, held, MAX_USER_HANDLE_BYTES) : '',
    rpId,
  };
}
