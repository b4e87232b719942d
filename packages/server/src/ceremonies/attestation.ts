import {
  WebauthnError,
  parseAttestation,
  parseEnvelope,
  verifyRegistration,
  type CreationOptions,
  type RegistrationResult,
} from '../../../core/src/internal.js';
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

/** Takes the ceremony that the request's new credential answers, and verifies the credential. */
export async function verifyNewCredential(call: Call): Promise<VerifiedRegistration> {
  const { runtime, party, body } = call;
  const envelope = parseEnvelope(body, party.limits);
  const label = parseLabel(body, runtime.limits);
  const ceremony = await takeCeremony<CreationCeremony>(call, envelope);
  const { credential: record, ...flags } = await verifyRegistration(
    party,
    parseAttestation(envelope),
    { options: ceremony.options },
  );
  // If a decoy's ID could be registered where a real one cannot, that would tell them apart.
  if (await runtime.decoys.recognises(party.id, envelope.id)) {
    throw new WebauthnError('credential_taken');
  }

  const key = credentialKeyOf(record.id);
  const state = { key, label, disabled: false, createdAt: Date.now(), lastUsedAt: null };
  return {
    ...flags,
    ceremony,
    key,
    entryFor: (userId) => ({ credential: { ...record, ...state, userId }, evidence: null }),
  };
}
