import type { Exchange, HttpRequest } from '../contracts/exchange.js';
import type { WebauthnToken } from '../contracts/token.js';
import type { Account } from '../contracts/user-provider.js';
import type { Accounts } from '../users/accounts.js';
import { DISAGREEMENT, type AppTokens } from './app-tokens.js';
import { restrictionsOf } from './login-record.js';
import type { Claim, Logins, Notes, VoidLogin } from './logins.js';
import { releaseProver, unseat } from './prover.js';
import { seatUser } from './seat.js';

/** Keeps a login for one request. The app's own token carries it to the next. */
export class StatelessLogins implements Logins {
  readonly isStateless = true;
  readonly #claims = new WeakMap<HttpRequest, Claim | VoidLogin | null>();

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
    if (known || !request.user) return known ?? null;
    if (tokens) return DISAGREEMENT;
    // With no resolver, a guard of the app's may have set the user.
    const account = this.accounts.describe(request.user);
    return { kind: 'claim', account, token: null, restrictions: null, isFresh: false };
  }

  faultOf(): undefined {}

  async refresh(request: HttpRequest): Promise<void> {
    if (!this.#claims.has(request)) return;
    // Read first, since the handler of another message may need `req.user` in the meantime.
    const next = (await this.tokens?.read(request)) ?? null;
    const known = this.#claims.get(request);
    if (known?.kind === 'claim' && request.user === known.account.user)
      request.user = next?.kind === 'claim' ? next.account.user : undefined;
    this.#claims.set(request, next);
  }

  async logIn({ request }: Exchange, account: Account, token: WebauthnToken): Promise<void> {
    releaseProver(request);
    seatUser(request, account.user);
    const restrictions = restrictionsOf(token);
    this.#claims.set(request, { kind: 'claim', account, token, restrictions, isFresh: true });
  }

  async prove({ request }: Exchange, token: WebauthnToken): Promise<void> {
    const claim = await this.read(request);
    if (claim?.kind === 'claim') this.#claims.set(request, { ...claim, token });
  }

  async watch(): Promise<void> {}

  async disown(request: HttpRequest, fault: VoidLogin): Promise<void> {
    unseat(request);
    this.#claims.set(request, fault);
  }

  async logOut(request: HttpRequest): Promise<void> {
    unseat(request);
    this.#claims.set(request, null);
  }

  readNotes(): Notes {
    return {};
  }

  async writeNotes(): Promise<void> {}
}
