import { importCoseKey, readUsualKey, type PublicKey, type VerifyingKey } from './cose-key.js';
import { isSignedBy } from './signature.js';

const MAX_KEYS = 4000;
const NOTHING = new Uint8Array();

// By the key's own bytes, so an entry can never be stale. Two generations bound it: when the young
// one is full the old one goes, and with it every key that has not been used since the last turn.
let young = new Map<string, PublicKey | null>();
let old = new Map<string, PublicKey | null>();

function load(encoded: string): PublicKey {
  return importCoseKey(Buffer.from(encoded, 'base64'), { wasAdmitted: true });
}

/** A key for one use needs no `KeyObject`, which costs a tenth of the whole. */
function loadForOneUse(encoded: string): VerifyingKey {
  return readUsualKey(Buffer.from(encoded, 'base64')) ?? load(encoded);
}

/** A key is kept from its second use. Holding those that never return would slow every login. */
function remember(encoded: string, known: PublicKey | undefined): void {
  const entry = known ?? (young.has(encoded) || old.has(encoded) ? load(encoded) : null);
  if (young.size >= MAX_KEYS / 2) [old, young] = [young, new Map<string, PublicKey | null>()];
  young.set(encoded, entry);
}

/** Verifies with a record's COSE key. Loading a key costs as much as using it, so it is kept. */
export function isSignedByStoredKey(
  encoded: string,
  data: Uint8Array,
  signature: Uint8Array,
): boolean {
  const known = young.get(encoded) ?? old.get(encoded) ?? undefined;
  const isSigned = isSignedBy(known ?? loadForOneUse(encoded), data, signature);
  if (isSigned) remember(encoded, known);
  // A forgery always pays for the load, or its speed would tell a key in use from a decoy.
  else if (known) isSignedBy(loadForOneUse(encoded), NOTHING, NOTHING);
  return isSigned;
}
