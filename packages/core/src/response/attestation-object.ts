import { decodeCborMap, isBytes, isCborMap, type CborMap } from '../encoding/cbor.js';
import { WebauthnError } from '../errors.js';
import {
  readAuthenticatorData,
  type AttestedCredential,
  type AuthenticatorData,
} from './authenticator-data.js';

/** A decoded attestation object (section 6.5.4). */
export interface AttestationObject {
  format: string;
  statement: CborMap;
  authenticatorData: AuthenticatorData;
  attested: AttestedCredential;
}

export function parseAttestationObject(bytes: Uint8Array, maxDepth: number): AttestationObject {
  const object = decodeCborMap(bytes, maxDepth);
  const format = object.get('fmt');
  const statement = object.get('attStmt');
  const authData = object.get('authData');
  if (typeof format !== 'string' || !isCborMap(statement) || !isBytes(authData)) {
    const why = 'The attestation object lacks its fmt, attStmt or authData.';
    throw new WebauthnError('malformed_response', why);
  }
  const authenticatorData = readAuthenticatorData(authData, maxDepth);
  const { attested } = authenticatorData;
  if (!attested) {
    throw new WebauthnError('malformed_response', 'The authenticator data holds no credential.');
  }
  return { format, statement, authenticatorData, attested };
}
