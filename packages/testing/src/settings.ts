import type { CborInput } from './cbor.js';
import type { SigningKey } from './keys.js';

/** A credential that a `SoftwareAuthenticator` holds. Binary values are in base64url. */
export interface SoftwareCredential extends SigningKey {
  id: string;
  rpId: string;
  userHandle: string;
  /** The counter's last value. Change it to play a cloned or a much used key. */
  signCount: number;
}

/** Makes the attestation statement of a new credential. */
export type Attester = (input: {
  authenticatorData: Buffer;
  clientDataHash: Buffer;
  credential: SoftwareCredential;
}) => { format: string; statement: Map<string, CborInput> };

/** How a `SoftwareAuthenticator` and its browser behave. */
export interface AuthenticatorSettings {
  /** The origin of the page, such as `http://localhost:3000`. */
  origin: string;
  /** The COSE algorithm of new keys, whatever the options offer. Default: ES256. */
  algorithm?: number;
  /** The "user present" flag. Default: true. */
  userPresent?: boolean;
  /** The "user verified" flag, whatever the options require. Default: true. */
  userVerified?: boolean;
  /** Whether credentials can be synced. Default: false. */
  backupEligible?: boolean;
  /** Whether they are backed up now. Default: the same as `backupEligible`. */
  backupState?: boolean;
  /** Whether the counter rises at each assertion, or stays 0. Default: `rising`. */
  counter?: 'rising' | 'zero';
  /** The model, as a UUID. Default: all zeros. */
  aaguid?: string;
  /** What a registration reports as its transports. Default: `['internal']`. */
  transports?: string[];
  /** `self` is a `packed` statement signed by the new key. Default: `none`. */
  attestation?: 'none' | 'self' | Attester;
}

/** Changes to one response. It is still signed correctly, so it fails only the check it aims at. */
export interface ResponseOverrides extends Partial<AuthenticatorSettings> {
  /** The counter to report. An assertion leaves the held counter as it is. */
  signCount?: number;
  /** The RP ID whose hash is signed. */
  rpId?: string;
  /** For `create`, the new ID. For `get`, the held credential to sign with, allowed or not. */
  credentialId?: string;
  /** For `create`, the handle to keep. For `get`, the handle to report, or `null` for none. */
  userHandle?: string | null;
  /** Members to merge over the client data. */
  clientData?: Record<string, unknown>;
  /** Turns the client data's JSON into the text that is signed and sent. */
  clientDataJSON?: (json: string) => string;
  /** The browser's extension outputs. */
  clientExtensionResults?: Record<string, unknown>;
  /** The authenticator's extension outputs, which go into the signed data. */
  authenticatorExtensions?: Record<string, CborInput>;
}
