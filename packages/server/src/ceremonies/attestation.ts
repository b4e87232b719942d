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
import { signalOrphan } from '../flows/signals.js';
import { parseLabel } from '../http/bodies.js';
import { credentialKeyOf } from '../store/keys.js';
import type { NewCredential } from '../store/store.js';
import { takeCeremony, type Ceremony } from './pending.js';

/** A pending registration. */
export interface CreationCeremony extends Ceremony<CreationOptions> {
  conditional?: boolean;
  /** The key of the credential that it replaces. */
  replaces?: string;
}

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

async function verify(
  call: Call,
  envelope: CredentialEnvelope,
  ceremony: CreationCeremony,
  label: string | null,
): Promise<VerifiedRegistration> {
  const { runtime, endpoint, party, body } = call;
  const { options, conditional } = ceremony;
  const { credential: record, ...flags } = await verifyRegistration(
    party,
    parseAttestation(envelope),
    {
      options,
      conditional,
      attestationPolicy: profileOf(runtime.options, endpoint).attestationPolicy,
      tokenBindingId: runtime.options.tokenBindingId?.(call.request),
    },
  );
  // If a decoy's ID could be registered where a real one cannot, that would tell them apart.
  if (await runtime.decoys.recognisesAtAny(runtime.tenants.all, envelope.id)) {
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

/** Takes the ceremony that the request's new credential answers, verifies it, and has it stored. */
export async function acceptNewCredential<Result>(
  call: Call,
  store: (registration: VerifiedRegistration) => Promise<Result>,
): Promise<Result> {
  const envelope = parseEnvelope(call.body, call.party.limits);
  const label = parseLabel(call.body, call.runtime.limits);
  const ceremony = await takeCeremony<CreationCeremony>(call, envelope);
  try {
    return await store(await verify(call, envelope, ceremony, label));
  } catch (error) {
    // After an outage, the credential may yet be stored.
    if (error instanceof WebauthnError && error.code !== 'store_unavailable')
      await signalOrphan(call, envelope.id);
    throw error;
  }
}
