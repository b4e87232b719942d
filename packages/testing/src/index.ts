export type { CborInput } from './cbor.js';
export type { ContractCase } from './contract/case.js';
export { optionsStorageContract } from './contract/options-storage.js';
export { storeContract } from './contract/store.js';
export {
  addPasskey,
  logIn,
  signUp,
  verify,
  type AddPasskeyOptions,
  type FlowOptions,
  type LogInOptions,
  type SignUpOptions,
  type TestAgent,
  type TestResponse,
  type VerifyOptions,
} from './http-flows.js';
export type {
  Attester,
  AuthenticatorSettings,
  ResponseOverrides,
  SoftwareCredential,
} from './settings.js';
export {
  SoftwareAuthenticator,
  type AuthenticationJson,
  type RegistrationJson,
} from './software-authenticator.js';
export {
  VirtualAuthenticator,
  type ChromiumPage,
  type VirtualCredential,
  type VirtualDevice,
} from './virtual-authenticator.js';
