import { fromBase64, toBase64Url } from '../../../core/src/internal.js';
import type { Runtime } from '../runtime.js';
import { normalizeName, type Account } from './accounts.js';
import { entityOf, type UserEntity } from './user-entity.js';

/** Finds the WebAuthn identity of the app's users. Inject it into a guesser. */
export class UserEntityRepository {
  readonly #runtime: () => Runtime | Promise<Runtime>;
  readonly #rpId: string | undefined;

  /** @internal */
  constructor(runtime: () => Runtime | Promise<Runtime>, rpId?: string) {
    this.#runtime = runtime;
    this.#rpId = rpId;
  }

  /** The same look-ups at one of several tenants. */
  forTenant(rpId: string): UserEntityRepository {
    return new UserEntityRepository(this.#runtime, rpId);
  }

  /** Finds a user by the app's own id. */
  findOneByUserId(userId: string | number): Promise<UserEntity | null> {
    return this.#find(({ accounts }, rpId) => accounts.byId(String(userId), rpId));
  }

  /** Finds a user by name, which is first trimmed and normalised. */
  async findOneByUsername(name: string): Promise<UserEntity | null> {
    // Guessers pass on what a request holds, and that may be anything.
    if (typeof name !== 'string') return null;
    return this.#find(({ accounts }, rpId) => accounts.byName(normalizeName(name), rpId));
  }

  /** Finds a user by a handle of theirs, in base64url. */
  findOneByUserHandle(handle: string): Promise<UserEntity | null> {
    return this.#find(async ({ accounts, store }, rpId) => {
      const bytes = fromBase64(handle);
      const userId = bytes && (await store.findUserIdByHandle(rpId, toBase64Url(bytes)));
      return userId === null ? null : accounts.byId(userId, rpId);
    });
  }

  async #find(
    lookUp: (runtime: Runtime, rpId: string) => Promise<Account | null>,
  ): Promise<UserEntity | null> {
    const runtime = await this.#runtime();
    const rpId = runtime.tenants.byId(this.#rpId).id;
    const account = await lookUp(runtime, rpId);
    return account && entityOf(runtime.store, rpId, account);
  }
}
