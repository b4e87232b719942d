import { configurationError } from '../errors.js';
import { DOMAIN, adviceFor, isAddress, isWithin, suggestOrigin, suggestRpId } from './advice.js';

export { isWithin };

/** Where a relying party's ceremonies may take place. */
export interface OriginOptions {
  /** The RP ID: a bare domain, such as `example.com`. Passkeys are tied to it for good. */
  id: string;
  /** Web origins on `id` or its subdomains, and `android:apk-key-hash:…` for apps. */
  origins: readonly string[];
  /**
   * Also accepts every subdomain of a host in `origins`. Whoever controls one can log users in.
   * Default: false.
   */
  allowSubdomains?: boolean;
  /** Also accepts the hosts in `origins` on every port. Default: false. */
  allowAnyPort?: boolean;
  /** Web origins outside `id` that share its passkeys. Default: none. */
  relatedOrigins?: readonly string[];
  /**
   * Origins that are not the web's, such as `chrome-extension://…`, matched exactly. They are
   * accepted as signed, and as the `Origin` header. Default: none.
   */
  appOrigins?: readonly string[];
  /**
   * Origins such as `capacitor://localhost`, accepted as the `Origin` header but never as signed.
   * Default: none.
   */
  requestOrigins?: readonly string[];
  /** Sites that may embed the ceremony in a frame. Default: none, and frames are refused. */
  topOrigins?: readonly string[];
  /** RP IDs that may use `http`, for development. `localhost` always may. */
  securedRpIds?: readonly string[];
}

const ANDROID_ORIGIN = /^android:apk-key-hash:[\w-]+$/;
/** A scheme, and then either a host or an opaque name. Never `null`, which any sandbox can send. */
const APP_ORIGIN = /^[a-z][a-z\d+.-]*:(\/\/[\w.-]+(:\d+)?|[\w.:+=-][\w.:+=/-]*)$/;
/** It would pass for a scheme and an opaque name. */
const HOST_AND_PORT = /^[\w.-]+:\d{1,5}(\/|$)/;
const WEB_SCHEME = /^https?:/i;

function checkRpId(id: string): void {
  if (isAddress(id)) {
    throw configurationError('id', 'browsers refuse an IP address. Use a domain, or "localhost".');
  }
  if (!DOMAIN.test(id)) {
    const mend = `give a lower-case domain with no scheme, port or path, such as "${suggestRpId(id)}".`;
    throw configurationError('id', mend);
  }
}

/** `within` is the RP ID, for an origin that must lie in it. */
function parseWebOrigin(key: string, text: string, mayUseHttp: boolean, within?: string): URL {
  const refusal = (mend: string): Error => configurationError(key, adviceFor(text, within) ?? mend);
  const url = URL.canParse(text) ? new URL(text) : null;
  if (url && within !== undefined && isAddress(url.hostname)) {
    const local = `"${suggestOrigin(text)}"${within === 'localhost' ? '' : ' and the RP ID "localhost"'}`;
    throw refusal(`browsers refuse passkeys at an IP address. On your own machine, use ${local}.`);
  }
  const better = suggestOrigin(text, within);
  if (!url || !['http:', 'https:'].includes(url.protocol) || !DOMAIN.test(url.hostname)) {
    throw refusal(`"${text}" is no origin. Write it as "${better}".`);
  }
  if (within !== undefined && !isWithin(url.hostname, within)) {
    throw refusal(
      `"${text}" is outside the RP ID "${within}". Change the ID, or use relatedOrigins.`,
    );
  }
  const lacksHttps =
    url.protocol === 'http:' && !mayUseHttp && !isWithin(url.hostname, 'localhost');
  if (url.href !== `${url.origin}/`)
    throw refusal(`an origin has no path. Write "${lacksHttps ? better : url.origin}".`);
  if (lacksHttps)
    throw refusal(`"${text}" must use https. For development, list the RP ID in securedRpIds.`);
  return url;
}

