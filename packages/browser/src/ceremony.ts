import { isSupported } from './capabilities.js';
import { lifetimeOf, type Answer, type OptionsJson } from './conversion.js';
import { clientError, hasCode } from './errors.js';
import { prompt, type PromptSettings } from './prompt.js';
import { settings, type CeremonyUrls, type Endpoints, type RequestSettings } from './settings.js';
import { isObject, send, withBase, type ServerReply } from './transport.js';

/** What every ceremony takes. */
export interface CeremonyInput extends CeremonyUrls, RequestSettings, PromptSettings {
  /** The kinds of authenticator to offer first, where the profile leaves that open. */
  hints?: ('security-key' | 'client-device' | 'hybrid')[];
  /** @internal Tells `<webauthn-login>` that the user has picked a passkey from autofill. */
  onPick?: () => void;
}

/** The server's reply to a ceremony that passed. */
export interface CeremonyReply extends ServerReply {
  /** The browser's extension outputs, with PRF results and large blobs as bytes. */
  extensionResults: AuthenticationExtensionsClientOutputs;
}

/** One ceremony to run. */
export interface Ceremony {
  endpoint: Exclude<keyof Endpoints, 'passkeys' | 'account' | 'logout'>;
  input: CeremonyInput;
  /** The body of the options request. */
  wish?: object;
  /** Sent beside the credential. */
  beside?: object;
  mode?: 'immediate';
}

/** Options that no prompt has used yet. With them, a click opens its prompt without waiting. */
const unused = new Map<string, { options: OptionsJson; staleAt: number }>();

/** Whatever changes the account, or who is logged in, outdates them. */
export function forgetOptions(): void {
  unused.clear();
}

function urlsOf({ endpoint, input }: Ceremony): Required<CeremonyUrls> {
  const known = input.resultUrl ? {} : (settings.endpoints[endpoint] ?? {});
  const resultUrl = input.resultUrl ?? known.resultUrl ?? '';
  const optionsUrl = input.optionsUrl ?? known.optionsUrl ?? (resultUrl && `${resultUrl}/options`);
  if (!optionsUrl) throw new TypeError(`Give a resultUrl, or configure() endpoints.${endpoint}.`);
  const {
    optionsMethod = known.optionsMethod ?? 'POST',
    resultMethod = known.resultMethod ?? 'POST',
  } = input;
  return { optionsUrl, optionsMethod, resultUrl, resultMethod };
}

function keyOf(ceremony: Ceremony): string {
  const { wish, input } = ceremony;
  return JSON.stringify([withBase(urlsOf(ceremony).optionsUrl, input), wish, input.hints]);
}

export function isOptions(value: unknown): value is OptionsJson {
  return isObject(value) && typeof value.challenge === 'string';
}

export async function fetchOptions(ceremony: Ceremony): Promise<OptionsJson> {
  if (!isSupported()) throw clientError('unsupported');
  const { optionsMethod, optionsUrl } = urlsOf(ceremony);
  const { wish, input } = ceremony;
  const options = await send(optionsMethod, optionsUrl, { ...wish, hints: input.hints }, input);
  if (!isOptions(options)) throw clientError('unexpected_reply');
  return options;
}

async function fetchFresh(ceremony: Ceremony): Promise<{ options: OptionsJson; staleAt: number }> {
  const options = await fetchOptions(ceremony);
  return { options, staleAt: Date.now() + lifetimeOf(options) / 2 };
}

export async function prefetch(ceremony: Ceremony): Promise<OptionsJson> {
  const entry = await fetchFresh(ceremony);
  unused.set(keyOf(ceremony), entry);
  return entry.options;
}

/** Prompts. If the prompt is refused, its options are kept, so that a retry starts inside its click. */
export async function answer(ceremony: Ceremony): Promise<Answer> {
  const key = keyOf(ceremony);
  const kept = unused.get(key);
  unused.delete(key);
  const entry = kept && kept.staleAt > Date.now() ? kept : await fetchFresh(ceremony);
  try {
    return await prompt(entry.options, ceremony.input, ceremony.mode);
  } catch (error) {
    if (hasCode(error, 'cancelled')) unused.set(key, entry);
    throw error;
  }
}

export async function submit(
  ceremony: Ceremony,
  { json, extensionResults }: Answer,
): Promise<CeremonyReply> {
  const { resultMethod, resultUrl } = urlsOf(ceremony);
  forgetOptions();
  const reply = await send(
    resultMethod,
    resultUrl,
    { ...json, ...ceremony.beside },
    ceremony.input,
  );
  return { ...reply, extensionResults };
}

export async function run(ceremony: Ceremony): Promise<CeremonyReply> {
  return submit(ceremony, await answer(ceremony));
}
