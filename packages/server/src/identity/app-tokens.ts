import { WebauthnError, messageOf, quote } from '../../../core/src/internal.js';
import { viewOf, type HttpRequest } from '../contracts/exchange.js';
import { headerOf } from '../contracts/headers.js';
import type { Logger } from '../contracts/logger.js';
import { isToken, type ResolvedToken, type TokenResolver } from '../contracts/token.js';
import type { Tenants } from '../tenants/tenants.js';
import type { Accounts } from '../users/accounts.js';
import { isId, type GuardUsers } from './guard-users.js';
import { readRecord, restrictionsOf, unrestricted, type Restrictions } from './login-record.js';
import type { Claim, VoidLogin } from './logins.js';
import { hasPassportUser } from './session.js';
import { ENDED, FOREIGN } from './validity.js';

export const DISAGREEMENT: VoidLogin = {
  kind: 'void',
  why:
    "The app's guard and firewall.tokenResolver disagree on who is calling. " +
    'Make the resolver read the same token as the guard, in the same way, ' +
    "and give the guard's user the account's id as userId. " +
    "For a guard that needs no user, add access: ['PUBLIC_ACCESS'].",
};

export const UNRESOLVED: VoidLogin = {
  kind: 'void',
  why: 'firewall.tokenResolver threw, so the login that it had vouched for does not count now.',
};

type Answer = ResolvedToken | 'failed' | null;

/** What the resolver makes of a session. */
export interface SessionWord {
  /** Its answer when it is shown the session and nothing else, which no client can sway. */
  alone: Answer;
  /** That one if it names a user, and else its answer with the rest of the request. */
  answer: Answer;
}

export function namesUser(resolved: ResolvedToken | null | undefined): boolean {
  return isId(resolved?.userId);
}

function restrictionsIn({ userId, token, rpId }: ResolvedToken): Restrictions | null {
  if (isToken(token)) return restrictionsOf(token);
  return rpId === undefined ? null : unrestricted(String(userId), rpId);
}

/** A client chooses how to spell its header, and a strategy may read what the resolver does not. */
function readingsOf(request: HttpRequest): HttpRequest[] {
  const sent = headerOf(request, 'authorization') ?? '';
  const [scheme = '', token] = sent.trim().split(/\s+/);
  if (!token) return [request];
  const [lower, upper] = [scheme.toLowerCase(), scheme.toUpperCase()];
  const schemes = new Set(['Bearer', lower, upper, upper.charAt(0) + lower.slice(1)]);
  const views = [...schemes].map((one) =>
    viewOf(request, { headers: { ...request.headers, authorization: `${one} ${token}` } }),
  );
  return [...views, request];
}

/** The login that one of the app's tokens claims at the tenant `here`. */
export async function claimOf(
  accounts: Accounts,
  { userId, token = null, rpId }: ResolvedToken,
  here: string,
): Promise<Claim | VoidLogin> {
  const tenants = [rpId, isToken(token) ? token.rpId : undefined];
  if (tenants.some((named) => named !== undefined && named !== here)) return FOREIGN;
  const account = await accounts.byId(String(userId), here);
  // Facts that cannot be read could not be revoked either, so they void the login.
  if (!account || (token !== null && !(isToken(token) && token.userId === account.id)))
    return ENDED;

  const restrictions = restrictionsIn({ userId: account.id, token, rpId });
  return { kind: 'claim', account, token, restrictions, isFresh: true };
}

/** Reads the logins that the app keeps itself, through its token resolver. */
export class AppTokens {
  readonly #seated = new WeakMap<HttpRequest, unknown>();
  readonly #disputed = new WeakSet<HttpRequest>();
  #hasWarned = false;

  constructor(
    private readonly resolver: TokenResolver,
    private readonly parts: {
      accounts: Accounts;
      tenants: Tenants;
      guardUsers: GuardUsers;
      logger: Logger;
    },
  ) {}