function checkAppOrigin(key: string, text: string): string {
  if (WEB_SCHEME.test(text)) {
    throw configurationError(key, `"${text}" is a web origin. Use origins, or relatedOrigins.`);
  }
  if (text.startsWith('android:') && !ANDROID_ORIGIN.test(text)) {
    const mend = `write "${text}" as "android:apk-key-hash:" and the SHA-256 of the app's certificate, in unpadded base64url.`;
    throw configurationError(key, mend);
  }
  if (HOST_AND_PORT.test(text)) {
    const list = key === 'requestOrigins' ? '' : ', in origins or requestOrigins';
    throw configurationError(
      key,
      `"${text}" has no scheme. Write it as "${suggestOrigin(text)}"${list}.`,
    );
  }
  if (!APP_ORIGIN.test(text)) {
    const mend = `"${text}" is no origin. Write it as the app sends it, with no path or wildcard, such as "capacitor://localhost".`;
    throw configurationError(key, mend);
  }
  return text;
}

/** Decides which origins are the relying party's own. Built from configuration alone. */
export class OriginPolicy {
  /** The own and the related origins, which are accepted as they stand. */
  readonly origins: ReadonlySet<string>;
  readonly relatedOrigins: ReadonlySet<string>;
  readonly appOrigins: ReadonlySet<string>;
  readonly requestOrigins: ReadonlySet<string>;
  readonly topOrigins: ReadonlySet<string>;
  /** The web origins that the two options below widen. */
  readonly #widened: URL[];
  readonly #allowSubdomains: boolean;
  readonly #allowAnyPort: boolean;

  constructor(options: OriginOptions) {
    const { id, origins, relatedOrigins = [], topOrigins = [] } = options;
    checkRpId(id);
    const mayUseHttp = options.securedRpIds?.includes(id) ?? false;
    const web = (key: string, text: string): URL => parseWebOrigin(key, text, mayUseHttp);

    const own = origins.map((text) => {
      if (text.startsWith('android:')) return checkAppOrigin('origins', text);
      if (APP_ORIGIN.test(text) && text.includes('://') && !WEB_SCHEME.test(text)) {
        const mend = `"${text}" is no origin of the web. Write it as "${suggestOrigin('', id)}", or list it in appOrigins or requestOrigins.`;
        throw configurationError('origins', mend);
      }
      return parseWebOrigin('origins', text, mayUseHttp, id).origin;
    });
    const related = relatedOrigins.map((text) => web('relatedOrigins', text).origin);
    this.origins = new Set([...own, ...related]);
    this.relatedOrigins = new Set(related);
    this.appOrigins = new Set(
      options.appOrigins?.map((text) => checkAppOrigin('appOrigins', text)),
    );
    this.requestOrigins = new Set(
      options.requestOrigins?.map((text) =>
        WEB_SCHEME.test(text)
          ? web('requestOrigins', text).origin
          : checkAppOrigin('requestOrigins', text),
      ),
    );
    this.topOrigins = new Set(topOrigins.map((text) => web('topOrigins', text).origin));
    this.#allowSubdomains = options.allowSubdomains === true;
    this.#allowAnyPort = options.allowAnyPort === true;
    this.#widened = own.filter((text) => !ANDROID_ORIGIN.test(text)).map((text) => new URL(text));
    if (this.origins.size + this.appOrigins.size === 0) {
      throw configurationError('origins', `list at least one, such as "${suggestOrigin('', id)}".`);
    }
  }

  /** Whether a response may be signed at this origin. */
  accepts(origin: string): boolean {
    if (this.origins.has(origin) || this.appOrigins.has(origin)) return true;
    const url = URL.canParse(origin) ? new URL(origin) : null;
    // Anything but the form that a browser writes could be read in two ways.
    if (url?.origin !== origin || !DOMAIN.test(url.hostname)) return false;
    return this.#widened.some(
      ({ protocol, hostname, port }) =>
        url.protocol === protocol &&
        (this.#allowAnyPort || url.port === port) &&
        (this.#allowSubdomains ? isWithin(url.hostname, hostname) : url.hostname === hostname),
    );
  }
}
