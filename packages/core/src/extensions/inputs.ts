/** One or two salts for the PRF extension, in base64url. */
export interface PrfSalts {
  first: string;
  second?: string;
}

/** The levels of `credProtect`, weakest first. The authenticator numbers them from 1. */
export const PROTECTION_POLICIES = [
  'userVerificationOptional',
  'userVerificationOptionalWithCredentialIDList',
  'userVerificationRequired',
] as const;

/** When an authenticator may reveal and use a credential. */
export type ProtectionPolicy = (typeof PROTECTION_POLICIES)[number];

/** Extension inputs in their JSON form, with binary values in base64url. Other names pass through. */
export interface ExtensionInputs {
  /** Login: the U2F AppID. The relying party's `appId` sets it. */
  appid?: string;
  /** Registration: the U2F AppID. The relying party's `appId` sets it. */
  appidExclude?: string;
  /** Registration: asks whether the credential logs in without a username. */
  credProps?: boolean;
  /** Derives secrets in the browser. They never reach the server. */
  prf?: { eval?: PrfSalts; evalByCredential?: Record<string, PrfSalts> };
  /** `support` at registration; `read` or `write` at login. */
  largeBlob?: { support?: 'required' | 'preferred'; read?: boolean; write?: string };
  /** Registration: the `credProtect` level. */
  credentialProtectionPolicy?: ProtectionPolicy;
  /** Registration: has the browser refuse an authenticator that lacks that level. */
  enforceCredentialProtectionPolicy?: boolean;
  /** Registration: asks for the shortest PIN that the authenticator accepts. */
  minPinLength?: boolean;
  /** Registration: a few bytes to keep with the credential. */
  credBlob?: string;
  /** Login: reads those bytes back. */
  getCredBlob?: boolean;
  /** Registration: asks for a credential that supports `hmac-secret`. */
  hmacCreateSecret?: boolean;
  /** Asks how the user was verified. */
  uvm?: boolean;
  [custom: string]: unknown;
}
