import {
  WebauthnError,
  defaultCounterChecker,
  quote,
  type CounterChecker,
} from '../../../core/src/internal.js';
import { setCredentialDisabled } from '../credentials/changes.js';
import { eventOf, type Call } from '../flows/call.js';
import type { StoredCredential } from '../store/store.js';

/** The app's counter policy, with its alarms. It is reached only once the signature holds. */
export function watchCounter(call: Call, credential: StoredCredential): CounterChecker {
  const { slots, options, events, logger } = call.runtime;
  const checker = slots.get(options.counterChecker) ?? defaultCounterChecker;
  return {
    async checkCounter(reading) {
      const verdict = await checker.checkCounter(reading);
      const refused = verdict !== 'accept';
      if (reading.regressed || refused) {
        const { key, userId } = credential;
        const { signCount } = reading;
        logger.warn(`The counter of ${key} went from ${credential.signCount} to ${signCount}.`);
        const anomaly = { userId, credential, signCount, refused };
        events.emit('webauthn.counter.anomaly', { ...eventOf(call), ...anomaly });
      }
      if (verdict === 'disable') {
        const change = {
          runtime: call.runtime,
          actor: eventOf(call),
          owner: credential,
          key: credential.key,
        };
        await setCredentialDisabled(change, { disabled: true, keepOne: false });
      }
      return verdict;
    },
  };
}

/** Stores what a passed assertion changed, and announces it. */
export async function recordUse(
  call: Call,
  before: StoredCredential,
  verified: StoredCredential,
): Promise<{ credential: StoredCredential; heldIds: string[] }> {
  const { store, events, logger } = call.runtime;
  const { key, userId, signCount, backupEligible, backupState, uvInitialized } = verified;
  const use = { signCount, backupEligible, backupState, uvInitialized, lastUsedAt: Date.now() };
  const heldIds = await store.recordUse(key, use);
  if (!heldIds) throw new WebauthnError('credential_disabled');

  const credential = { ...verified, ...use };
  const event = { userId, credential, ...eventOf(call) };
  const flags = { backupEligible: before.backupEligible, backupState: before.backupState };
  if (
    (flags.backupEligible ?? backupEligible) !== backupEligible ||
    (flags.backupState ?? backupState) !== backupState
  ) {
    events.emit('webauthn.backup.changed', { ...event, before: flags });
  }
  logger.debug(`User ${quote(userId)} used credential ${key} at ${call.endpoint.key}.`);
  events.emit('webauthn.authentication.succeeded', event);
  return { credential, heldIds };
}
