import { getCapabilities } from './capabilities.js';
import {
  answer,
  fetchOptions,
  prefetch,
  run,
  submit,
  type Ceremony,
  type CeremonyInput,
  type CeremonyReply,
} from './ceremony.js';
import { WebauthnClientError } from './errors.js';
import { prompt } from './prompt.js';
import { settings } from './settings.js';
import { withStepUp, type StepUpSettings } from './step-up.js';
import { isObject } from './transport.js';

/** What every registration takes. */
export interface CreationInput extends CeremonyInput {
  /** A name for the new passkey. */
  label?: string;
  /** This device or a security key, where the profile leaves that open. */
  authenticatorAttachment?: 'platform' | 'cross-platform';
}

/** The input of {@link register}. */
export interface RegisterInput extends CreationInput {
  username: string;
  displayName?: string;
  /** More about the user, of which the server keeps those in `firewall.registration.fields`. */
  fields?: Record<string, string>;
}

/** The input of {@link addPasskey}. */
export interface AddPasskeyInput extends CreationInput, StepUpSettings {
  /** The key of a passkey to remove once the new one is stored. */
  replaces?: string;
}

/** The input of {@link redeemLink}. */
export interface RedeemLinkInput extends CreationInput {
  /** Default: the token in this page's address. */
  token?: string;
}

function creationOf(
  endpoint: Ceremony['endpoint'],
  input: CreationInput,
  wish: object,
  beside = {},
): Ceremony {
  const { authenticatorAttachment, label } = input;
  return {
    endpoint,
    input,
    wish: { ...wish, authenticatorAttachment },
    beside: { ...beside, label },
  };
}

function signUpOf(input: RegisterInput): Ceremony {
  return creationOf('register', input, {
    username: input.username,
    displayName: input.displayName,
    fields: input.fields,
  });
}

/**
 * Creates an account with a passkey, and logs it in. Resolves to the server's reply, or rejects
 * with a `WebauthnClientError`.
 *
 * @example
 * await register({ username: 'ada' });
 */
export function register(input: RegisterInput): Promise<CeremonyReply> {
  return run(signUpOf(input));
}

/** Prompts for a sign-up, and resolves to the text for a form's `_attestation` field. It sends no result. */
export async function getAttestation(input: RegisterInput): Promise<string> {
  return JSON.stringify((await answer(signUpOf(input))).json);
}

/** Fetches options ahead, so that a later `register` with the same input prompts inside its click. */
export async function prefetchRegistration(input: RegisterInput): Promise<void> {
  await prefetch(signUpOf(input));
}

/** Adds a passkey at a creation controller: the current user's, or the one at `resultUrl`. */
export function addPasskey(input: AddPasskeyInput = {}): Promise<CeremonyReply> {
  return withStepUp(input, () => run(creationOf('add', input, { replaces: input.replaces })));
}

function redemptionOf(input: RedeemLinkInput): Ceremony {
  const { token = new URLSearchParams(location.hash.slice(1)).get('token') } = input;
  return creationOf('redeem', input, { token }, { token });
}

/** Adds a passkey for the user of an enrolment link. It does not log them in. */
export function redeemLink(input: RedeemLinkInput = {}): Promise<CeremonyReply> {
  return run(redemptionOf(input));
}

/** Resolves to the name of a link's account, without spending the link. A dead one fails with `link_invalid`. */
export async function previewLink(input: RedeemLinkInput = {}): Promise<string> {
  const { user } = await prefetch(redemptionOf(input));
  return isObject(user) ? String(user.name) : '';
}

/**
 * After a password login, lets the browser create a passkey without asking. Resolves to `null` if
 * the browser or the server declines: the user asked for nothing, and should see no error. It
 * rejects with `malformed_request` if the profile lacks `conditionalCreate`.
 */
export async function upgradeToPasskey(input: CreationInput = {}): Promise<CeremonyReply | null> {
  if (!(await getCapabilities()).conditionalCreate) return null;
  const endpoint = settings.endpoints.upgrade ? 'upgrade' : 'add';
  const ceremony = creationOf(endpoint, input, { mediation: 'conditional' });
  try {
    return await submit(ceremony, await prompt(await fetchOptions(ceremony), input, 'conditional'));
  } catch (error) {
    // A profile without conditionalCreate is a mistake that the developer should hear of.
    if (error instanceof WebauthnClientError && error.code !== 'malformed_request') return null;
    throw error;
  }
}
