import { WebauthnError, configurationError, isObject } from '../../../../core/src/internal.js';
import { isLocalPath } from '../../config/page-options.js';
import type { HttpRequest } from '../../contracts/exchange.js';
import type { CeremonyResult } from '../../contracts/handlers.js';
import type { Refusal } from '../../contracts/refusal.js';
import type { Runtime } from '../../flows/runtime.js';
import type { LoginFailure } from '../../identity/logins.js';

/** How a login route of the app's own works. The redirects are paths on this site. */
export interface LoginRouteOptions {
  /** The request controller whose options the assertion answers. Default: the firewall's login. */
  endpoint?: string;
  /**
   * Also takes a new passkey made for the sign-up's options, and creates its account. It needs
   * `firewall.registration`. Default: false.
   */
  allowRegistration?: boolean;
  /** After a login, unless the form's `_target_path` names another local path. */
  successRedirect?: string;
  /**
   * After a failure, which `takeLoginFailure` then gives to the page. An outage, a rate limit and a
   * foreign origin are not redirected.
   */
  failureRedirect?: string;
}

export function checkFormLogin(options: LoginRouteOptions): void {
  for (const key of ['successRedirect', 'failureRedirect'] as const) {
    if (options[key] === undefined || isLocalPath(options[key])) continue;
    throw configurationError(key, 'give a path on this site, such as "/account".');
  }
}

/** Says where to send the browser after this outcome, if anywhere, and keeps a failure for the page. */
export async function redirectAfter(
  { logins, limits }: Runtime,
  request: HttpRequest,
  outcome: CeremonyResult | Refusal,
  { successRedirect, failureRedirect }: LoginRouteOptions,
): Promise<string | undefined> {
  const form = isObject(request.body) ? request.body : {};
  if (!(outcome instanceof WebauthnError)) {
    return successRedirect && isLocalPath(form._target_path) ? form._target_path : successRedirect;
  }
  // An outage is no failed login. Neither another site's form nor a flood gets to write a session.
  const isUnheard = outcome.code === 'origin_refused' || outcome.code === 'rate_limited';
  if (!failureRedirect || outcome.status >= 500 || isUnheard) return undefined;
  const typed = form._username ?? form.username;
  const username = typeof typed === 'string' ? typed.slice(0, limits.nameLength) : null;
  const failure = { errorCode: outcome.code, errorMessage: outcome.publicMessage, username };
  await logins.writeNotes(request, { failure });
  return failureRedirect;
}

export async function takeLoginFailure(
  { logins }: Runtime,
  request: HttpRequest,
): Promise<LoginFailure | null> {
  const { failure = null } = logins.readNotes(request);
  if (failure) await logins.writeNotes(request, { failure: undefined });
  return failure;
}
