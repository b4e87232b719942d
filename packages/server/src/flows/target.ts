import { WebauthnError, grantsVerification } from '../../../core/src/internal.js';
import { isRecentlyVerified } from '../access/attributes.js';
import { hasVoidLogin } from '../access/identity.js';
import { checkLinksAllowed, findLink } from '../credentials/links.js';
import type { Owner, StoredCredential, StoredLink } from '../store/store.js';
import type { Account } from '../users/accounts.js';
import { UserEntityRepository } from '../users/user-entity-repository.js';
import { entityOf, type UserEntity } from '../users/user-entity.js';
import type { Call } from './call.js';

/** The user that a request to a controller is about. */
export interface Target {
  account: Account;
  entity: UserEntity;
  owner: Owner;
  /** All their credentials, disabled ones too. */
  credentials: StoredCredential[];
  /** Whether they are the one who is logged in. */
  isActor: boolean;
  /** The enrolment link that named them, if one did. */
  link?: StoredLink;
}

/** Asks the endpoint's guesser. Of its answer, only the user's id and names are believed. */
export async function findTarget(call: Call): Promise<Target> {
  const { runtime, endpoint, party, request, body } = call;
  const actorId = call.identity?.account.id ?? null;
  const users = new UserEntityRepository(() => runtime, party.id);
  const guesser = runtime.slots.get(endpoint.userEntityGuesser);
  let link: StoredLink | undefined;
  const redeemLink = async (token: unknown): Promise<UserEntity> => {
    checkLinksAllowed(endpoint);
    const found = await findLink(runtime, party.id, token);
    const entity = await users.findOneByUserId(found.userId);
    if (!entity) throw new WebauthnError('link_invalid');
    link = found;
    return entity;
  };
  const guess = await guesser?.findUserEntity(request, { users, actorId, body, redeemLink });
  // The app's guards ran first, and believed the request's login. A link needs none.
  if (endpoint.guards?.length && !link && hasVoidLogin(request)) {
    throw new WebauthnError('not_authenticated');
  }
  const account = guess?.userId ? await runtime.accounts.byId(guess.userId, party.id) : null;
  if (!guess || !account) throw new WebauthnError('user_not_found');

  const owner = { rpId: party.id, userId: account.id };
  const { name, displayName } = guess;
  return {
    account,
    entity: await entityOf(runtime.store, party.id, { ...account, name, displayName }),
    owner,
    credentials: await runtime.store.listCredentials(owner),
    isActor: account.id === actorId,
    link,
  };
}

/** The enabled credentials whose user verification can be believed. */
export function verifyingCredentials(
  { party }: Call,
  held: StoredCredential[],
): StoredCredential[] {
  return held.filter((one) => !one.disabled && grantsVerification(one, party.strict));
}

/** A stolen session must not be enough to change the passkeys of a user who can verify. */
export function checkReverified(
  call: Call,
  { isActor, credentials, link }: Target,
  share = 1,
): void {
  // A link is for a user who has lost the passkey that would verify them.
  if (!isActor || link || call.endpoint.reverify === false) return;
  const canVerify = verifyingCredentials(call, credentials).length > 0;
  if (canVerify && !isRecentlyVerified(call.identity, call.runtime, share)) {
    const message = "Changing one's own passkeys needs IS_RECENTLY_VERIFIED.";
    throw new WebauthnError('verification_required', message);
  }
}
