import type { Owner, WebauthnStore } from '../contracts/store.js';
import type { Accounts } from './accounts.js';

/**
 * Whether this is a user whom the provider no longer finds. An id may also be a job's name, or be
 * from a table of staff. One that has passkeys is a user's.
 */
export async function isDisabledUser(
  { accounts, store }: { accounts: Accounts; store: WebauthnStore },
  owner: Owner,
): Promise<boolean> {
  const held = await store.listCredentials(owner);
  return held.length > 0 && !(await accounts.byId(owner.userId, owner.rpId));
}
