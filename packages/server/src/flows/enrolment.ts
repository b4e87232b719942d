import {
  WebauthnError,
  buildCreationOptions,
  publicError,
  quote,
  type CreationOptions,
} from '../../../core/src/internal.js';
import { askingOrigin } from '../ceremonies/asking-origin.js';
import { parseOptionsBody } from '../ceremonies/bodies.js';
import { mismatch } from '../ceremonies/pending.js';
import type { CreationCeremony, VerifiedRegistration } from '../ceremonies/registrations.js';
import { eventOf, type Started } from '../ceremonies/visit.js';
import type { CeremonyResult } from '../contracts/handlers.js';
import type { NewCredential, StoredCredential } from '../contracts/store.js';
import type { Call, Flow } from './runtime.js';
import { activeTargetOf } from './target.js';
import { keepWayIn, wayInRules } from './withdrawal.js';

function tooMany(limit: number): WebauthnError {
  return publicError('too_many_credentials', `An account may have at most ${limit} passkeys.`);
}

export function announceRegistration(call: Call, credential: StoredCredential): void {
  const { key, userId } = credential;
  call.runtime.logger.log(`User ${quote(userId)} got credential ${key} at ${call.endpoint.key}.`);
  const event = { ...eventOf(call), userId, credential };
  call.runtime.events.emit('webauthn.registration.succeeded', event);
}

export const startEnrolment: Flow<Started<CreationOptions>> = {
  operation: ({ body, runtime }) =>
    parseOptionsBody(body, runtime.limits).replaces === undefined ? 'enrol' : 'replace',
  async run(call) {
    const { runtime, endpoint, party } = call;
    const target = activeTargetOf(call);
    const wish = parseOptionsBody(call.body, runtime.limits);
    const { entity, credentials } = target;
    const { replaces } = wish;
    // The replaced credential is not excluded, so that its device can make the new one.
    const kept = credentials.filter(({ key }) => key !== replaces);
    if (replaces !== undefined && kept.length === credentials.length)
      throw new WebauthnError('credential_not_found');
    const limit = runtime.limits.credentialsPerUser;
    if (kept.length >= limit) throw tooMany(limit);

    const profile = await runtime.chooser.choose(call, entity, wish);
    const offer = target.isActor && replaces === undefined && profile.conditionalCreate;
    const conditional = wish.mediation === 'conditional' || offer === 'always';
    if (conditional && !offer) {
      throw publicError('malformed_request', 'A conditional create is not offered here.');
    }
    const exclude = endpoint.hideExistingCredentials ? [] : kept;
    const origin = askingOrigin(call);
    const options = await buildCreationOptions(party, { user: entity, exclude, profile, origin });
    await runtime.pending.open<CreationCeremony>(call, {
      options,
      userId: entity.userId,
      conditional,
      replaces,
    });
    return { options, userEntity: entity };
  },
};

/** Does what must come before a passkey is replaced, and returns what must follow. */
async function beginReplacing(
  call: Call,
  passkey: StoredCredential,
  successor: StoredCredential,
): Promise<() => Promise<void>> {
  const { runtime } = call;
  const { account, owner, link, credentials, isActor } = activeTargetOf(call);
  const by = runtime.policy.isOwner(call) ? 'owner' : 'admin';
  const held = [...credentials, successor];
  // Whoever asks, a successor that cannot log in helps nobody.
  keepWayIn({ how: 'remove', by: 'owner', account, held }, passkey.key, wayInRules(runtime));
  const change = { actor: eventOf(call), owner, key: passkey.key };
  await runtime.changes.endLinks(change, { by, passkey, spare: link?.key });
  return async () => {
    runtime.changes.announce(change, 'removed');
    await runtime.changes.endLinks(change, { by, passkey });
    if (isActor || link) await runtime.signals.accepted(call, passkey);
  };
}

async function addTo(
  call: Call,
  entry: NewCredential,
  replaces: string | undefined,
): Promise<void> {
  const { store, limits, events } = call.runtime;
  const [{ link }, limit] = [activeTargetOf(call), limits.credentialsPerUser];
  const outcome = await store.addCredential(entry, { limit, replaces, link: link?.key });
  if (outcome === 'too_many_credentials') throw tooMany(limit);
  if (outcome !== 'added') throw new WebauthnError(outcome);

  const { credential } = entry;
  announceRegistration(call, credential);
  if (!link) return;
  const redeemed = { userId: link.userId, credential, key: link.key, issuerId: link.actorId };
  events.emit('webauthn.link.redeemed', { ...eventOf(call), ...redeemed });
}

async function enrol(call: Call, registration: VerifiedRegistration): Promise<CeremonyResult> {
  const { runtime, identity, signals } = call;
  const target = activeTargetOf(call);
  const { account, owner, link } = target;
  const { userId, options, replaces } = registration.ceremony;
  if (userId !== account.id || options.user.id !== target.entity.id) {
    throw mismatch('was opened for another user');
  }

  const entry = registration.entryFor(account.id);
  const { credential } = entry;
  const replaced = target.credentials.find(({ key }) => key === replaces);
  const finishReplacing = replaced && (await beginReplacing(call, replaced, credential));
  const add = (): Promise<void> => addTo(call, entry, replaces);
  await (replaced || target.standing === 'protected'
    ? add()
    : runtime.changes.protect({ actor: eventOf(call), owner }, add, link?.key));
  await finishReplacing?.();
  const { extensions } = registration;
  return { user: account.user, credential, token: identity?.token ?? null, extensions, signals };
}

/** Stores the credential. Who is logged in, and by which passkey, stays as it was. */
export const finishEnrolment: Flow<CeremonyResult> = {
  operation: 'enrol',
  onDenied: (call) => call.runtime.registrations.abandon(call),
  async run(call) {
    return call.runtime.registrations.accept(call, (registration) => enrol(call, registration));
  },
};
