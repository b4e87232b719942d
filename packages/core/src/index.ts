export type { AndroidStatusList } from './attestation/android-policy.js';
export type { AttestationFormat, Statement, VerifiedStatement } from './attestation/format.js';
export type {
  MetadataEntry,
  MetadataRepository,
  MetadataStatement,
  StatusReport,
} from './attestation/metadata.js';
export type {
  AttestationOptions,
  AttestationPolicy,
  AttestationReading,
} from './attestation/policy.js';
export type { RevocationOptions } from './attestation/revocation.js';
export type { CertificationLevel } from './attestation/status.js';
export type { AuthenticationResult } from './authentication.js';
export type {
  AssertableRecord,
  AttestationSummary,
  AttestationType,
  CredentialRecord,
} from './credential-record.js';
export { WebauthnError, type WebauthnErrorCode } from './errors.js';
export type { ExtensionOutputChecker, ExtensionReading } from './extensions/checker.js';
export type { ExtensionInputs } from './extensions/inputs.js';
export type { ExtensionOutputs } from './extensions/outputs.js';
export { Algorithm } from './keys/algorithms.js';
export type { StartAuthentication, StartRegistration } from './options/build.js';
export { presets, type CreationProfile, type RequestProfile } from './options/profiles.js';
export type { CreationOptions, RequestOptions } from './options/types.js';
export type { RelyingPartyOptions } from './party.js';
export { fromDjangoAllauth } from './records/django-allauth.js';
export { fromKeycloak } from './records/keycloak.js';
export { fromLaragear } from './records/laragear.js';
export { fromSimpleWebAuthn } from './records/simplewebauthn.js';
export { fromSpringSecurity } from './records/spring-security.js';
export { fromSpatie, fromSymfonyRecord, fromSymfonyRow } from './records/symfony.js';
export { fromU2f } from './records/u2f.js';
export type { RegistrationResult } from './registration.js';
export {
  RelyingParty,
  type FinishAuthentication,
  type FinishRegistration,
} from './relying-party.js';
export type { CounterChecker, CounterReading, CounterVerdict } from './steps/counter.js';
