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
  rp: { id?: string; name: string };
  user: { id: string; name: string; displayName: string };
  challenge: string;
  pubKeyCredParams: { type: 'public-key'; alg: number }[];
  timeout?: number;
  excludeCredentials?: CredentialDescriptor[];
  authenticatorSelection?: {
    authenticatorAttachment?: AuthenticatorAttachment;
    residentKey?: Requirement;
    requireResidentKey?: boolean;
    userVerification?: Requirement;
  };
  hints?: Hint[];
  attestation?: AttestationConveyance;
  attestationFormats?: string[];
  extensions?: ExtensionInputs;
}

/** The W3C's `PublicKeyCredentialRequestOptionsJSON`. */
export interface RequestOptions {
  challenge: string;
  rpId?: string;
  timeout?: number;
  allowCredentials?: CredentialDescriptor[];
  userVerification?: Requirement;
  hints?: Hint[];
  extensions?: ExtensionInputs;
}
