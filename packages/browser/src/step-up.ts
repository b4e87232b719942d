import { bufferToBase64URLString } from '@simplewebauthn/browser';
import { isOptions, run, type CeremonyInput, type CeremonyReply } from './ceremony.js';
import { hasCode } from './errors.js';
import { headersOf } from './headers.js';
import { prompt } from './prompt.js';
import { settings, type CeremonyUrls, type RequestSettings } from './settings.js';
import { jsonOf, refusalOf, send, type ServerReply } from './transport.js';

/** What a call takes that the server may refuse for want of a recent verification. */
export interface StepUpSettings extends RequestSettings {
  /** Where to step up before trying again; `false` for never. Default: the configured endpoint. */
  stepUp?: CeremonyUrls | false;
}

/** Verifies the current user again, which refreshes `IS_RECENTLY_VERIFIED`. */
export async function stepUp(input: CeremonyInput = {}): Promise<CeremonyReply> {
  const reply = await run({ endpoint: 'stepUp', input });
  await (input.onStepUp ?? settings.onStepUp)?.(reply);
  return reply;
}

/** Returns false if there is nowhere to step up. */
async function tryStepUp(given: StepUpSettings): Promise<boolean> {
  const { stepUp: urls = settings.endpoints.stepUp, headers, credentials, baseUrl, signal } = given;
  const { beforeStepUp = settings.beforeStepUp, onStepUp } = given;
  if (!urls) return false;
  await beforeStepUp?.();
  await stepUp({ ...urls, headers, credentials, baseUrl, signal, onStepUp });
  return true;
}

/** Also gives the request each of the app's headers that the step-up changed, such as its token. */
async function tryStepUpFor(request: Request, given: StepUpSettings): Promise<boolean> {
  if (!(given.stepUp ?? settings.endpoints.stepUp)) return false;
  const before = await headersOf(given);
  await tryStepUp(given);
  (await headersOf(given)).forEach((value, name) => {
    if (value !== before.get(name)) request.headers.set(name, value);
  });
  return true;
}

export async function withStepUp<Result>(
  given: StepUpSettings,
  call: () => Promise<Result>,
): Promise<Result> {
  try {
    return await call();
  } catch (error) {
    if (hasCode(error, 'verification_required') && (await tryStepUp(given))) return call();
    throw error;
  }
}

/** Sends one request to the module, and again after a step-up if it asks for one. */
export function callServer(
  method: string,
  url: string,
  body: object | undefined,
  given: StepUpSettings,
): Promise<ServerReply> {
  return withStepUp(given, () => send(method, url, body, given));
}

/** Only the app's own server may open a prompt, whatever else the wrapper is used to fetch. */
function isOwnServer(
  { url }: Request | Response,
  { baseUrl = settings.baseUrl ?? '' }: RequestSettings,
): boolean {
  return new URL(url, location.href).origin === new URL(baseUrl, location.href).origin;
}

/**
 * `fetch`, which answers a refusal that asks for a step-up, or for this action's confirmation, with
 * a prompt, and then repeats the request. A prompt that fails rejects with a `WebauthnClientError`.
 * The configured `baseUrl` and `headers` are for the step-up: give the request its own.
 */
export async function passkeyFetch(
  input: RequestInfo | URL,
  init?: RequestInit,
  given: StepUpSettings = {},
): Promise<Response> {
  const request = new Request(input, init);
  const { signal } = request;
  let hasSteppedUp = false;
  let hasConfirmed = false;
  for (;;) {
    const response = await fetch(request.clone());
    // The assertion goes where the request went, which a redirect hides from the response.
    const isOwn = isOwnServer(request, given) && isOwnServer(response, given);
    const isRefused = response.status === 403 || response.headers.has('X-Webauthn-Error');
    if (!isRefused || !isOwn) return response;
    const { errorCode, options } = refusalOf(response, await jsonOf(response.clone()));
    if (errorCode === 'confirmation_required' && isOptions(options) && !hasConfirmed) {
      const text = JSON.stringify((await prompt(options, { signal })).json);
      request.headers.set(
        'X-Webauthn-Assertion',
        bufferToBase64URLString(new TextEncoder().encode(text).buffer),
      );
      hasConfirmed = true;
    } else if (
      errorCode === 'verification_required' &&
      !hasSteppedUp &&
      (await tryStepUpFor(request, { signal, ...given }))
    ) {
      // A confirmation that came before this refusal has been spent.
      request.headers.delete('X-Webauthn-Assertion');
      [hasSteppedUp, hasConfirmed] = [true, false];
    } else {
      return response;
    }
  }
}
