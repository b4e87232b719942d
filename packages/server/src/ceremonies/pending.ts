import {
  DEFAULT_TIMEOUT,
  WebauthnError,
  fromBase64,
  toBase64Url,
  type CreationOptions,
  type CredentialEnvelope,
  type RequestOptions,
} from '../../../core/src/internal.js';
import { ceremonyOf, isFirewall } from '../config/endpoints.js';
import type { Events } from '../contracts/events.js';
import type { Logger } from '../contracts/logger.js';
import type { OptionsStorage } from '../contracts/options-storage.js';
import type { CeremonyQuota } from '../limiting/ceremony-quota.js';
import { keyOf } from '../store/keys.js';
import { checkPin, pinOf } from './asking-origin.js';
import { newBinding, redeemBinding, sendBinding, type BrowserBinding } from './browser-binding.js';
import { eventOf, type Visit } from './visit.js';

/** What a flow remembers of a ceremony. It is plain JSON, so any instance can finish it. */
export interface Ceremony<Options extends CreationOptions | RequestOptions> {
  options: Options;
  /** The user that it is for, if one was named and exists. */
  userId: string | null;
}

interface Bindings {
  endpoint: string;
  rpId: string;
  actorId: string | null;
  /** `null` for a stateless firewall. */
  browser: BrowserBinding | null;
  /** The origin that asked, if it is pinned. */
  origin?: string;
  expiresAt: number;
}

/** How long an expired ceremony is kept, so that it can be told from an unknown one. */
const GRACE = 5 * 60_000;

/** A login may begin in one tab while another logs in or out, so it is bound to no actor. */
function actorOf({ endpoint, identity }: Visit): string | null {
  return isFirewall(endpoint) ? null : (identity?.account.id ?? null);
}

export function mismatch(why: string): WebauthnError {
  return new WebauthnError('ceremony_mismatch', `The ceremony ${why}.`);
}

/** Keeps each ceremony between its two requests, bound to where and by whom it was opened. */
export class PendingCeremonies {
  #hasWarned = false;

  constructor(
    private readonly parts: {
      storage: OptionsStorage;
      quota: CeremonyQuota;
      events: Events;
      logger: Logger;
      isStateless: boolean;
    },
  ) {}

  async open<Kept extends Ceremony<CreationOptions | RequestOptions>>(
    visit: Visit,
    ceremony: Kept,
  ): Promise<void> {
    const { endpoint, party } = visit;
    const { challenge, timeout = DEFAULT_TIMEOUT } = ceremony.options;
    const key = keyOf(Buffer.from(challenge, 'base64url'));
    const cookie = this.parts.isStateless ? null : newBinding(visit, key);
    const bindings: Bindings = {
      endpoint: endpoint.key,
      rpId: party.id,
      actorId: actorOf(visit),
      browser: cookie?.binding ?? null,
      origin: pinOf(visit),
      expiresAt: Date.now() + timeout,
    };
    // Only the challenge's hash is stored, so no query log or driver's error can repeat it.
    const options = { ...ceremony.options, challenge: undefined };
    const json = JSON.stringify({ ceremony: { ...ceremony, options }, bindings });
    for (const surplus of this.parts.quota.add(visit.client, key, json.length))
      await this.#drop(surplus);
    await this.parts.storage.saveCeremony(key, json, bindings.expiresAt + GRACE);
    if (cookie) sendBinding(visit, cookie.binding.cookie, cookie.value, timeout);

    const { userId } = ceremony;
    const event = { ceremony: ceremonyOf(endpoint), userId, ...eventOf(visit) };
    this.parts.events.emit('webauthn.options.created', event);
  }

  /** Takes the ceremony that a response answers. It is spent, whatever happens next. */
  async take<Kept extends Ceremony<CreationOptions | RequestOptions>>(
    visit: Visit,
    { clientData }: CredentialEnvelope,
  ): Promise<Kept> {
    const challenge = fromBase64(clientData.challenge);
    if (!challenge) throw new WebauthnError('ceremony_unknown');
    const key = keyOf(challenge);
    const json = await this.parts.storage.takeCeremony(key);
    if (!json) throw new WebauthnError('ceremony_unknown');
    this.parts.quota.remove(visit.client, key);

    // We wrote this text, and the check of the endpoint below makes sure that it is of this kind.
    const { ceremony, bindings } = JSON.parse(json) as { ceremony: Kept; bindings: Bindings };
    const isSameBrowser = bindings.browser
      ? redeemBinding(visit, bindings.browser)
      : this.parts.isStateless;
    if (bindings.endpoint !== visit.endpoint.key) throw mismatch(`belongs to ${bindings.endpoint}`);
    if (bindings.rpId !== visit.party.id) throw mismatch(`belongs to "${bindings.rpId}"`);
    if (bindings.expiresAt <= Date.now()) throw new WebauthnError('ceremony_expired');
    if (!isSameBrowser) throw mismatch('came without its cookie. Does the client send cookies?');
    if (bindings.actorId !== actorOf(visit)) throw mismatch('was opened by someone else');
    checkPin(visit, bindings.origin, clientData.origin);
    ceremony.options.challenge = toBase64Url(challenge);
    return ceremony;
  }

  async #drop(key: string): Promise<void> {
    // The quota also counts ceremonies that have lapsed, or that another instance has finished.
    const wasPending = await this.parts.storage.takeCeremony(key);
    if (!wasPending || this.#hasWarned) return;
    this.#hasWarned = true;
    this.parts.logger.warn(
      'A client has too many pending ceremonies, so its oldest was dropped. Behind a proxy, trust it.',
    );
  }
}
