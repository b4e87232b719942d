import { createHash, randomBytes } from 'node:crypto';
import assert from 'node:assert/strict';
import type {
  CredentialUse,
  NewCredential,
  Owner,
  StoredCredential,
  StoredLink,
  WebauthnStore,
} from '../../../server/src/internal.js';

// Every record is random, so that cases can share one store.

export const randomKey = (): string => randomBytes(16).toString('hex');
export const randomText = (bytes = 32): string => randomBytes(bytes).toString('base64url');
export const inAMinute = (): number => Date.now() + 60_000;

export const AWKWARD_TEXTS = [
  '🔑 Clé <b>"à"</b> 鍵',
  "'; -- ? $1 :key \\",
  'nul \u0000',
  'half \ud83d',
  '\\ud83d',
  '007',
  'null',
  '{"$json":"1"}',
];

export const use: CredentialUse = {
  signCount: 7,
  backupEligible: false,
  backupState: null,
  uvInitialized: true,
  lastUsedAt: 1_900_000_000_123,
};

export type User = Owner & { userHandle: string };

export function newUser(changes: Partial<User> = {}): User {
  return { rpId: 'example.com', userId: randomText(), userHandle: randomText(), ...changes };
}

let clock = 1_800_000_000_000;

export function newEntry(user: User, changes: Partial<StoredCredential> = {}): NewCredential {
  const id = changes.id ?? randomText();
  const credential: StoredCredential = {
    ...user,
    id,
    key: createHash('sha256').update(id, 'base64url').digest('hex').slice(0, 32),
    publicKey: randomText(77),
    algorithm: -7,
    signCount: 0,
    transports: ['internal', 'hybrid'],
    aaguid: '00000000-0000-0000-0000-000000000000',
    backupEligible: true,
    backupState: false,
    uvInitialized: null,
    attestation: { format: 'none', type: 'none', trusted: false },
    label: null,
    disabled: false,
    createdAt: clock++,
    lastUsedAt: null,
    ...changes,
  };
  return { credential, evidence: null };
}

export function newLink({ rpId, userId }: Owner, changes: Partial<StoredLink> = {}): StoredLink {
  return { rpId, userId, key: randomKey(), actorId: null, expiresAt: inAMinute(), ...changes };
}

export async function knownUser(store: WebauthnStore, changes: Partial<User> = {}): Promise<User> {
  const user = newUser(changes);
  await store.ensureHandle({ rpId: user.rpId, userId: user.userId }, user.userHandle);
  return user;
}

export async function enrol(
  store: WebauthnStore,
  user: User,
  changes: Partial<StoredCredential> = {},
): Promise<StoredCredential> {
  const entry = newEntry(user, changes);
  assert.equal(await store.addCredential(entry, { limit: 64 }), 'added');
  return entry.credential;
}

/** Starts `count` calls at once. */
export function race<T>(count: number, call: (index: number) => Promise<T>): Promise<T[]> {
  return Promise.all(Array.from({ length: count }, (_, index) => call(index)));
}

/** Deep equality that ignores prototypes, which differ between Jest's realm and a driver's. */
export function assertSame(actual: unknown, expected: unknown): void {
  assert.deepEqual(structuredClone(actual), structuredClone(expected));
}

export function assertTally(outcomes: unknown[], expected: Record<string, number>): void {
  const tally: Record<string, number> = {};
  for (const outcome of outcomes.map(String)) tally[outcome] = (tally[outcome] ?? 0) + 1;
  assertSame(tally, expected);
}
