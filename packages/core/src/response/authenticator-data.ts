import { convertAAGUIDToString, parseAuthenticatorData } from '@simplewebauthn/server/helpers';
import { decodeCborMap, isByte, skipCborItem, type CborMap } from '../encoding/cbor.js';
import { isList } from '../encoding/json.js';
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
const EXTENSIONS_FLAG = 0x80;

/** Returns the offset of the last item. */
function checkCborTail(bytes: Uint8Array, maxDepth: number): number {
  let offset = HEADER_BYTES;
  if ((bytes[FLAGS_OFFSET] ?? 0) & ATTESTED_DATA_FLAG) {
    const idLength = (bytes[ID_LENGTH_OFFSET] ?? 0) * 256 + (bytes[ID_LENGTH_OFFSET + 1] ?? 0);
    offset = ID_LENGTH_OFFSET + 2 + idLength;
  }
  let last = offset;
  while (offset < bytes.length) {
    last = offset;
    offset = skipCborItem(bytes, offset, maxDepth);
  }
  return last;
}

function split(bytes: Uint8Array): ReturnType<typeof parseAuthenticatorData> {
  try {
    // A copy, because the parser writes to its input while it repairs a known faulty key.
    const copy = new Uint8Array(bytes);
    copy[FLAGS_OFFSET] = (bytes[FLAGS_OFFSET] ?? 0) & ~EXTENSIONS_FLAG;
    return parseAuthenticatorData(copy);
  } catch (cause) {
    const why = quote(messageOf(cause));
    throw new WebauthnError('malformed_response', `Invalid authenticator data: ${why}.`);
  }
}

// Some security keys write an Ed25519 key with its type and curve as text, and `x` as an array of
// 32 numbers. The parser has mended the map's length by now, which they also get wrong.
const FAULTY_ED25519_START = Buffer.from('a401634f4b500327206745643235353139219820', 'hex');
const ED25519_START = Buffer.from('a4010103272006215820', 'hex');
const X_LABEL = -2;

function mendKey(cose: Uint8Array, maxDepth: number): Uint8Array {
  if (!FAULTY_ED25519_START.equals(cose.subarray(0, FAULTY_ED25519_START.length))) return cose;
  const x = decodeCborMap(cose, maxDepth).get(X_LABEL);
  return isList(x) && x.every(isByte) ? Buffer.concat([ED25519_START, Buffer.from(x)]) : cose;
}

function readAttested(bytes: Uint8Array, maxDepth: number): AttestedCredential | null {
  const { aaguid, credentialID: id, credentialPublicKey: publicKey } = split(bytes);
  if (!aaguid || !id || !publicKey) return null;
  return { aaguid: convertAAGUIDToString(aaguid), id, publicKey: mendKey(publicKey, maxDepth) };
}

export function readAuthenticatorData(bytes: Uint8Array, maxDepth: number): AuthenticatorData {
  const last = checkCborTail(bytes, maxDepth);
  const flags = bytes[FLAGS_OFFSET] ?? 0;
  // The parser is not shown the extensions: it encodes them anew, and spoils text that is not ASCII.
  const extensions = flags & EXTENSIONS_FLAG ? bytes.subarray(last) : null;
  const rest = extensions ? bytes.subarray(0, last) : bytes;
  // An assertion is the fixed header alone, which needs no parser.
  const isHeader = rest.length === HEADER_BYTES && !(flags & ATTESTED_DATA_FLAG);
  return {
    attested: isHeader ? null : readAttested(rest, maxDepth),
    bytes,
    rpIdHash: bytes.subarray(0, FLAGS_OFFSET),
    userPresent: (flags & 0x01) !== 0,
    userVerified: (flags & 0x04) !== 0,
    backupEligible: (flags & 0x08) !== 0,
    backupState: (flags & 0x10) !== 0,
    signCount: bytes
      .subarray(FLAGS_OFFSET + 1, HEADER_BYTES)
      .reduce((sum, byte) => sum * 256 + byte, 0),
    extensions: extensions ? decodeCborMap(extensions, maxDepth) : null,
  };
}
