import { importCoseKey, type PublicKey } from './cose-key.js';
import { isSignedBy } from './signature.js';

const MAX_KEYS = 4000;

// By the key's own bytes, so an entry can never be stale. Two generations bound it: when the young
// one is full the old one goes, and with it every key that has not been used since the last turn.
let young = new Map<string, PublicKey | null>();
let old = new Map<string, PublicKey | null>();

/** A key is kept from its second use. Holding those that never return would slow every login. */
function remember(encoded: string, key: PublicKey): void {
  const entry = young.has(encoded) || old.has(encoded) ? key : null;
  if (young.size >= MAX_KEYS / 2) [old, young] = [young, new Map<string, PublicKey | null>()];
  young.set(encoded, entry);
}

function load(encoded: string): PublicKey {
  return importCoseKey(Buffer.from(encoded, 'base64'), { wasAdmitted: true });
}

/** Verifies with a record's COSE key. Loading a key costs as much as using it, so it is kept. */
export function isSignedByStoredKey(
  encoded: string,
  data: Uint8Array,
  signature: Uint8Array,
): boolean {
  const known = young.get(encoded) ?? old.get(encoded);
  const key = known ?? load(encoded);
  const isSigned = isSignedBy(key, data, signature);
  if (isSigned) remember(encoded, key);
  // A forgery always pays for the load, or its speed would tell a key in use from a decoy.
  else if (known) load(encoded);
  return isSigned;
}
