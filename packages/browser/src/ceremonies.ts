import {
  browserSupportsWebAuthn,
  startAuthentication,
  startRegistration,
  type PublicKeyCredentialCreationOptionsJSON as CreationOptions,
  type PublicKeyCredentialRequestOptionsJSON as RequestOptions,
} from '@simplewebauthn/browser';
import { WebauthnClientError, promptError } from './errors.js';
import { isObject, post, unexpectedReply, type ServerReply } from './transport.js';

/** Where a ceremony's two requests go. */
export interface CeremonyUrls {
  /** Default: the result URL with `/options` after it. */
  optionsUrl?: string;
  /** Default: `/register` for `register`, and `/login` for `login`. */
  resultUrl?: string;
}

/** The input of {@link register}. */
export interface RegisterInput extends CeremonyUrls {
  /** Needed for a sign-up. A creation controller finds the user by itself. */
  username?: string;
  displayName?: string;
  /** A name for the new passkey. */
  label?: string;
}

/** The input of {@link login}. */
export interface LoginInput extends CeremonyUrls {
  /** Without it, the browser offers every passkey that it has for the site. */
  username?: string;
}

function isRequestOptions(reply: unknown): reply is RequestOptions {
  return isObject(reply) && typeof reply.challenge === 'string';
}

function isCreationOptions(reply: unknown): reply is CreationOptions {
  return isObject(reply) && isObject(reply.user) && isRequestOptions(reply);
}

async function prompt<Options, Credential>(
  optionsUrl: string,
  body: object,
  isOptions: (reply: unknown) => reply is Options,
  start: (input: { optionsJSON: Options }) => Promise<Credential>,
): Promise<Credential> {
  if (!browserSupportsWebAuthn()) {
    throw new WebauthnClientError('unsupported', 'This browser cannot use passkeys on this page.');
  }
  const optionsJSON = await post(optionsUrl, body);
  if (!isOptions(optionsJSON)) throw unexpectedReply();
  try {
    return await start({ optionsJSON });
  } catch (cause) {
    throw promptError(cause);
  }
}

/**
 * Creates a passkey: for a new account, or at the URLs of a creation controller. Resolves to the
 * server's reply, or rejects with a `WebauthnClientError`.
 *
 * @example
 * await register({ username: 'ada' });
 * await register({ resultUrl: '/profile/security/devices/add', label: 'Laptop' });
 */
export async function register(input: RegisterInput): Promise<ServerReply> {
  const { username, displayName, label } = input;
  const { resultUrl = '/register', optionsUrl = `${resultUrl}/options` } = input;
  const credential = await prompt(
    optionsUrl,
    { username, displayName },
    isCreationOptions,
    startRegistration,
  );
  return post(resultUrl, { ...credential, label });
}

/**
 * Logs in with a passkey, or verifies one at the URLs of a request controller. Resolves to the
 * server's reply, or rejects with a `WebauthnClientError`.
 */
export async function login(input: LoginInput = {}): Promise<ServerReply> {
  const { username, resultUrl = '/login', optionsUrl = `${resultUrl}/options` } = input;
  const credential = await prompt(optionsUrl, { username }, isRequestOptions, startAuthentication);
  return post(resultUrl, credential);
}
