import { decodeOptions, encodeCredential, type Answer, type OptionsJson } from './conversion.js';
import { clientError, promptError } from './errors.js';

/** What a prompt takes beside the server's options. */
export interface PromptSettings {
  /** Laid over the server's extension inputs, and never sent to it: PRF salts, a large blob. */
  extensions?: object;
  /** Ends the prompt. */
  signal?: AbortSignal;
}

// A browser allows one request at a time, so a new one ends the one before.
let current: { controller: AbortController; ended: Promise<unknown> } | undefined;

/** Shows the browser's prompt, in the caller's tick: older Safari wants it inside the click. */
export function prompt(
  options: OptionsJson,
  { extensions, signal }: PromptSettings,
  mediation?: 'conditional',
): Promise<Answer> {
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  const ask = async (): Promise<Answer> => {
    try {
      signal?.throwIfAborted();
      const request = {
        publicKey: decodeOptions(options, extensions),
        signal: controller.signal,
        mediation,
      };
      const method = 'user' in options ? 'create' : 'get';
      // The server's JSON is the specification's; the browser checks it again.
      const credential = await navigator.credentials[method](
        request as CredentialCreationOptions & CredentialRequestOptions,
      );
      if (!credential) throw new DOMException('No credential was given.', 'NotAllowedError');
      return encodeCredential(credential, options);
    } catch (cause) {
      throw controller.signal.aborted || signal?.aborted
        ? clientError('aborted', { cause })
        : promptError(cause);
    } finally {
      signal?.removeEventListener('abort', abort);
    }
  };
  current?.controller.abort();
  signal?.addEventListener('abort', abort);
  const answer = ask();
  current = { controller, ended: answer.catch(() => undefined) };
  return answer;
}

/** Resolves once no prompt is open. */
export async function promptsEnded(): Promise<void> {
  for (let seen: typeof current; seen !== current; await seen?.ended) seen = current;
}
