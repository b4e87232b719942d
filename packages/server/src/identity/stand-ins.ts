import type { HttpRequest } from '../contracts/exchange.js';
import type { WebauthnStore } from '../contracts/store.js';
import type { Accounts } from '../users/accounts.js';
import { isDisabledUser } from '../users/disabled.js';
import { isFresh } from './fresh-users.js';
import { readRecord } from './login-record.js';

/** Knows for whom a session acts, where that is not the user who made its login. */
export class StandIns {
  readonly #others = new WeakMap<HttpRequest, string[]>();

  constructor(private readonly parts: { accounts: Accounts; store: WebauthnStore }) {}

  /** Notes a user whom Passport or the resolver has found in the request's session. */
  note(request: HttpRequest, userId: string | null): void {
    if (userId === null || userId === (readRecord(request)?.userId ?? userId)) return;
    if (!this.actsFor(request, userId))
      this.#others.set(request, [...(this.#others.get(request) ?? []), userId]);
  }

  actsFor(request: HttpRequest, userId: string): boolean {
    return this.#others.get(request)?.includes(userId) ?? false;
  }

  /** Whether a stand-in has lost their own account, which nothing else would load. */
  async isDisabled(request: HttpRequest): Promise<boolean> {
    const { userId, rpId } = (this.#others.has(request) && readRecord(request)) || {};
    if (!userId || !rpId) return false;
    // Where Passport loads every session's user from the provider, that must know this one too.
    if (request.user && isFresh(request)) return !(await this.parts.accounts.byId(userId, rpId));
    return isDisabledUser(this.parts, { userId, rpId });
  }
}
