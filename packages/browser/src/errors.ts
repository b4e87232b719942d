/** The failures that the client finds by itself. Any other code is the server's `errorCode`. */
export type ClientErrorCode =
  /** The prompt was closed or timed out, or no passkey fitted. Browsers do not say which. */
  | 'cancelled'
  /** This authenticator already holds a passkey for the account. */
  | 'already_registered'
  /** The browser has no WebAuthn, or the page is not a secure context. */
  | 'unsupported'
  /** The browser or the authenticator failed in another way: see `cause`. */
  | 'browser_error'
  /** The server could not be reached. */
  | 'network'
  /** The reply did not come from the module, as with a proxy's error page. */
  | 'unexpected_reply';

/** Why a ceremony failed. Its `message` is fit to show, as text. */
export class WebauthnClientError extends Error {
  override readonly name = 'WebauthnClientError';
  /** One of the client's codes, or the server's `errorCode`. */
  readonly code: ClientErrorCode | (string & {});
  /** The HTTP status, if the failure is a reply of the server. */
  readonly status: number | undefined;

  constructor(
    code: WebauthnClientError['code'],
    message: string,
    options: { cause?: unknown; status?: number } = {},
  ) {
    super(message, options);
    this.code = code;
    this.status = options.status;
  }
}

/** Translates what `navigator.credentials` threw. */
export function promptError(cause: unknown): WebauthnClientError {
  const name = cause instanceof Error ? cause.name : '';
  if (name === 'NotAllowedError' || name === 'AbortError') {
    return new WebauthnClientError('cancelled', 'The passkey prompt was cancelled or timed out.', {
      cause,
    });
  }
  if (name === 'InvalidStateError') {
    return new WebauthnClientError(
      'already_registered',
      'This device already has a passkey for this account.',
      { cause },
    );
  }
  return new WebauthnClientError('browser_error', 'The browser could not use a passkey.', {
    cause,
  });
}
