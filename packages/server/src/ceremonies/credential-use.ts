import {
  WebauthnError,
  quote,
  type AuthenticationResult,
  type CounterChecker,
} from '../../../core/src/internal.js';
import type { Events } from '../contracts/events.js';
import type { Logger } from '../contracts/logger.js';
import type { StoredCredential, WebauthnStore } from '../contracts/store.js';
import type { CredentialChanges } from '../credentials/changes.js';
import { isLocked } from '../store/rules.js';
import { eventOf, type Visit } from './visit.js';

/** Follows what an assertion does to its credential. */
export class CredentialUses {
  constructor(
    private readonly parts: {
      checker: CounterChecker;
      store: WebauthnStore;
      changes: CredentialChanges;
      events: Events;
      logger: Logger;
    },
  ) {}

  /** The app's counter policy, with its alarms. It is reached only once the signature holds. */
  watchCounter(visit: Visit, credential: StoredCredential): CounterChecker {
    const { checker, changes, events, logger } = this.parts;
    return {
      async checkCounter(reading) {
        const verdict = await checker.checkCounter(reading);
        const refused = verdict !== 'accept';
        if (reading.regressed || refused) {
          const { key, userId } = credential;
          const { signCount } = reading;
          logger.warn(`The counter of ${key} went from ${credential.signCount} to ${signCount}.`);
          const anomaly = { userId, credential, signCount, refused };
          events.emit('webauthn.counter.anomaly', { ...eventOf(visit), ...anomaly });
        }
        // The holder of a locked key could otherwise end its owner's links again and again.
        if (verdict === 'disable' && !isLocked(credential)) {
          const change = { actor: eventOf(visit), owner: credential, key: credential.key };
          await changes.setDisabled(change, { disabled: true, keepOne: false, by: 'counter' });
        }
        return verdict;
      },
    };
  }

  /** Stores what a passed assertion changed, and announces it. */
  async record(
    visit: Visit,
    before: StoredCredential,
    {
      credential: verified,
      backupEligible: signedEligible,
    }: AuthenticationResult<StoredCredential>,
  ): Promise<{ credential: StoredCredential; heldIds: string[] }> {
    const { store, changes, events, logger } = this.parts;
    const { key, userId, signCount, backupEligible, backupState, uvInitialized } = verified;
    const use = { signCount, backupEligible, backupState, uvInitialized, lastUsedAt: Date.now() };
    const write = (): Promise<string[] | null> => store.recordUse(key, use);
    const heldIds = await (uvInitialized && !before.uvInitialized
      ? changes.protect({ actor: eventOf(visit), owner: before }, write)
      : write());
    if (!heldIds) throw new WebauthnError('credential_disabled');

    const credential = { ...verified, ...use };
    const event = { userId, credential, ...eventOf(visit) };
    const flags = {
      backupEligible: before.backupEligible === null ? null : backupEligible,
      backupState: before.backupState,
    };
    if (backupEligible !== signedEligible || (flags.backupState ?? backupState) !== backupState) {
      const signed = { backupEligible: signedEligible, backupState };
      events.emit('webauthn.backup.changed', { ...event, before: flags, signed });
    }
    logger.debug(`User ${quote(userId)} used credential ${key} at ${visit.endpoint.key}.`);
    events.emit('webauthn.authentication.succeeded', event);
    return { credential, heldIds };
  }
}
