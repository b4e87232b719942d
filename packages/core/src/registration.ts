import { mergePolicies, type AttestationPolicy } from './attestation/policy.js';
import { verifyStatement } from './attestation/statement.js';
import { assessAttestation } from './attestation/trust.js';
import type { AssertableRecord, CredentialRecord } from './credential-record.js';
import { toBase64Url } from './encoding/base64.js';
import { parseExtensionOutputs, type ExtensionOutputs } from './extensions/outputs.js';
import { importCoseKey } from './keys/cose-key.js';
import type { CreationOptions } from './options/types.js';
import type { Party } from './party.js';
import { parseAttestationObject } from './response/attestation-object.js';
import type { Attestation } from './response/credential-json.js';
import {
  checkBackupFlags,
  checkRpIdHash,
  checkUserPresent,
  checkUserVerified,
} from './steps/authenticator-data.js';
import {
  checkChallenge,
  checkFrame,
  checkOrigin,
  checkTokenBinding,
  checkType,
} from './steps/client-data.js';
import { checkAlgorithm, checkAttestedId } from './steps/credential.js';
import { checkExtensions } from './steps/extensions.js';

/** What a registration is held against. */
export interface RegistrationExpectations {
  /** The options that the browser was given. The policy is taken from them. */
  options: CreationOptions;
  /** Whether the server opened this as a conditional create, which shows no presence. */
  conditional?: boolean;
  /** The `attestationPolicy` of the profile that made the options. They cannot carry it. */
  attestationPolicy?: AttestationPolicy;
  /** The connection's token binding ID, in base64url. Without it, none is compared. */
  tokenBindingId?: string;
  /** When the registration took place, in milliseconds since 1970. Default: now. */
  at?: number;
}

/** A verified registration. The caller must still refuse an ID that is already stored. */
export interface RegistrationResult {
  /** The record to store. */
  credential: CredentialRecord;
  /** It can be false only after a conditional create. */
  userPresent: boolean;
  /** The authenticator's flag, as it came. */
  userVerified: boolean;
  extensions: ExtensionOutputs;
}

/** WebAuthn Level 3, section 7.1: registering a new credential. */
export async function verifyRegistration(
  party: Party,
  response: Attestation,
  expected: RegistrationExpectations,
): Promise<RegistrationResult> {
  const { options, conditional = false, at = Date.now() } = expected;
  const { clientData } = response;
  checkType(clientData, 'webauthn.create');
  checkChallenge(clientData, options.challenge);
  checkOrigin(clientData, party.origins);
  checkFrame(clientData, party.origins);
  checkTokenBinding(clientData, expected.tokenBindingId);

  const object = parseAttestationObject(response.attestationObject, party.limits.nesting);
  const { authenticatorData: data, attested } = object;
  checkRpIdHash(data, party.id, party.idHash);
  if (!conditional) checkUserPresent(data);
  checkUserVerified(data, options.authenticatorSelection?.userVerification);
  checkBackupFlags(data);

  const key = importCoseKey(attested.publicKey);
  checkAlgorithm(key, options);
  const statement = await verifyStatement(object, { party, clientData, key, at });
  checkAttestedId(response.id, attested);

  const record: AssertableRecord = {
    id: toBase64Url(attested.id),
    publicKey: toBase64Url(attested.publicKey),
    algorithm: key.algorithm,
    userHandle: Buffer.from(options.user.id, 'base64').toString('base64url'),
    rpId: party.id,
    signCount: data.signCount,
    transports: response.transports,
    aaguid: attested.aaguid,
    backupEligible: data.backupEligible,
    backupState: data.backupState,
    uvInitialized: data.userVerified,
  };
  const policy = mergePolicies(party.attestation, expected.attestationPolicy);
  const attestation = await assessAttestation(statement, record, policy, at);

  const outputs = parseExtensionOutputs(response.clientExtensions, data.extensions);
  const inputs = options.extensions ?? {};
  await checkExtensions({ ceremony: 'registration', inputs, outputs }, party.extensions);

  const { userPresent, userVerified } = data;
  return { credential: { ...record, attestation }, userPresent, userVerified, extensions: outputs };
}
