import { WebauthnError, quote } from '../../../core/src/internal.js';
import type { Actor, Events, WebauthnEvents } from '../contracts/events.js';
import type { Logger } from '../contracts/logger.js';
import type {
  ChangeOutcome,
  Disabler,
  Owner,
  StateChange,
  WebauthnStore,
} from '../contracts/store.js';
import { isKey } from '../store/keys.js';
import type { Links } from './links.js';

/** One of a user's credentials, and who is changing it. */
export interface Change {
  actor: Actor;
  owner: Owner;
  key: string;
}

type Kind = WebauthnEvents['webauthn.credential.changed']['change'];

/** Changes a user's credentials, and announces each change. */
export class CredentialChanges {
  constructor(
    private readonly parts: {
      store: WebauthnStore;
      links: Links;
      events: Events;
      logger: Logger;
      onChange: () => void;
    },
  ) {}

  rename(change: Change, label: string | null): Promise<void> {
    const { owner, key } = change;
    return this.#apply(change, 'renamed', async () =>
      (await this.parts.store.renameCredential(owner, key, label))
        ? 'done'
        : 'credential_not_found',
    );
  }

  async setDisabled(change: Change, state: StateChange): Promise<void> {
    const { owner, key } = change;
    const write = (): Promise<ChangeOutcome> =>
      this.parts.store.setCredentialDisabled(owner, key, state);
    await (state.disabled
      ? this.#withdraw(change, 'disabled', state.by, write)
      : this.#apply(change, 'enabled', write));
  }

  remove(change: Change, { keepOne, by }: { keepOne: boolean; by: Disabler }): Promise<void> {
    const { owner, key } = change;
    return this.#withdraw(change, 'removed', by, () =>
      this.parts.store.removeCredential(owner, key, { keepOne }),
    );
  }

  /** A passkey has verified its user for the first time, so a link that a password got must end. */
  noteFirstVerification({ actor, owner }: Change): Promise<void> {
    return this.parts.links.revokeIssuedBy(actor, owner, { ownOnly: true });
  }

  announce({ actor, owner, key }: Change, change: Kind): void {
    const { rpId, userId } = owner;
    this.parts.onChange();
    this.parts.logger.log(`Credential ${key} of user ${quote(userId)} was ${change}.`);
    this.parts.events.emit('webauthn.credential.changed', { ...actor, rpId, userId, key, change });
  }

  /** Takes a passkey out of use, and with it the links that its holder may have. */
  async #withdraw(
    change: Change,
    kind: Kind,
    by: Disabler | undefined,
    write: () => Promise<ChangeOutcome>,
  ): Promise<void> {
    const { store, links } = this.parts;
    const { actor, owner, key } = change;
    const held = by !== 'owner' && links.areOn && isKey(key) && (await store.findCredential(key));
    await this.#apply(change, kind, write);
    await links.revokeIssuedBy(actor, owner);
    if (held) await links.revokeOlderThan(actor, owner, held.createdAt);
  }

  async #apply(change: Change, kind: Kind, write: () => Promise<ChangeOutcome>): Promise<void> {
    // A database may compare without case, or choke on odd text, so only a real key gets that far.
    const outcome = isKey(change.key) ? await write() : 'credential_not_found';
    if (outcome !== 'done') throw new WebauthnError(outcome);
    this.announce(change, kind);
  }
}
