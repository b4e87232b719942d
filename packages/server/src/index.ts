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
