import { WebauthnError, quote } from '../../../core/src/internal.js';
import type { Actor, WebauthnEvents } from '../events.js';
import type { Runtime } from '../runtime.js';
import { isKey } from '../store/keys.js';
import type { ChangeOutcome, Owner } from '../store/store.js';

/** One of a user's credentials, and who is changing it. */
export interface Change {
  runtime: Runtime;
  actor: Actor;
  owner: Owner;
  key: string;
}

type Kind = WebauthnEvents['webauthn.credential.changed']['change'];

export function announceChange({ runtime, actor, owner, key }: Change, change: Kind): void {
  const { rpId, userId } = owner;
  runtime.revocations.forget();
  runtime.logger.log(`Credential ${key} of user ${quote(userId)} was ${change}.`);
  runtime.events.emit('webauthn.credential.changed', { ...actor, rpId, userId, key, change });
}

async function apply(
  change: Change,
  kind: Kind,
  write: () => Promise<ChangeOutcome>,
): Promise<void> {
  // A database may compare without case, or choke on odd text, so only a real key gets that far.
  const outcome = isKey(change.key) ? await write() : 'credential_not_found';
  if (outcome !== 'done') throw new WebauthnError(outcome);
  announceChange(change, kind);
}

export function renameCredential(change: Change, label: string | null): Promise<void> {
  const { runtime, owner, key } = change;
  return apply(change, 'renamed', async () =>
    (await runtime.store.renameCredential(owner, key, label)) ? 'done' : 'credential_not_found',
  );
}

export function setCredentialDisabled(
  change: Change,
  state: { disabled: boolean; keepOne: boolean },
): Promise<void> {
  const { runtime, owner, key } = change;
  return apply(change, state.disabled ? 'disabled' : 'enabled', () =>
    runtime.store.setCredentialDisabled(owner, key, state),
  );
}

export function removeCredential(change: Change, rule: { keepOne: boolean }): Promise<void> {
  const { runtime, owner, key } = change;
  return apply(change, 'removed', () => runtime.store.removeCredential(owner, key, rule));
}
