import { getCapabilities, hasImmediateLogin } from './capabilities.js';
import {
  answer,
  fetchOptions,
  forgetOptions,
  prefetch,
  run,
  submit,
  type Ceremony,
  type CeremonyInput,
  type CeremonyReply,
} from './ceremony.js';
import { lifetimeOf, type Answer } from './conversion.js';
import { clientError, hasCode } from './errors.js';
import { prompt, promptsEnded } from './prompt.js';
import { settings, type RequestSettings } from './settings.js';
import { send, type ServerReply } from './transport.js';

/** The input of {@link login}. */
export interface LoginInput extends CeremonyInput {
  /** Without it, the browser offers every passkey that it has for the site. */
  username?: string;
  /**
   * Prompts only if a passkey is at hand on this device, and otherwise fails at once with `cancelled`,
   * as it does in a browser with no such mode. It takes no username.
   */
  immediate?: boolean;
}

function loginOf(input: LoginInput): Ceremony {
  if (input.immediate) return { endpoint: 'login', input, wish: {}, mode: 'immediate' };
  return { endpoint: 'login', input, wish: { username: input.username || undefined } };
}

async function answerLogin(input: LoginInput): Promise<Answer> {
  // A browser that does not know the mode would open its whole prompt.
  if (input.immediate && !(await hasImmediateLogin())) throw clientError('cancelled');
  return answer(loginOf(input));
}

/** Logs in with a passkey. Resolves to the server's reply, or rejects with a `WebauthnClientError`. */
export async function login(input: LoginInput = {}): Promise<CeremonyReply> {
  return submit(loginOf(input), await answerLogin(input));
}

/** Fetches options ahead, so that a later `login` with the same input prompts inside its click. */
export async function prefetchLogin(input: LoginInput = {}): Promise<void> {
  await prefetch(loginOf(input));
}

/** Prompts, and resolves to the text for a form's `_assertion` field. It sends no result. */
export async function getAssertion(input: LoginInput = {}): Promise<string> {
  return JSON.stringify((await answerLogin(input)).json);
}

/** Finishes the login of a user whose password has passed. */
export function secondFactor(input: CeremonyInput = {}): Promise<CeremonyReply> {
  return run({ endpoint: 'secondFactor', input });
}

/** Ends the session. */
export function logout(input: RequestSettings & { url?: string } = {}): Promise<ServerReply> {
  const { url = '/logout', method = 'POST' } = settings.endpoints.logout ?? {};
  forgetOptions();
  return send(method, input.url ?? url, undefined, input);
}

/** Offers passkeys for as long as one challenge lasts. Resolves to `null` if none was picked. */
async function offerOnce(ceremony: Ceremony): Promise<Answer | null> {
  const { signal, extensions } = ceremony.input;
  const options = await fetchOptions(ceremony);
  const renewAt = Date.now() + lifetimeOf(options) * 0.8;
  await promptsEnded();

  const round = new AbortController();
  // Polled, because a timer does not count the time for which the device sleeps.
  const timer = setInterval(() => Date.now() >= renewAt && round.abort(), 200);
  const stop = (): void => round.abort();
  signal?.addEventListener('abort', stop);
  try {
    return signal?.aborted
      ? null
      : await prompt(options, { extensions, signal: round.signal }, 'conditional');
  } catch (error) {
    if (hasCode(error, 'aborted')) return null;
    throw error;
  } finally {
    clearInterval(timer);
    signal?.removeEventListener('abort', stop);
  }
}

async function offer(input: CeremonyInput): Promise<Answer | null> {
  if (!(await getCapabilities()).autofill) return null;
  while (!input.signal?.aborted) {
    try {
      const picked = await offerOnce(loginOf(input));
      if (picked) {
        input.onPick?.();
        return picked;
      }
    } catch (error) {
      if (!hasCode(error, 'aborted', 'network')) throw error;
      if (hasCode(error, 'network')) await new Promise((resolve) => setTimeout(resolve, 5000));
    }
    await promptsEnded();
  }
  return null;
}

/**
 * Offers passkeys in a field with `autocomplete="username webauthn"`, and logs in with the one that
 * is picked. It renews its challenge, and pauses while another prompt is open. Resolves to `null`
 * if the browser has no autofill, or once `signal` is aborted.
 */
export async function autofillLogin(input: CeremonyInput = {}): Promise<CeremonyReply | null> {
  const picked = await offer(input);
  return picked && submit(loginOf(input), picked);
}

/** As {@link autofillLogin}, but resolves to the text for a form's `_assertion` field. */
export async function autofillAssertion(input: CeremonyInput = {}): Promise<string | null> {
  const picked = await offer(input);
  return picked && JSON.stringify(picked.json);
}
