import type { WebauthnToken } from '../access/token.js';
import type { HttpRequest } from '../http/exchange.js';
import type { Account } from '../users/accounts.js';

/** Who is logged in. */
export interface Identity {
  account: Account;
  /** `null` until a passkey of this user has been used in this login. */
  token: WebauthnToken | null;
  /** Whether the account came from the user provider during this request. */
  isFresh: boolean;
}

/** How a login lasts from one request to the next. */
export interface Logins {
  /** Throws, saying what to add, if the app could not keep a login. */
  checkSupport(request: HttpRequest): void;
  read(request: HttpRequest): Promise<Identity | null>;
  logIn(request: HttpRequest, account: Account, token: WebauthnToken): Promise<void>;
  /** Replaces the passkey facts of the current login. */
  update(request: HttpRequest, token: WebauthnToken): Promise<void>;
  logOut(request: HttpRequest): Promise<void>;
}
