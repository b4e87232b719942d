import type { HttpRequest, HttpResponse } from '../contracts/exchange.js';

/** How the served client gets past the app's CSRF check. */
export interface CsrfOptions {
  /** The header that carries the token. Default: `X-CSRF-Token`. */
  header?: string;
  /** Makes a token for this browser. Default: `request.csrfToken()`, where middleware has set that. */
  token?(request: HttpRequest, response: HttpResponse): string | Promise<string>;
}

/** The default pages. Paths follow the app's global prefix, and `false` leaves a page out. */
export interface PagesOptions {
  /** Default: the login's result path, `/login`. */
  login?: string | false;
  /** Default: the sign-up's result path, `/register`. */
  register?: string | false;
  /** Manages the current user's passkeys. Default: `/webauthn/passkeys`. */
  passkeys?: string | false;
  /** Whether to serve the page at `enrollmentLinks.url`. Default: true. */
  redeem?: boolean;
  /**
   * Whether to serve `/webauthn/admin`, where admins manage any user's passkeys. It needs a
   * credentials controller with `RouteParamUserEntityGuesser`. Default: false.
   */
  admin?: boolean;
  /** The pages' language, such as `de`. Default: the best for the browser's `Accept-Language`. */
  language?: string;
  /** Texts by language and key, laid over the built-in ones. A new language falls back on English. */
  texts?: Record<string, Record<string, string>>;
  /**
   * The app's path to open after a login or sign-up, unless the page's `?next=` names another.
   * Default: the passkeys page, if there is one.
   */
  successRedirect?: string;
  /** The path of a stylesheet of the app's, which is loaded after the pages' own. */
  stylesheet?: string;
  /** Needed only if the app's CSRF check differs from the defaults of `csrf-csrf`. */
  csrf?: CsrfOptions;
  /**
   * Turns off the warning that the pages lose a stateless login. Set it once the app's own success
   * handler keeps its token in a cookie. Default: false.
   */
  tokenInCookie?: boolean;
}

/** Browsers read a backslash as a slash, and drop control characters, so `/\host` leaves the site. */
export function isLocalPath(path: unknown): path is string {
  return (
    typeof path === 'string' && path.length <= 2048 && /^\/(?!\/)[^\\\p{Cc}\p{Cs}]*$/u.test(path)
  );
}
