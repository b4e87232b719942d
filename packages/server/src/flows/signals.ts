import { WebauthnError, messageOf, quote, toBase64Url } from '../../../core/src/internal.js';
import { keyOf } from '../store/keys.js';
import type { StoredCredential } from '../store/store.js';
import type { Account } from '../users/accounts.js';
import type { Call } from './call.js';

/** Tells the browser how the server sees its passkeys. `options` fit `PublicKeyCredential.signal…`. */
export type Signal =
  | { type: 'unknownCredential'; options: { rpId: string; credentialId: string } }
  | {
      type: 'allAcceptedCredentials';
      options: { rpId: string; userId: string; allAcceptedCredentialIds: string[] };
    }
  | {
      type: 'currentUserDetails';
      options: { rpId: string; userId: string; name: string; displayName: string };
    };

/** A wrong signal deletes working passkeys, so one whose look-up fails is not sent. */
async function send({ runtime, signals }: Call, make: () => Promise<Signal | null>): Promise<void> {
  if (runtime.options.signals === false) return;
  try {
    const signal = await make();
    if (signal) signals.push(signal);
  } catch (error) {
    if (!(error instanceof WebauthnError)) throw error;
    runtime.logger.warn(`A signal was left out: ${quote(messageOf(error), 300)}`);
  }
}

function unknownCredential({ party }: Call, id: Buffer): Signal {
  return { type: 'unknownCredential', options: { rpId: party.id, credentialId: toBase64Url(id) } };
}

/** For an ID of which the store has just said that it has none. */
export function signalUnknown(call: Call, id: Buffer): Promise<void> {
  return send(call, async () => unknownCredential(call, id));
}

/** For a credential that the authenticator has made and the server has refused. */
export function signalOrphan(call: Call, id: Buffer): Promise<void> {
  const { store, decoys, tenants } = call.runtime;
  return send(call, async () => {
    const isHeld =
      (await store.findCredential(keyOf(id))) ?? (await decoys.recognisesAtAny(tenants.all, id));
    return isHeld ? null : unknownCredential(call, id);
  });
}

/** Lists the owner's credentials. A disabled one may be enabled again, so it must be kept too. */
export function signalAccepted(
  call: Call,
  { rpId, userId, userHandle }: StoredCredential,
  heldIds?: string[],
): Promise<void> {
  return send(call, async () => {
    if (!userHandle) return null;
    const allAcceptedCredentialIds =
      heldIds ?? (await call.runtime.store.listCredentials({ rpId, userId })).map(({ id }) => id);
    return {
      type: 'allAcceptedCredentials',
      options: { rpId, userId: userHandle, allAcceptedCredentialIds },
    };
  });
}

export function signalUserDetails(
  call: Call,
  { name, displayName }: Account,
  { rpId, userHandle }: StoredCredential,
): Promise<void> {
  const options = { rpId, userId: userHandle, name, displayName };
  return send(call, async () => (userHandle ? { type: 'currentUserDetails', options } : null));
}
