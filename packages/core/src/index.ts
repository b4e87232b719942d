export type { AuthenticationResult } from './authentication.js';
export type {
  AssertableRecord,
  AttestationSummary,
  AttestationType,
  CredentialRecord,
} from './credential-record.js';
export { WebauthnError, type WebauthnErrorCode } from './errors.js';
export { Algorithm } from './keys/algorithms.js';
export type { StartAuthentication, StartRegistration } from './options/build.js';
export { presets, type CreationProfile, type RequestProfile } from './options/profiles.js';
export type { CreationOptions, ExtensionInputs, RequestOptions } from './options/types.js';
export type { RelyingPartyOptions } from './party.js';
export type { RegistrationResult } from './registration.js';
export {
  RelyingParty,
  type FinishAuthentication,
  type FinishRegistration,
} from './relying-party.js';
export type { CounterChecker, CounterReading, CounterVerdict } from './steps/counter.js';
