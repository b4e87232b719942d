import type { ExtensionInputs } from '../extensions/inputs.js';

/** How strongly something is asked for. */
export type Requirement = 'discouraged' | 'preferred' | 'required';
/** Built into the device, or roaming as a security key does. */
export type AuthenticatorAttachment = 'platform' | 'cross-platform';
/** How much attestation is asked for. */
export type AttestationConveyance = 'none' | 'indirect' | 'direct' | 'enterprise';
/** The kind of authenticator that the browser should offer first. */
export type Hint = 'security-key' | 'client-device' | 'hybrid';

/** Names a credential in an allow or exclude list. */
export interface CredentialDescriptor {
  type: 'public-key';
  id: string;
  transports?: string[];
}

/** The W3C's `PublicKeyCredentialCreationOptionsJSON`. */
export interface CreationOptions {
  /** The relying party. */
  rp: { id?: string; name: string };
  /** The account. Its `id` is the user handle, in base64url. */
  user: { id: string; name: string; displayName: string };
  /** Random bytes in base64url, for one response. */
  challenge: string;
  /** The accepted algorithms, best first. */
  pubKeyCredParams: { type: 'public-key'; alg: number }[];
  /** In milliseconds. */
  timeout?: number;
  /** An authenticator that holds one of these makes no other. */
  excludeCredentials?: CredentialDescriptor[];
  /** What the authenticator must be, and do. */
  authenticatorSelection?: {
    authenticatorAttachment?: AuthenticatorAttachment;
    residentKey?: Requirement;
    requireResidentKey?: boolean;
    userVerification?: Requirement;
  };
  /** The kinds of authenticator to offer first. */
  hints?: Hint[];
  /** How much the authenticator should say of its make. */
  attestation?: AttestationConveyance;
  /** The statement formats to prefer. */
  attestationFormats?: string[];
  /** What is asked of the extensions. */
  extensions?: ExtensionInputs;
}

/** The W3C's `PublicKeyCredentialRequestOptionsJSON`. */
export interface RequestOptions {
  /** Random bytes in base64url, for one response. */
  challenge: string;
  /** The domain that the passkey must be for. */
  rpId?: string;
  /** In milliseconds. */
  timeout?: number;
  /** The named user's credentials. If empty, any passkey for the site may answer. */
  allowCredentials?: CredentialDescriptor[];
  /** Only `required` is enforced. */
  userVerification?: Requirement;
  /** The kinds of authenticator to offer first. */
  hints?: Hint[];
  /** What is asked of the extensions. */
  extensions?: ExtensionInputs;
}
