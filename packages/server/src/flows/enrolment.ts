import {
  WebauthnError,
  buildCreationOptions,
  publicError,
  quote,
  type CreationOptions,
} from '../../../core/src/internal.js';
import { verifyNewCredential } from '../ceremonies/attestation.js';
import { chooseProfile } from '../ceremonies/choose-profile.js';
import { mismatch, openCeremony } from '../ceremonies/pending.js';
import { parseOptionsBody } from '../http/bodies.js';
import type { StoredCredential } from '../store/store.js';
import { eventOf, type Call, type CeremonyResult, type Started } from './call.js';
import { checkReverified, findTarget } from './target.js';

function tooMany(limit: number): WebauthnError {
  return publicError('too_many_credentials', `An account may have at most ${limit} passkeys.`);
}

export function announceRegistration(call: Call, credential: StoredCredential): void {
  const { key, userId } = credential;
  call.runtime.logger.log(`User ${quote(userId)} got credential ${key} at ${call.endpoint.key}.`);
  const event = { ...eventOf(call), userId, credential };
  call.runtime.events.emit('webauthn.registration.succeeded', event);
}

export async function startEnrolment(call: Call): Promise<Started<CreationOptions>> {
  const { runtime, endpoint, party } = call;
  const wish = parseOptionsBody(call.body, runtime.limits);
  const target = await findTarget(call);
  checkReverified(call, target);
  const { entity, credentials } = target;
  const limit = runtime.limits.credentialsPerUser;
  if (credentials.length >= limit) throw tooMany(limit);

  const options = await buildCreationOptions(party, {
    user: entity,
    exclude: endpoint.hideExistingCredentials ? [] : credentials,
    profile: await chooseProfile(call, entity, wish),
  });
  await openCeremony(call, { options, userId: entity.userId });
  return { options, userEntity: entity };
}

/** Stores the credential. Who is logged in, and by which passkey, stays as it was. */
export async function finishEnrolment(call: Call): Promise<CeremonyResult> {
  const { runtime, identity, signals } = call;
  const target = await findTarget(call);
  checkReverified(call, target);
  const registration = await verifyNewCredential(call);
  const { userId, options } = registration.ceremony;
  if (userId !== target.account.id || options.user.id !== target.entity.id) {
    throw mismatch('was opened for another user');
  }

  const entry = registration.entryFor(target.account.id);
  const limit = runtime.limits.credentialsPerUser;
  const outcome = await runtime.store.addCredential(entry, { limit });
  if (outcome === 'too_many_credentials') throw tooMany(limit);
  if (outcome !== 'added') throw new WebauthnError('credential_taken');

  const { credential } = entry;
  announceRegistration(call, credential);
  return {
    user: target.account.user,
    credential,
    token: identity?.token ?? null,
    extensions: registration.extensions,
    signals,
  };
}
