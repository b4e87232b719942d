// The public names that the Nest and Express faces share.
export {
  Algorithm,
  WebauthnError,
  fromSimpleWebAuthn,
  fromSymfonyRecord,
  fromSymfonyRow,
  fromU2f,
  presets,
  type AttestationFormat,
  type AttestationPolicy,
  type AttestationReading,
  type CounterChecker,
  type CounterReading,
  type CounterVerdict,
  type CreationOptions,
  type CredentialRecord,
  type ExtensionInputs,
  type ExtensionOutputChecker,
  type ExtensionOutputs,
  type ExtensionReading,
  type MetadataEntry,
  type MetadataStatement,
  type RequestOptions,
  type WebauthnErrorCode,
} from '../../core/src/index.js';
export type {
  AccessRule,
  TenantOptions,
  WebauthnOptions,
  WebauthnSettings,
} from './config/options.js';
export type { CreationProfileOptions, RequestProfileOptions } from './config/profiles.js';
export type {
  CreationControllerOptions,
  CredentialsControllerOptions,
  LinksControllerOptions,
  RequestControllerOptions,
} from './config/route-options.js';
export type { Slot } from './config/slots.js';
export type { WebauthnEvents } from './contracts/events.js';
export type { Exchange, HttpRequest, HttpResponse } from './contracts/exchange.js';
export type { GuesserContext, UserEntityGuesser } from './contracts/guesser.js';
export type {
  BuilderContext,
  CeremonyResult,
  FailureContext,
  FailureHandler,
  OptionsBuilder,
  OptionsContext,
  OptionsHandler,
  SuccessContext,
  SuccessHandler,
} from './contracts/handlers.js';
export type { Logger } from './contracts/logger.js';
export type { MetadataSource } from './contracts/metadata-source.js';
export type { OptionsStorage } from './contracts/options-storage.js';
export type { RateLimit, RateLimiter } from './contracts/rate-limiter.js';
export type { Refusal } from './contracts/refusal.js';
export type { Reply, Signal } from './contracts/reply.js';
export type {
  AccountOutcome,
  AddConditions,
  AddOutcome,
  BatchOutcome,
  ChangeOutcome,
  CredentialCorrection,
  CredentialUse,
  Disabler,
  SignUpControl,
  StateChange,
  NewCredential,
  Owner,
  RegistrationEvidence,
  StoredCredential,
  StoredLink,
  WebauthnStore,
} from './contracts/store.js';
export type { TenantResolver } from './contracts/tenant.js';
export type {
  ResolvedToken,
  ResumedLogin,
  TokenResolver,
  WebauthnToken,
} from './contracts/token.js';
export {
  LoginRefusedError,
  type UserCheckContext,
  type UserChecker,
} from './contracts/user-checker.js';
export { UserEntityRepository, type UserEntity } from './contracts/user-entity.js';
export {
  SignUpRefusedError,
  UsernameTakenError,
  type SignUpContext,
  type SignUpInput,
  type SearchContext,
  type TenantContext,
  type UserDescription,
  type UserProvider,
} from './contracts/user-provider.js';
export type { Attribute, VoteContext, Voter } from './contracts/voter.js';
export type { AuditFinding } from './credentials/audit.js';
export type { ImportOptions } from './credentials/import-row.js';
export type { ImportProgress, ImportReport } from './credentials/import-report.js';
export type { EnrollmentLink } from './credentials/links.js';
export { readRows } from './credentials/rows/read-rows.js';
export type { CredentialSummary } from './credentials/summary.js';
export { ownPasskeys } from './http/own-passkeys.js';
export type { LoginRouteOptions } from './http/passport/form-login.js';
export type { LoginFailure } from './identity/logins.js';
export { WebauthnService } from './service.js';
export { MemoryOptionsStorage } from './store/memory-options-storage.js';
export { MemoryStore } from './store/memory-store.js';
export {
  CurrentUserEntityGuesser,
  EnrollmentLinkUserEntityGuesser,
  RouteParamUserEntityGuesser,
} from './users/guessers.js';
export { MemoryUserProvider, type MemoryUser } from './users/memory-user-provider.js';
