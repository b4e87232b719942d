import {
  decodeOptions,
  encodeCredential,
  lifetimeOf,
  type Answer,
  type OptionsJson,
} from './conversion.js';
import { clientError, promptError } from './errors.js';
import { passSignalsOn } from './signals.js';
import { isObject } from './transport.js';

/** What a prompt takes beside the server's options. */
export interface PromptSettings {
  /** Laid over the server's extension inputs, and never sent to it: PRF salts, a large blob. */
  extensions?: object;
  /** Ends the prompt. */
  signal?: AbortSignal;
}

// A browser allows one request at a time, so a new one ends the one before.
let current: { controller: AbortController; ended: Promise<unknown>; isModal: boolean } | undefined;

/** A passkey that is made after its prompt was given up will never reach the server. */
function disown({ rp }: OptionsJson, { json }: Answer): Promise<void> {
  const options = { rpId: (isObject(rp) && rp.id) || location.hostname, credentialId: json.id };
  return passSignalsOn([{ type: 'unknownCredential', options }]);
}

/** Shows the browser's prompt, in the caller's tick: older Safari wants it inside the click. */
export function prompt(
  options: OptionsJson,
  { extensions, signal }: PromptSettings,
  mode?: 'conditional' | 'immediate',
): Promise<Answer> {
  const mediation = mode === 'conditional' ? mode : undefined;
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  const method = 'user' in options ? 'create' : 'get';
  const ask = async (): Promise<Answer> => {
    signal?.throwIfAborted();
    const request = {
      publicKey: decodeOptions(options, extensions),
      // Ending an immediate prompt would tell a page that the user has a passkey, so browsers take no signal.
      ...(mode === 'immediate' ? { uiMode: mode } : { signal: controller.signal, mediation }),
    };
    // The server's JSON is the specification's; the browser checks it again.
    const credential = await navigator.credentials[method](
      request as CredentialCreationOptions & CredentialRequestOptions,
    );
    if (!credential) throw new DOMException('No credential was given.', 'NotAllowedError');
    const answer = encodeCredential(credential, options);
    if (controller.signal.aborted && method === 'create') await disown(options, answer);
    return answer;
  };
  current?.controller.abort();
  signal?.addEventListener('abort', abort);

  // A password manager's stand-in for the prompt may ignore both the signal and the time-out.
  const answer = new Promise<Answer>((resolve, reject) => {
    const isAutofill = mediation && method === 'get';
    const timeOut = (): void => (reject(clientError('cancelled')), abort());
    const timer = isAutofill
      ? undefined
      : setTimeout(timeOut, Math.min(lifetimeOf(options), 2 ** 31 - 1));
    const stop = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
      if (current?.controller === controller) current.isModal = false;
    };
    controller.signal.onabort = () => (
      stop(),
      reject(clientError('aborted', { cause: signal?.reason }))
    );
    void ask()
      .then(resolve, (cause: unknown) =>
        reject(signal?.aborted ? clientError('aborted', { cause }) : promptError(cause)),
      )
      .finally(stop);
  });
  current = { controller, ended: answer.catch(() => undefined), isModal: !mediation };
  return answer;
}

/** Ends the prompt that the user is looking at. Returns whether there was one. */
export function endModalPrompt(): boolean {
  const open = current?.isModal && current.controller;
  if (open) open.abort();
  return !!open;
}

/** Resolves once no prompt is open. */
export async function promptsEnded(): Promise<void> {
  for (let seen: typeof current; seen !== current; await seen?.ended) seen = current;
}
