import { verifyStatement } from './attestation/statement.js';
import type { CredentialRecord } from './credential-record.js';
import { toBase64Url } from './encoding/base64.js';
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
import { checkChallenge, checkFrame, checkOrigin, checkType } from './steps/client-data.js';
import { checkAlgorithm, checkAttestedId } from './steps/credential.js';

/** What a registration is held against. */
export interface RegistrationExpectations {
  /** The options that the browser was given. The policy is taken from them. */
  options: CreationOptions;
  /** Whether the server opened this as a conditional create, which shows no presence. */
  conditional?: boolean;
}

/** A verified registration. The caller must still refuse an ID that is already stored. */
export interface RegistrationResult {
  credential: CredentialRecord;
  userPresent: boolean;
  /** The authenticator's flag, as it came. */
  userVerified: boolean;
}

/** WebAuthn Level 3, section 7.1: registering a new credential. */
export async function verifyRegistration(
  party: Party,
  response: Attestation,
  { options, conditional = false }: RegistrationExpectations,
): Promise<RegistrationResult> {
  const { clientData } = response;
  checkType(clientData, 'webauthn.create');
  checkChallenge(clientData, options.challenge);
  checkOrigin(clientData, party.origins);
  checkFrame(clientData, party.origins);

  const object = parseAttestationObject(response.attestationObject, party.limits.nesting);
  const { authenticatorData: data, attested } = object;
  checkRpIdHash(data, party.id, party.idHash);
  if (!conditional) checkUserPresent(data);
  checkUserVerified(data, options.authenticatorSelection?.userVerification);
  checkBackupFlags(data);

  const key = importCoseKey(attested.publicKey);
  checkAlgorithm(key, options);
  const attestation = verifyStatement(object, clientData, key);
  checkAttestedId(response.id, attested);

  const credential: CredentialRecord = {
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
    attestation,
  };
  return { credential, userPresent: data.userPresent, userVerified: data.userVerified };
}
