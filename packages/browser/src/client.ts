// What `/webauthn/client.js` serves: everything but the elements.
export {
  getCapabilities,
  hasImmediateLogin,
  isSupported,
  platformAuthenticatorName,
  type Capabilities,
} from './capabilities.js';
export type { CeremonyInput, CeremonyReply } from './ceremony.js';
export { WebauthnClientError, type ClientErrorCode } from './errors.js';
export {
  autofillAssertion,
  autofillLogin,
  getAssertion,
  login,
  logout,
  prefetchLogin,
  secondFactor,
  type LoginInput,
} from './login.js';
export {
  listPasskeys,
  removePasskey,
  renamePasskey,
  setPasskeyDisabled,
  type Passkey,
  type PasskeysInput,
} from './management.js';
export {
  addPasskey,
  getAttestation,
  prefetchRegistration,
  previewLink,
  redeemLink,
  register,
  upgradeToPasskey,
  type AddPasskeyInput,
  type RedeemLinkInput,
  type RegisterInput,
} from './registration.js';
export { configure, type CeremonyUrls, type ClientSettings, type Endpoints } from './settings.js';
export { passkeyFetch, stepUp } from './step-up.js';

// For the elements, which are served apart and must share this module's state.
/** @internal */
export { connected, overrides } from './page-state.js';
/** @internal */
export { endModalPrompt } from './prompt.js';
/** @internal */
export { settings } from './settings.js';
/** @internal */
export { callServer } from './step-up.js';
/** @internal */
export { isObject } from './transport.js';
