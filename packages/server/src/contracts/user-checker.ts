import { WebauthnError } from '../../../core/src/index.js';
import type { HttpRequest } from './exchange.js';
import type { StoredCredential } from './store.js';

/** What a {@link UserChecker} is told. */
export interface UserCheckContext<User = unknown> {
  /** Who is about to be logged in, as the user provider gave them. */
  user: User;
  /** The passkey that has proved them. */
  credential: StoredCredential;
  request: HttpRequest;
}

/**
 * Has the last word on every passkey login, once the signature holds. That includes the login after
 * a sign-up, whose account stays if it is refused.
 */
export interface UserChecker<User = unknown> {
  /**
   * Throws to refuse. A {@link LoginRefusedError} or an HTTP exception below 500 shows the user its
   * message, and a plain error the standard text of `login_refused`. What it returns is ignored.
   */
  checkUser(context: UserCheckContext<User>): void | Promise<void>;
}

/** Thrown by a user checker, for 403 `login_refused`. The user is shown its message. */
export class LoginRefusedError extends WebauthnError {
  constructor(message?: string, options?: { cause?: unknown }) {
    super('login_refused', message, { cause: options?.cause, publicMessage: message });
  }
}
