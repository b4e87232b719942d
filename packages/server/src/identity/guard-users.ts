import { isObject } from '../../../core/src/internal.js';
import type { HttpRequest } from '../contracts/exchange.js';
import type { Logger } from '../contracts/logger.js';
import type { WebauthnStore } from '../contracts/store.js';
import type { Account } from '../contracts/user-provider.js';
import type { Tenants } from '../tenants/tenants.js';
import type { Accounts } from '../users/accounts.js';

/** Where guards keep the user in the claims that they put at `req.user`. */
const ID_CLAIMS = ['sub', 'id', '_id', 'userId', 'user_id', 'uid'];
const NAME_CLAIMS = ['username', 'preferred_username', 'email'];

/** `String()` would also turn a list that holds an id into that id. */
export const isId = (value: unknown): boolean => ['string', 'number'].includes(typeof value);

/** A database may also give an id as a `bigint`, or as an object that has a text, such as an ObjectId. */
const hasText = (value: unknown): boolean =>
  isId(value) ||
  typeof value === 'bigint' ||
  (isObject(value) && typeof value.toString === 'function');

function claimsIn(user: unknown, members: string[]): string[] {
  const claims = isObject(user) ? user : { sub: user };
  return members
    .map((member) => claims[member])
    .filter(hasText)
    .map(String);
}

/** Whether it is a user in its own right, as from a table of staff, and not claims about one. */
function isRecord(user: unknown, described: string | null): boolean {
  if (claimsIn(user, ['id', '_id']).length > 0) return true;
  return (
    described !== null && isObject(user) && claimsIn(user, Object.keys(user)).includes(described)
  );
}

export function hasIdClaim(user: unknown, id: string): boolean {
  return claimsIn(user, ID_CLAIMS).includes(id);
}

/** Whether this is the user's id or name, by any of the usual claims. */
export function goesBy(user: unknown, text: string): boolean {
  return claimsIn(user, [...ID_CLAIMS, ...NAME_CLAIMS, 'name']).includes(text);
}

/** Reads whom the app's guard has put at `req.user`: a user object, or a token's claims. */
export class GuardUsers {
  #hasWarned = false;

  constructor(
    private readonly parts: {
      accounts: Accounts;
      tenants: Tenants;
      store: WebauthnStore;
      logger: Logger;
    },
  ) {}

  /** Whether that is someone other than this account. */
  async isAnother(request: HttpRequest, user: unknown, account: Account): Promise<boolean> {
    const { accounts, tenants } = this.parts;
    const seated = accounts.idOf(user);
    if (seated === account.id) return false;

    const [ids, names] = [claimsIn(user, ID_CLAIMS), claimsIn(user, NAME_CLAIMS)];
    const { id: rpId } = await tenants.of(request);
    // `describe` may make an id of anything, so only one that is somebody's is believed.
    if (seated !== null && (await this.#isTaken(seated, rpId))) return true;
    if (ids.includes(account.id)) return false;
    // Ids come first, since anyone may choose another's id as their name.
    for (const userId of ids) if (await this.#isTaken(userId, rpId)) return true;
    if (isRecord(user, seated)) return true;
    let isNamed = false;
    for (const name of [...ids, ...names]) {
      const named = name === account.name ? account : await accounts.byName(name, rpId);
      if (named && named.id !== account.id) return true;
      isNamed ||= named !== null;
    }
    if (!isNamed) this.#warn();
    return false;
  }

  /** The provider hides a disabled account, and may throw at an id of a foreign form. */
  async #isTaken(userId: string, rpId: string): Promise<boolean> {
    const { accounts, store } = this.parts;
    if (await accounts.byId(userId, rpId).catch(() => null)) return true;
    return (await store.listCredentials({ rpId, userId })).length > 0;
  }

  #warn(): void {
    if (this.#hasWarned) return;
    this.#hasWarned = true;
    this.parts.logger.warn(
      "The claims at req.user name no account, so the module cannot tell that the app's guard found the same user. " +
        "Add the account's id to them as userId.",
    );
  }
}
