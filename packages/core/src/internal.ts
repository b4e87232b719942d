// What the other parts use of the core, beside its public names.
export * from './index.js';
export { searchPath } from './attestation/chain.js';
export { checkPolicyOptions, mergePolicies, needsAttestation } from './attestation/policy.js';
export { policyMembers } from './attestation/policy-members.js';
export { checkRevocation, revocationMembers } from './attestation/revocation.js';
export { verifyStatement } from './attestation/statement.js';
export { batchOf, isWarning, warningsOf } from './attestation/status.js';
export { androidKeyMembers } from './attestation/android-policy.js';
export { assessAttestation, assessRecord } from './attestation/trust.js';
export { extensionOf } from './attestation/x509/fields.js';
export { parseRoots } from './attestation/x509/roots.js';
export { verifyAuthentication } from './authentication.js';
export {
  callback,
  either,
  flag,
  integer,
  listOf,
  matching,
  namedSet,
  object,
  oneOf,
  orFalse,
  rule,
  shape,
  text,
  type Check,
  type FilledSlot,
  type Members,
} from './checks.js';
export { grantsVerification } from './credential-record.js';
export { requestDownload } from './download.js';
export { encodes, fromBase64, toBase64Url } from './encoding/base64.js';
export { sha256 } from './encoding/hash.js';
export { checkJsonLimits, isList, isObject } from './encoding/json.js';
export { openJws } from './encoding/jws.js';
export { configurationError, messageOf, publicError, quote } from './errors.js';
export { PROTECTION_POLICIES } from './extensions/inputs.js';
export { withoutSecrets } from './extensions/outputs.js';
export { schemeOf } from './keys/algorithms.js';
export { importCoseKey } from './keys/cose-key.js';
export { DEFAULT_RESPONSE_LIMITS, type ResponseLimits } from './limits.js';
export { buildCreationOptions, buildRequestOptions } from './options/build.js';
export type { ListedCredential } from './options/build.js';
export { DEFAULT_TIMEOUT, MIN_CHALLENGE_LENGTH, applyPreset } from './options/profiles.js';
export { conveyanceOf } from './options/profiles.js';
export type {
  AttestationConveyance,
  AuthenticatorAttachment,
  Hint,
  Requirement,
} from './options/types.js';
export { ATTACHMENTS, CONVEYANCES, HINTS, REQUIREMENTS } from './options/vocabulary.js';
export { isWithin } from './origins/origin-policy.js';
export { RELATED_LABELS, countLabels } from './origins/sites.js';
export { toParty, type Party } from './party.js';
export { readTime } from './records/time.js';
export { verifyRegistration } from './registration.js';
export { parseAttestationObject } from './response/attestation-object.js';
export {
  parseAssertion,
  parseAttestation,
  parseEnvelope,
  type Assertion,
  type CredentialEnvelope,
} from './response/credential-json.js';
export { defaultCounterChecker } from './steps/counter.js';
export { isHandleOf } from './steps/credential.js';
