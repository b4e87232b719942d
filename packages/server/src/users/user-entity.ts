import { randomBytes } from 'node:crypto';
import type { WebauthnStore } from '../store/store.js';
import type { Account } from './accounts.js';

/** A user as WebAuthn sees them. */
export interface UserEntity {
  /** The user handle: random, stable, and in base64url. */
  id: string;
  name: string;
  displayName: string;
  /** The app's own id of the user. */
  userId: string;
}

/** A handle with no `-` or `_`, because some clients decode it with plain `atob`. */
export function newUserHandle(): string {
  for (;;) {
    const handle = randomBytes(32).toString('base64url');
    if (!/[-_]/.test(handle)) return handle;
  }
}

/** Gives the account its handle at this relying party, if it has none yet. */
export async function entityOf(
  store: WebauthnStore,
  rpId: string,
  { id: userId, name, displayName }: Account,
): Promise<UserEntity> {
  const id = await store.ensureHandle({ rpId, userId }, newUserHandle());
  return { id, name, displayName, userId };
}
