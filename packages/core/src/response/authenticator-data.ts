import { convertAAGUIDToString, parseAuthenticatorData } from '@simplewebauthn/server/helpers';
import { decodeCborMap, skipCborItem, type CborMap } from '../encoding/cbor.js';
import { WebauthnError, messageOf, quote } from '../errors.js';

/** The new credential inside a registration's authenticator data (section 6.5.1). */
export interface AttestedCredential {
  aaguid: string;
  id: Uint8Array;
  /** In COSE form. */
  publicKey: Uint8Array;
}

/** What the authenticator signed (section 6.1). */
export interface AuthenticatorData {
  bytes: Uint8Array;
  rpIdHash: Uint8Array;
  userPresent: boolean;
  userVerified: boolean;
  backupEligible: boolean;
  backupState: boolean;
  signCount: number;
  attested: AttestedCredential | null;
  extensions: CborMap | null;
}

const FLAGS_OFFSET = 32;
const HEADER_BYTES = 37;
const ID_LENGTH_OFFSET = HEADER_BYTES + 16;
const ATTESTED_DATA_FLAG = 0x40;

function checkCborTail(bytes: Uint8Array, maxDepth: number): void {
  let offset = HEADER_BYTES;
  if ((bytes[FLAGS_OFFSET] ?? 0) & ATTESTED_DATA_FLAG) {
    const idLength = (bytes[ID_LENGTH_OFFSET] ?? 0) * 256 + (bytes[ID_LENGTH_OFFSET + 1] ?? 0);
    offset = ID_LENGTH_OFFSET + 2 + idLength;
  }
  while (offset < bytes.length) offset = skipCborItem(bytes, offset, maxDepth);
}

function split(bytes: Uint8Array): ReturnType<typeof parseAuthenticatorData> {
  try {
    // A copy, because the parser writes to its input while it repairs a known faulty key.
    return parseAuthenticatorData(new Uint8Array(bytes));
  } catch (cause) {
    const why = quote(messageOf(cause));
    throw new WebauthnError('malformed_response', `Invalid authenticator data: ${why}.`);
  }
}

export function readAuthenticatorData(bytes: Uint8Array, maxDepth: number): AuthenticatorData {
  checkCborTail(bytes, maxDepth);
  const parsed = split(bytes);
  const { flags, aaguid, credentialID: id, credentialPublicKey: publicKey } = parsed;
  const extensions = parsed.extensionsDataBuffer;
  return {
    bytes,
    rpIdHash: parsed.rpIdHash,
    userPresent: flags.up,
    userVerified: flags.uv,
    backupEligible: flags.be,
    backupState: flags.bs,
    signCount: parsed.counter,
    attested:
      aaguid && id && publicKey ? { aaguid: convertAAGUIDToString(aaguid), id, publicKey } : null,
    extensions: extensions ? decodeCborMap(extensions, maxDepth) : null,
  };
}
