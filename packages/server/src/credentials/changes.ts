import { WebauthnError, quote } from '../../../core/src/internal.js';
import type { Actor, Events, WebauthnEvents } from '../contracts/events.js';
import type { Logger } from '../contracts/logger.js';
import type {
  ChangeOutcome,
  Disabler,
  Owner,
  StateChange,
  StoredCredential,
  WebauthnStore,
} from '../contracts/store.js';
import { isKey } from '../store/keys.js';
import { judgeStateChange, judgeWithdrawal } from '../store/rules.js';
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
    const held = await this.#heldBy(owner);
    const passkey = held.find((one) => one.key === key);
    const write = (): Promise<void> =>
      this.#apply(change, state.disabled ? 'disabled' : 'enabled', () =>
        this.parts.store.setCredentialDisabled(owner, key, state),
      );
    const isDue = judgeStateChange(held, key, state) === 'done';
    if (!state.disabled) return isDue && passkey?.disabled ? this.protect(change, write) : write();
    if (isDue) await this.endLinks(change, { by: state.by, passkey });
    await write();
    await this.endLinks(change, { by: state.by, passkey });
  }

  async remove(change: Change, { keepOne, by }: { keepOne: boolean; by: Disabler }): Promise<void> {
    const { store } = this.parts;
    const { owner, key } = change;
    const held = await this.#heldBy(owner);
    const passkey = held.find((one) => one.key === key);
    if (judgeWithdrawal(held, key, keepOne) === 'done')
      await this.endLinks(change, { by, passkey });
    await this.#apply(change, 'removed', () => store.removeCredential(owner, key, { keepOne }));
    await this.endLinks(change, { by, passkey });
  }

  /**
   * Makes a write that may give an account its protection. A link that its password got must end:
   * before the write in case of an outage after it, and afterwards in case of a race.
   */
  async protect<Result>(
    { actor, owner }: Omit<Change, 'key'>,
    write: () => Promise<Result>,
    spare?: string,
  ): Promise<Result> {
    const { links } = this.parts;
    await links.revokeIssuedBy(actor, owner, { ownOnly: true, spare });
    const result = await write();
    await links.revokeIssuedBy(actor, owner, { ownOnly: true, spare });
    return result;
  }

  announce({ actor, owner, key }: Change, change: Kind): void {
    const { rpId, userId } = owner;
    this.parts.onChange();
    this.parts.logger.log(`Credential ${key} of user ${quote(userId)} was ${change}.`);
    this.parts.events.emit('webauthn.credential.changed', { ...actor, rpId, userId, key, change });
  }

  /**
   * Revokes the links that the holder of a withdrawn passkey may have, but for the one to `spare`.
   * An outage after the withdrawal would leave them for good, so this is called before it too.
   */
  async endLinks(
    { actor, owner }: Change,
    { by, passkey, spare }: { by?: Disabler; passkey?: StoredCredential; spare?: string },
  ): Promise<void> {
    const { links } = this.parts;
    await links.revokeIssuedBy(actor, owner, { spare });
    if (passkey && by !== 'owner')
      await links.revokeOlderThan(actor, owner, passkey.createdAt, spare);
  }

  /** The owner's passkeys, as far as their links depend on them. */
  async #heldBy(owner: Owner): Promise<StoredCredential[]> {
    return this.parts.links.areOn ? this.parts.store.listCredentials(owner) : [];
  }

  async #apply(change: Change, kind: Kind, write: () => Promise<ChangeOutcome>): Promise<void> {
    // A database may compare without case, or choke on odd text, so only a real key gets that far.
    const outcome = isKey(change.key) ? await write() : 'credential_not_found';
    if (outcome !== 'done') throw new WebauthnError(outcome);
    this.announce(change, kind);
  }
}