  /** The resolver's answer, before the user provider is asked. */
  async resolve(request: HttpRequest): Promise<Answer> {
    try {
      const resolved = await this.resolver.resolveToken(request);
      return resolved && namesUser(resolved) ? resolved : null;
    } catch (error) {
      if (error instanceof WebauthnError) throw error;
      // JWT libraries report an expired or forged token by throwing.
      this.parts.logger.debug(`The token resolver refused a request: ${quote(messageOf(error))}`);
      return 'failed';
    }
  }

  /** Whom a session names. A bearer token comes and goes, and says nothing of it. */
  async wordOf(request: HttpRequest, session: unknown): Promise<SessionWord> {
    const bare = { session, headers: {}, cookies: {}, signedCookies: {}, query: {} };
    // A resolver may refuse a request that has no host or headers.
    const alone = await this.resolve(bare).catch((): Answer => 'failed');
    if (alone && alone !== 'failed') return { answer: alone, alone };
    const headers = { ...request.headers, authorization: undefined };
    return { answer: await this.resolve(viewOf(request, { session, headers })), alone };
  }

  /** The id in that answer, if it has one. */
  async userIn(request: HttpRequest, session: unknown): Promise<string | null> {
    const { answer } = await this.wordOf(request, session);
    return answer && answer !== 'failed' ? String(answer.userId) : null;
  }

  /** Whether the resolver names this user on the session's authority, and not for a token of theirs. */
  async needsSession(request: HttpRequest, userId: string): Promise<boolean> {
    const without = await this.resolve(viewOf(request, { session: {} }));
    return !without || without === 'failed' || String(without.userId) !== userId;
  }

  /** What ties down the request's token, unless that is known to be another's than this user's. */
  async restrictionsFor(request: HttpRequest, userId: string | null): Promise<Restrictions | null> {
    for (const reading of readingsOf(request)) {
      const resolved = await this.resolve(reading);
      if (!resolved || resolved === 'failed') continue;
      if (userId === null || userId === String(resolved.userId)) return restrictionsIn(resolved);
    }
    return null;
  }

  async read(request: HttpRequest): Promise<Claim | VoidLogin | null> {
    const resolved = await this.resolve(request);
    if (!resolved || resolved === 'failed') return null;
    const { id: here } = await this.parts.tenants.of(request);
    const claim = await claimOf(this.parts.accounts, resolved, here);
    if (claim.kind === 'claim' && !claim.restrictions) this.#warnOfTenants();
    return claim;
  }

  /**
   * Puts the user at `req.user`, unless the app has put someone else there. Its guards have passed
   * for that one, so asking who is calling must not change whom the route acts for.
   */
  async seat(request: HttpRequest, claim: Claim): Promise<Claim | VoidLogin> {
    const { accounts, guardUsers } = this.parts;
    const [{ user }, { account }] = [request, claim];
    if (user !== account.user) {
      const isTheirs = user && user !== this.#seated.get(request);
      const isAnother = isTheirs && (await guardUsers.isAnother(request, user, account));
      const seated = user ? accounts.idOf(user) : undefined;
      // What is no user object is the guard's claims, and the app's routes read them.
      if (seated === null && isAnother) return DISAGREEMENT;
      if (isAnother && !(await this.#standsIn(request, seated, claim))) this.#disputed.add(request);
      else if (seated !== null && seated !== account.id)
        this.#seated.set(request, (request.user = account.user));
    }
    return this.#disputed.has(request) ? { ...claim, dispute: 'rival' } : claim;
  }

  /** Whether `req.user` is one that the resolver has named. */
  hasSeated(request: HttpRequest): boolean {
    return this.#seated.has(request) && request.user === this.#seated.get(request);
  }

  /** Whether one session holds both users: Passport's, and the one for whom they stand in. */
  async #standsIn(request: HttpRequest, seated: unknown, { account }: Claim): Promise<boolean> {
    const owner = hasPassportUser(request) && readRecord(request)?.userId;
    return owner === seated && this.needsSession(request, account.id);
  }

  #warnOfTenants(): void {
    if (this.#hasWarned || this.parts.tenants.all.length === 1) return;
    this.#hasWarned = true;
    this.parts.logger.warn(
      'firewall.tokenResolver gave a login with no tenant, which may count at another than its own. ' +
        'Keep the RP ID in the login, and return it as rpId.',
    );
  }
}
