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
export type { AccessRule } from './access/access-control.js';
export type { Attribute, VoteContext, Voter } from './access/attributes.js';
export type { WebauthnToken } from './access/token.js';
export type {
  BuilderContext,
  FailureContext,
  FailureHandler,
  OptionsBuilder,
  OptionsContext,
  OptionsHandler,
  SuccessContext,
  SuccessHandler,
} from './config/handlers.js';
export type {
  TenantOptions,
  TenantResolver,
  WebauthnOptions,
  WebauthnSettings,
} from './config/options.js';
export type { CreationProfileOptions, RequestProfileOptions } from './config/profiles.js';
export type { Slot } from './config/slots.js';
export type { EnrollmentLink } from './credentials/links.js';
export type { CredentialSummary } from './credentials/summary.js';
export type { Logger, WebauthnEvents } from './events.js';
export type { CeremonyResult } from './flows/call.js';
export type { Signal } from './flows/signals.js';
export type { Exchange, HttpRequest, HttpResponse } from './http/exchange.js';
export type { Refusal } from './http/refusal.js';
export type { Reply } from './http/reply.js';
export type { RateLimit, RateLimiter } from './limiting/rate-limiter.js';
export type { LoginFailure } from './logins/logins.js';
export type { ResolvedToken, TokenResolver } from './logins/stateless-logins.js';
export { LocalMetadata } from './metadata/local-metadata.js';
export { MetadataBlob, type MetadataBlobOptions } from './metadata/metadata-blob.js';
export type { MetadataSource } from './metadata/source.js';
export type { LoginRouteOptions } from './passport/form-login.js';
export type { AuditFinding } from './records/audit.js';
export type { ImportOptions, ImportReport } from './records/import.js';
export { WebauthnService } from './service.js';
export { MemoryOptionsStorage } from './store/memory-options-storage.js';
export { MemoryStore } from './store/memory-store.js';
export type { OptionsStorage } from './store/options-storage.js';
export type {
  AccountOutcome,
  AddConditions,
  AddOutcome,
  ChangeOutcome,
  CredentialUse,
  NewCredential,
  Owner,
  RegistrationEvidence,
  StoredCredential,
  StoredLink,
  WebauthnStore,
} from './store/store.js';
export {
  CurrentUserEntityGuesser,
  EnrollmentLinkUserEntityGuesser,
  RouteParamUserEntityGuesser,
  type GuesserContext,
  type UserEntityGuesser,
} from './users/guessers.js';
export { MemoryUserProvider, type MemoryUser } from './users/memory-user-provider.js';
export { UserEntityRepository } from './users/user-entity-repository.js';
export type { UserEntity } from './users/user-entity.js';
export {
  UsernameTakenError,
  type SignUpContext,
  type TenantContext,
  type UserDescription,
  type UserProvider,
} from './users/user-provider.js';
