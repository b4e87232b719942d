import { WebauthnError } from '../../../core/src/index.js';
import type { HttpRequest } from './exchange.js';

/** What the module needs to know of one of the app's users. */
export interface UserDescription {
  /** Never changes, and is never given to another user. */
  id: string | number;
  /** What the user types to log in. */
  name: string;
  /** What authenticators show beside the name. Default: the name. */
  displayName?: string;
  /** What `ROLE_*` attributes are checked against. */
  roles?: readonly string[];
  /**
   * Whether the user can log in without a passkey, and so may remove their last one. A password
   * that always needs a second factor does not count. Default: false.
   */
  hasOtherLogin?: boolean;
}

/** Passed to a provider's look-ups when the app has several tenants. */
export interface TenantContext {
  rpId: string;
}

/** Which page of a search is wanted. It has `rpId` when the app has several tenants. */
export interface SearchContext extends Partial<TenantContext> {
  /** The most users to return. */
  limit: number;
  /** The id of the last user on the page before. */
  after?: string;
  /** The admin's request, for a provider that shows each admin only some users. */
  request?: HttpRequest;
}

/** What a visitor has entered to sign up. */
export interface SignUpInput {
  /** Trimmed and NFC-normalised. */
  name: string;
  /** The name, if they gave none. */
  displayName: string;
  /** Those of `firewall.registration.fields` that were sent, as they were typed. */
  fields: Partial<Record<string, string>>;
}

/** A sign-up always gives `fields`. The app's own calls of `create` need not. */
type NewUser = Omit<SignUpInput, 'fields'> & Partial<Pick<SignUpInput, 'fields'>>;

/** Passed to a provider's `checkSignUp` and `create`. */
export interface SignUpContext extends TenantContext {
  request: HttpRequest;
  /**
   * For `create` only: the store's transaction, in its client's own type, such as an
   * `EntityManager` with `TypeOrmStore`. A SQL store that lends none gives the client itself.
   */
  transaction?: unknown;
}

/** The app's users, as the module reaches them. */
export interface UserProvider<User = unknown> {
  /** Returns `null` for an unknown user, and for a disabled one. */
  findById(id: string, tenant?: TenantContext): Promise<User | null>;
  /** The name has been trimmed and NFC-normalised. */
  findByName(name: string, tenant?: TenantContext): Promise<User | null>;
  /** Reads one of the app's users. It must also accept whatever the app puts at `req.user`. */
  describe(user: User): UserDescription;
  /**
   * For admins: the users who match, in a steady order. Empty text matches all. Without this
   * method, admins find a user by their whole name only. The type also admits a service's own
   * member of this name, which is left alone as long as no controller serves an admin's search.
   */
  search?: ((text: string, context: SearchContext) => Promise<User[]>) | object;
  /** Runs before the device makes a passkey. Throws to refuse, such as a {@link SignUpRefusedError}. */
  checkSignUp?(input: SignUpInput, context: SignUpContext): void | Promise<void>;
  /** Needed for sign-up. Reports a taken name with `UsernameTakenError` or a unique violation. */
  create?(input: NewUser, context: SignUpContext): Promise<User>;
  /** Undoes `create` where no transaction covers it. */
  remove?(user: User): Promise<void>;
  /** The form in which `findByName` compares names. Default: lower case. */
  canonicalName?(name: string): string;
}

/** Thrown by a provider's `create` when the name belongs to someone. */
export class UsernameTakenError extends WebauthnError {
  constructor(options?: { cause?: unknown }) {
    super('username_taken', undefined, { cause: options?.cause });
  }
}

/**
 * Thrown by a provider's `checkSignUp` or `create`, for 400 `sign_up_refused`. The visitor is shown
 * its message.
 */
export class SignUpRefusedError extends WebauthnError {
  constructor(message?: string, options?: { cause?: unknown }) {
    super('sign_up_refused', message, { cause: options?.cause, publicMessage: message });
  }
}

/** One of the app's users, with their description filled in. */
export interface Account {
  user: unknown;
  id: string;
  name: string;
  displayName: string;
  roles: readonly string[];
  hasOtherLogin: boolean;
}

/** Finds an account by its id at a tenant. */
export interface AccountFinder {
  byId(id: string, rpId: string): Promise<Account | null>;
}
