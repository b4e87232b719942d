import { randomBytes } from 'node:crypto';
import { WebauthnError, configurationError, quote } from '../../../core/src/internal.js';
import type { Endpoint } from '../config/endpoints.js';
import type { EnrollmentLinkOptions } from '../config/options.js';
import type { Actor, Events } from '../contracts/events.js';
import type { Logger } from '../contracts/logger.js';
import type { Owner, StoredLink, WebauthnStore } from '../contracts/store.js';
import type { TenantList } from '../contracts/tenant.js';
import { isKey, keyOf } from '../store/keys.js';

/** A link that lets its holder enrol one passkey. It cannot be shown again. */
export interface EnrollmentLink {
  /** Its token is in the fragment, which browsers send to no server. */
  url: string;
  /** Names it for revocation. */
  key: string;
  /** In ISO 8601. */
  expiresAt: string;
}

/** Only a registration spends a link. Anywhere else, it could be used again and again. */
export function checkLinksAllowed({ kind, key, optionsMethod }: Endpoint): void {
  if (kind !== 'creation') {
    const mend = 'links are redeemed by creation controllers only.';
    throw configurationError(`${key}.userEntityGuesser`, mend);
  }
  if (optionsMethod === 'GET') {
    const mend = "GET would put a link's token in the URL, and so in access logs. Use POST.";
    throw configurationError(`${key}.optionsMethod`, mend);
  }
}

const ownerOf = ({ rpId, userId }: Owner): Owner => ({ rpId, userId });

/** Whether this user may be the one who issued the link. */
function isBy({ actorId, actorRpId }: StoredLink, { rpId, userId }: Owner): boolean {
  return actorId === userId && (actorRpId ?? rpId) === rpId;
}

/** Issues, finds and revokes enrolment links. */
export class Links {
  constructor(
    private readonly parts: {
      settings: EnrollmentLinkOptions | undefined;
      tenants: TenantList;
      store: WebauthnStore;
      events: Events;
      logger: Logger;
    },
  ) {}

  /** Whether the app has enrolment links at all. */
  get areOn(): boolean {
    return this.parts.settings !== undefined;
  }

  async issue(actor: Actor, owner: Owner): Promise<EnrollmentLink> {
    const { settings, tenants, store, events, logger } = this.parts;
    if (!settings) throw configurationError('enrollmentLinks', "set it, as { url: '/enrol' }.");
    const { url, lifetimeSeconds = 86_400 } = settings;
    const token = randomBytes(32).toString('base64url');
    const issuedAt = Date.now();
    const link = { ...owner, key: keyOf(token), expiresAt: issuedAt + lifetimeSeconds * 1000 };
    // The app's own call may be for the staff of another tenant.
    const isLocal = actor.request !== null || actor.actorId === owner.userId;
    const issuer = { actorId: actor.actorId, ...(isLocal && { actorRpId: owner.rpId }) };
    await store.saveLink({ ...link, ...issuer, issuedAt });

    logger.log(`User ${quote(owner.userId)} was issued enrolment link ${link.key}.`);
    events.emit('webauthn.link.issued', { ...actor, ...link });
    return {
      url: `${new URL(url, tenants.byId(owner.rpId).home).href}#token=${token}`,
      key: link.key,
      expiresAt: new Date(link.expiresAt).toISOString(),
    };
  }

  /** Revokes one of a user's links, or all. Returns how many there were. */
  async revoke(actor: Actor, owner: Owner, key?: string): Promise<number> {
    const { store, events, logger } = this.parts;
    const count = key === undefined || isKey(key) ? await store.removeLinks(owner, key) : 0;
    if (count > 0) {
      logger.log(`User ${quote(owner.userId)} had ${count} of their enrolment links revoked.`);
      events.emit('webauthn.link.revoked', { ...actor, ...owner, key: key ?? null });
    }
    return count;
  }

  /**
   * Revokes the links that this user has issued: for anyone, or with `ownOnly` for themselves. Whoever
   * had their passkey, or their password before that, may have issued them.
   */
  async revokeIssuedBy(
    actor: Actor,
    issuer: Owner,
    { ownOnly, spare }: { ownOnly?: boolean; spare?: string } = {},
  ): Promise<void> {
    for (const link of await this.#list(ownOnly ? issuer : undefined)) {
      if (isBy(link, issuer) && link.key !== spare)
        await this.revoke(actor, ownerOf(link), link.key);
    }
  }

  /** Whoever enrolled a passkey that an admin has had to withdraw may hold a second link from that time. */
  async revokeOlderThan(
    actor: Actor,
    owner: Owner,
    enrolledAt: number,
    spare?: string,
  ): Promise<void> {
    for (const { key, issuedAt = 0 } of await this.#list(owner)) {
      if (issuedAt < enrolledAt && key !== spare) await this.revoke(actor, owner, key);
    }
  }

  /** The user's links that have not expired, oldest first. A store without `listLinks` shows none. */
  async openFor(owner: Owner): Promise<Omit<EnrollmentLink, 'url'>[]> {
    return (await this.#list(owner))
      .filter(({ expiresAt }) => expiresAt > Date.now())
      .sort((a, b) => a.expiresAt - b.expiresAt)
      .map(({ key, expiresAt }) => ({ key, expiresAt: new Date(expiresAt).toISOString() }));
  }

  async #list(owner?: Owner): Promise<StoredLink[]> {
    const { store, settings } = this.parts;
    return (settings && (await store.listLinks?.(owner?.rpId, owner?.userId))) ?? [];
  }

  /** Finds a link without spending it. Expired, spent and invented ones get the same refusal. */
  async find(rpId: string, token: unknown): Promise<StoredLink> {
    const link = typeof token === 'string' ? await this.parts.store.findLink(keyOf(token)) : null;
    if (link?.rpId !== rpId || link.expiresAt <= Date.now())
      throw new WebauthnError('link_invalid');
    return link;
  }
}
