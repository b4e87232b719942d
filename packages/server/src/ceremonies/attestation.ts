import {
  WebauthnError,
  isObject,
  parseAttestation,
  parseEnvelope,
  verifyRegistration,
  type CreationOptions,
  type CredentialEnvelope,
  type RegistrationResult,
} from '../../../core/src/internal.js';
import { profileOf } from '../config/profiles.js';
import type { Call } from '../flows/call.js';
import { parseLabel } from '../http/bodies.js';
import { credentialKeyOf } from '../store/keys.js';
import type { NewCredential } from '../store/store.js';
import { takeCeremony, type Ceremony } from './pending.js';

/** A pending registration. */
export type CreationCeremony = Ceremony<CreationOptions>;

/** A registration that has passed, and is not stored yet. */
export interface VerifiedRegistration extends Omit<RegistrationResult, 'credential'> {
  ceremony: CreationCeremony;
  key: string;
  entryFor(userId: string): NewCredential;
}

/** The members of a credential's JSON. Whatever else the body holds is not ours to keep. */
function responseToKeep(body: unknown, envelope: CredentialEnvelope): Record<string, unknown> {
  const { id, rawId, type, authenticatorAttachment, response } = isObject(body) ? body : {};
  const clientExtensionResults = envelope.clientExtensions;
  return { id, rawId, type, authenticatorAttachment, response, clientExtensionResults };
}

/** Takes the ceremony that the request's new credential answers, and verifies the credential. */
export async function verifyNewCredential(call: Call): Promise<VerifiedRegistration> {
  const { runtime, endpoint, party, body } = call;
  const envelope = parseEnvelope(body, party.limits);
  const label = parseLabel(body, runtime.limits);
  const ceremony = await takeCeremony<CreationCeremony>(call, envelope);
  const { options } = ceremony;
  const { credential: record, ...flags } = await verifyRegistration(
    party,
    parseAttestation(envelope),
    {
      options,
      attestationPolicy: profileOf(runtime.options, endpoint).attestationPolicy,
      tokenBindingId: runtime.options.tokenBindingId?.(call.request),
    },
  );
  // If a decoy's ID could be registered where a real one cannot, that would tell them apart.
  if (await runtime.decoys.recognises(party.id, envelope.id)) {
    throw new WebauthnError('credential_taken');
  }

  const evidence =
    runtime.options.keepEvidence === false
      ? null
      : { options, response: responseToKeep(body, envelope), endpoint: endpoint.key };
  const key = credentialKeyOf(record.id);
  const state = { key, label, disabled: false, createdAt: Date.now(), lastUsedAt: null };
  return {
    ...flags,
    ceremony,
    key,
    entryFor: (userId) => ({ credential: { ...record, ...state, userId }, evidence }),
  };
}
