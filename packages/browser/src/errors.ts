const MESSAGES = {
  /** The prompt was closed or timed out, or no passkey fitted. Browsers do not say which. */
  cancelled: 'The passkey prompt was cancelled or timed out.',
  /** The caller's signal, or a newer prompt, ended the call. */
  aborted: 'The passkey prompt was interrupted.',
  already_registered: 'This device already has a passkey for this account.',
  /** The browser has no WebAuthn, or the page is not a secure context. */
  unsupported: 'This browser cannot use passkeys on this page.',
  /** The page is not on the relying party's domain. */
  wrong_origin: 'Passkeys for this site cannot be used at this address.',
  /** The browser or the authenticator failed in another way: see `cause`. */
  browser_error: 'The browser could not use a passkey.',
  network: 'The server could not be reached.',
  /** The reply did not come from the module, as with a proxy's error page. */
  unexpected_reply: 'The server sent an unexpected reply.',
};

/** The failures that the client finds by itself. Any other code is the server's `errorCode`. */
export type ClientErrorCode = keyof typeof MESSAGES;

interface Details {
  cause?: unknown;
  status?: number;
}

/** Why a call failed. Its `message` is fit to show, as text. */
export class WebauthnClientError extends Error {
  override readonly name = 'WebauthnClientError';
  /** One of the client's codes, or the server's `errorCode`. */
  readonly code: ClientErrorCode | (string & {});
  /** The HTTP status, if the failure is a reply of the server. */
  readonly status: number | undefined;

  constructor(code: WebauthnClientError['code'], message: string, details: Details = {}) {
    super(message, details);
    this.code = code;
    this.status = details.status;
  }
}

export function clientError(code: ClientErrorCode, details?: Details): WebauthnClientError {
  return new WebauthnClientError(code, MESSAGES[code], details);
}

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return error instanceof WebauthnClientError && codes.includes(error.code);
}

const CODES = new Map<unknown, ClientErrorCode>([
  ['NotAllowedError', 'cancelled'],
  ['TimeoutError', 'cancelled'],
  ['AbortError', 'cancelled'],
  ['InvalidStateError', 'already_registered'],
  ['NotSupportedError', 'unsupported'],
  ['SecurityError', 'wrong_origin'],
]);

/** Translates what `navigator.credentials` threw. An extension may throw anything. */
export function promptError(cause: unknown): WebauthnClientError {
  const name = typeof cause === 'object' && cause !== null && 'name' in cause && cause.name;
  return clientError(CODES.get(name) ?? 'browser_error', { cause });
}
