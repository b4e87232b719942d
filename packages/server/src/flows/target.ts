import { WebauthnError } from '../../../core/src/internal.js';
import { namingCaller } from '../access/naming.js';
import { standingOf } from '../access/standing.js';
import type { Exchange } from '../contracts/exchange.js';
import type { UserEntityGuesser } from '../contracts/guesser.js';
import type { StoredLink } from '../contracts/store.js';
import {
  UserEntityRepository,
  type UserEntity,
  type UserEntityFinder,
} from '../contracts/user-entity.js';
import { isDisabledUser } from '../users/disabled.js';
import { checkLinksAllowed } from '../credentials/links.js';
import type { Call, Target } from './runtime.js';

type Asked = Pick<Exchange, 'request' | 'body'>;

/** Finds users as usual, and by id also those whom the provider no longer does. */
function withDisabled(entities: UserEntityFinder): UserEntityFinder {
  return {
    byUserId: async (userId, rpId) =>
      (await entities.byUserId(userId, rpId)) ?? { id: '', name: '', displayName: '', userId },
    byUsername: (name, rpId) => entities.byUsername(name, rpId),
    byUserHandle: (handle, rpId) => entities.byUserHandle(handle, rpId),
  };
}

async function isByDisabledUser(
  { runtime }: Call,
  { actorRpId, actorId: userId }: StoredLink,
): Promise<boolean> {
  if (userId === null) return false;
  for (const rpId of actorRpId ? [actorRpId] : runtime.tenants.all.map(({ id }) => id)) {
    if (await isDisabledUser(runtime, { rpId, userId })) return true;
  }
  return false;
}

async function targetFor(
  { runtime, party, identity }: Call,
  userId: string,
  user: Target['user'],
  isNamed = false,
): Promise<Target> {
  const owner = { rpId: party.id, userId };
  const credentials = await runtime.store.listCredentials(owner);
  const standing = user ? standingOf(credentials, party) : 'disabled';
  const isActor = userId === identity?.account.id;
  return { owner, roles: user?.account.roles ?? [], isNamed, user, credentials, standing, isActor };
}

/** Asks the endpoint's guesser. Of its answer, only the user's id and names are believed. */
async function guessTarget(call: Call, guesser: UserEntityGuesser): Promise<Target> {
  const { runtime, endpoint, party, identity } = call;
  const actorId = identity?.account.id ?? null;
  let link: StoredLink | undefined;
  const redeemLink = async (token: unknown): Promise<UserEntity> => {
    checkLinksAllowed(endpoint);
    const found = await runtime.links.find(party.id, token);
    const entity = await runtime.entities.byUserId(found.userId, party.id);
    if (!entity || (await isByDisabledUser(call, found))) throw new WebauthnError('link_invalid');
    link = found;
    return entity;
  };
  const askWith = async (
    finder: UserEntityFinder,
    { request, body }: Asked,
  ): Promise<UserEntity | null> => {
    const users = new UserEntityRepository(() => finder, party.id);
    return guesser.findUserEntity(request, { users, actorId, body, redeemLink });
  };
  // The provider hides a disabled account, whose passkeys and links an admin may still clean up.
  const cleansUp = endpoint.kind === 'credentials' || endpoint.kind === 'links';
  const ask = async (asked: Asked): Promise<UserEntity | null> =>
    (await askWith(runtime.entities, asked)) ??
    (cleansUp ? askWith(withDisabled(runtime.entities), asked) : null);
  const guess = await ask(call);
  if (!guess?.userId) throw new WebauthnError('user_not_found');
  async function followsRequest(target: UserEntity): Promise<boolean> {
    if (!identity || actorId === target.userId || link || endpoint.kind === 'request') return false;
    const caller = await runtime.entities.of(identity.account, party.id);
    const again = await ask(namingCaller(call, endpoint, target, caller)).catch(() => null);
    return again?.userId === actorId;
  }
  const isNamed = guesser.routeParam !== undefined || (await followsRequest(guess));

  const account = await runtime.accounts.byId(guess.userId, party.id);
  if (!account) return targetFor(call, guess.userId, null, isNamed);
  const { name, displayName } = guess;
  const entity = await runtime.entities.of({ ...account, name, displayName }, party.id);
  const target = await targetFor(call, account.id, { account, entity }, isNamed);
  // A link vouches for its own user, whomever the guesser goes on to name.
  if (link && link.userId !== account.id) throw new WebauthnError('link_invalid');
  return { ...target, link };
}

/** The user that a request is about, if its endpoint names one. */
export async function findTarget(call: Call): Promise<Target | null> {
  const { runtime, endpoint, caller, identity } = call;
  if (endpoint.kind === 'confirmation' && identity) {
    const { account } = identity;
    return targetFor(call, account.id, {
      account,
      entity: await runtime.entities.of(account, call.party.id),
    });
  }
  const guesser = runtime.slots.get(endpoint.userEntityGuesser);
  if (!guesser) return null;
  return guessTarget(call, guesser).catch((error: unknown) => {
    // Whatever the guesser misses, the cause is the void login, and the log should say so.
    const isMiss =
      error instanceof WebauthnError &&
      ['not_authenticated', 'user_not_found'].includes(error.code);
    throw isMiss && caller.kind === 'void'
      ? new WebauthnError('not_authenticated', caller.why)
      : error;
  });
}

/** The target of a flow that has one. Only the store remembers a disabled account. */
export function targetOf({ subject }: Call): Target {
  if (subject) return subject;
  throw new WebauthnError('user_not_found');
}

/** The target of a flow that the table keeps from disabled accounts. */
export function activeTargetOf(call: Call): Target & NonNullable<Target['user']> {
  const target = targetOf(call);
  if (target.user) return { ...target, ...target.user };
  throw new WebauthnError('user_not_found');
}
