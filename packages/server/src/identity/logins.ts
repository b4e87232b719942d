import type { WebauthnError, WebauthnErrorCode } from '../../../core/src/internal.js';
import type { Exchange, HttpRequest } from '../contracts/exchange.js';
import type { Owner } from '../contracts/store.js';
import type { WebauthnToken } from '../contracts/token.js';
import type { Account } from '../contracts/user-provider.js';
import type { Restrictions } from './login-record.js';

/** Who is logged in. */
export interface Identity {
  account: Account;
  /** The key of the passkey that made the login, whatever has become of its proof. */
  passkey: string | null;
  /** `null` while nothing that a passkey has shown counts for this login. */
  token: WebauthnToken | null;
  /** Whether the account came from the user provider during this request. */
  isFresh: boolean;
  /**
   * Set if the request has also been another user's, and so has no proof and changes no passkeys.
   * `rival`: the app has seated someone else. `follows`: the app has seated this one after a check of ours.
   */
  dispute?: 'rival' | 'follows';
}

/** A login that a request claims. Whether it still counts has not been asked. */
export interface Claim extends Omit<Identity, 'passkey'> {
  kind: 'claim';
  restrictions: Restrictions | null;
}

/** A login that does not count, and why, for the log. */
export interface VoidLogin {
  kind: 'void';
  why: string;
}

/** The last form login that failed, for its page to show. */
export interface LoginFailure {
  errorCode: WebauthnErrorCode;
  /** Safe to show. */
  errorMessage: string;
  /** What the user typed. Escape it when it is shown. */
  username: string | null;
}

/** What is remembered for a browser that is not logged in yet. */
export interface Notes {
  /** A user whose password has passed, and whose passkey is outstanding. */
  pending?: Owner & { expiresAt: number };
  failure?: LoginFailure;
}

/** How a login lasts from one request to the next. */
export interface Logins {
  /** Whether there is neither a session nor a cookie. */
  readonly isStateless: boolean;
  /** Throws, saying what to add, if the app could not keep a login. */
  checkSupport(request: HttpRequest): void;
  read(request: HttpRequest): Promise<Claim | VoidLogin | null>;
  /** Whether it can tell which passkey made this user's login. A guard of the app's does not say. */
  seesOriginOf(request: HttpRequest, userId: string): boolean;
  /** Why the request's session restored no user, if that is known without asking anyone. */
  faultOf(request: HttpRequest): VoidLogin | WebauthnError | undefined;
  /** Drops what was read for a request that lives on, as a socket's handshake does. */
  refresh(request: HttpRequest): Promise<void>;
  logIn(exchange: Exchange, account: Account, token: WebauthnToken): Promise<void>;
  /** Gives the facts of a step-up to the client that made it, and to no copy of its login. */
  prove(exchange: Exchange, token: WebauthnToken): Promise<void>;
  /** Keeps an eye on a request to any route, in case it logs out behind our back. */
  watch(request: HttpRequest): Promise<void>;
  /** Takes a login that does not count off the request. */
  disown(request: HttpRequest, fault: VoidLogin): Promise<void>;
  logOut(request: HttpRequest): Promise<void>;
  /** Notes last until the next login or logout. */
  readNotes(request: HttpRequest): Notes;
  writeNotes(request: HttpRequest, changed: Notes): Promise<void>;
}
