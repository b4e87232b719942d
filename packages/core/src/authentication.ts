import { grantsVerification, type AssertableRecord } from './credential-record.js';
import { sha256 } from './encoding/hash.js';
import { parseExtensionOutputs, type ExtensionOutputs } from './extensions/outputs.js';
import type { RequestOptions } from './options/types.js';
import type { Party } from './party.js';
import { readAuthenticatorData, type AuthenticatorData } from './response/authenticator-data.js';
import type { Assertion } from './response/credential-json.js';
import {
  checkAppIdHash,
  checkBackupEligibility,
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
import { checkCounter, defaultCounterChecker, type CounterChecker } from './steps/counter.js';
import { checkAllowed, checkOwner, checkRecord, checkSignature } from './steps/credential.js';
import { checkExtensions } from './steps/extensions.js';

/** What an assertion is held against. */
export interface AuthenticationExpectations<Stored extends AssertableRecord> {
  /** The options that the browser was given. The policy is taken from them. */
  options: RequestOptions;
  /** The stored record with the response's ID. */
  credential: Stored;
  /** The handle of the user who was named beforehand, if any, in base64url. */
  userHandle?: string | null;
  /** Replaces the default policy, which refuses a counter that fails to rise unless synced. */
  counterChecker?: CounterChecker;
  /** Whether the user has proved who they are another way, so that a new PIN is their own. */
  establishVerification?: boolean;
  /** The connection's token binding ID, in base64url. Without it, none is compared. */
  tokenBindingId?: string;
}

/** A verified assertion. */
export interface AuthenticationResult<Stored extends AssertableRecord> {
  /**
   * The record with its new counter and flags, to be stored. A known `backupEligible` stays as it
   * was.
   */
  credential: Stored;
  /** The authenticator's flag, as it came. */
  userVerified: boolean;
  /** Whether that flag is set, and can be believed of this credential. */
  verificationTrusted: boolean;
  /** @internal The authenticator's flag, as it came. The record keeps that of its enrolment. */
  backupEligible: boolean;
  extensions: ExtensionOutputs;
}

/** WebAuthn Level 3, section 7.2: verifying an authentication assertion. */
export async function verifyAuthentication<Stored extends AssertableRecord>(
  party: Party,
  response: Assertion,
  expected: AuthenticationExpectations<Stored>,
  enrolledEligibility?: (signed: AuthenticatorData) => Promise<boolean | null>,
): Promise<AuthenticationResult<Stored>> {
  const { options, credential, userHandle, counterChecker = defaultCounterChecker } = expected;
  const named = userHandle == null ? null : Buffer.from(userHandle, 'base64');
  checkAllowed(response.id, options.allowCredentials ?? []);
  checkRecord(response.id, credential, party.id);
  checkOwner(credential.userHandle, named, response.userHandle);

  const { clientData } = response;
  checkType(clientData, 'webauthn.get');
  checkChallenge(clientData, options.challenge);
  checkOrigin(clientData, party.origins);
  checkFrame(clientData, party.origins);
  checkTokenBinding(clientData, expected.tokenBindingId);

  const data = readAuthenticatorData(response.authenticatorData, party.limits.nesting);
  const inputs = options.extensions ?? {};
  const outputs = parseExtensionOutputs(response.clientExtensions, data.extensions);
  const appId = inputs.appid ?? party.appId;
  if (appId && outputs.appid) checkAppIdHash(data, appId);
  else checkRpIdHash(data, party.id, party.idHash);
  checkUserPresent(data);
  checkUserVerified(data, options.userVerification);
  checkBackupFlags(data);

  const signed = Buffer.concat([data.bytes, sha256(clientData.bytes)]);
  checkSignature(credential.publicKey, signed, response.signature);

  // These compare with stored state, so they wait for the signature: a forger learns nothing.
  const backupEligible = (await enrolledEligibility?.(data)) ?? credential.backupEligible;
  const record = { ...credential, backupEligible };
  if (party.strict) checkBackupEligibility(data, backupEligible);
  await checkCounter(record, data, counterChecker);
  await checkExtensions({ ceremony: 'authentication', inputs, outputs }, party.extensions);

  const believed = expected.establishVerification || grantsVerification(record, party.strict);
  const verificationTrusted = data.userVerified && believed;
  return {
    credential: {
      ...credential,
      signCount: Math.max(credential.signCount, data.signCount),
      // It may not change (6.1.3), so a flip must not become what the next login is judged by.
      backupEligible: backupEligible ?? data.backupEligible,
      backupState: data.backupState,
      uvInitialized: verificationTrusted || credential.uvInitialized,
    },
    userVerified: data.userVerified,
    verificationTrusted,
    backupEligible: data.backupEligible,
    extensions: outputs,
  };
}
