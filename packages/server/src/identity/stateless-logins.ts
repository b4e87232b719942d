import type { Exchange, HttpRequest } from '../contracts/exchange.js';
import type { WebauthnToken } from '../contracts/token.js';
import type { Account } from '../contracts/user-provider.js';
import type { Accounts } from '../users/accounts.js';
import { DISAGREEMENT, type AppTokens } from './app-tokens.js';
import { restrictionsOf } from './login-record.js';
import type { Claim, Logins, Notes, VoidLogin } from './logins.js';
import { releaseProver, unseat } from './prover.js';
import { seatUser } from './seat.js';

function claimBy(account: Account, token: WebauthnToken): Claim {
  return { kind: 'claim', account, token, restrictions: restrictionsOf(token), isFresh: true };
}

/** Keeps a login for one request. The app's own token carries it to the next. */
export class StatelessLogins implements Logins {
  readonly isStateless = true;
  readonly #claims = new WeakMap<HttpRequest, Claim | VoidLogin | null>();
  /** What a request has proved by itself, which no token of the app's carries yet. */
  readonly #own = new WeakMap<HttpRequest, { kind: 'login' | 'stepUp'; token: WebauthnToken }>();

  constructor(
    private readonly accounts: Accounts,
    private readonly tokens: AppTokens | null,
  ) {}

  checkSupport(): void {}

  async read(request: HttpRequest): Promise<Claim | VoidLogin | null> {
    const { tokens } = this;
    if (tokens && !this.#claims.has(request)) this.#claims.set(request, await tokens.read(request));
    const known = this.#claims.get(request);
    if (known?.kind === 'claim' && tokens) return tokens.seat(request, known);
    if (!request.user || (known && !this.#isDisplaced(request, known))) return known ?? null;
    if (tokens) return DISAGREEMENT;
    // With no resolver, a guard of the app's may have set the user.
    const account = this.accounts.describe(request.user);
    return { kind: 'claim', account, token: null, restrictions: null, isFresh: false };
  }

  seesOriginOf(): boolean {
    return this.tokens !== null;
  }

  faultOf(): undefined {}

  async refresh(request: HttpRequest): Promise<void> {
    if (!this.#claims.has(request)) return;
    const own = this.#own.get(request);
    // Read first, since the handler of another message may need `req.user` in the meantime.
    const next = await this.#readAnew(request);
    // Another message may have logged in or out meanwhile.
    if (this.#own.get(request) !== own) return;
    const known = this.#claims.get(request);
    if (known?.kind === 'claim' && request.user === known.account.user)
      request.user = next?.kind === 'claim' ? next.account.user : undefined;
    this.#claims.set(request, next);
  }

  async logIn({ request }: Exchange, account: Account, token: WebauthnToken): Promise<void> {
    releaseProver(request);
    seatUser(request, account.user);
    this.#own.set(request, { kind: 'login', token });
    this.#claims.set(request, claimBy(account, token));
  }

  async prove({ request }: Exchange, token: WebauthnToken): Promise<void> {
    const claim = await this.read(request);
    if (claim?.kind !== 'claim') return;
    this.#own.set(request, { kind: this.#own.get(request)?.kind ?? 'stepUp', token });
    this.#claims.set(request, { ...claim, token });
  }

  async watch(): Promise<void> {}

  async disown(request: HttpRequest, fault: VoidLogin): Promise<void> {
    this.#end(request, fault);
  }

  async logOut(request: HttpRequest): Promise<void> {
    this.#end(request, null);
  }

  readNotes(): Notes {
    return {};
  }

  async writeNotes(): Promise<void> {}

  /** Whether a guard of the app's has seated someone else since, for whom this proves nothing. */
  #isDisplaced({ user }: HttpRequest, known: Claim | VoidLogin): boolean {
    if (known.kind !== 'claim') return false;
    return (this.accounts.idOf(user) ?? known.account.id) !== known.account.id;
  }

  async #readAnew(request: HttpRequest): Promise<Claim | VoidLogin | null> {
    const own = this.#own.get(request);
    if (own?.kind === 'login') {
      const account = await this.accounts.byId(own.token.userId, own.token.rpId);
      return account && claimBy(account, own.token);
    }
    // With no resolver, the user was a guard's, and there is nothing to read.
    if (!this.tokens) return this.#claims.get(request) ?? null;
    const claim = await this.tokens.read(request);
    const isProved = own && claim?.kind === 'claim' && claim.account.id === own.token.userId;
    return isProved ? { ...claim, token: own.token } : claim;
  }

  #end(request: HttpRequest, fault: VoidLogin | null): void {
    unseat(request);
    this.#own.delete(request);
    this.#claims.set(request, fault);
  }
}
