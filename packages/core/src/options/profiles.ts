import { mergePolicies, needsAttestation, type AttestationPolicy } from '../attestation/policy.js';
import type { ExtensionInputs } from '../extensions/inputs.js';
import type { AttestationConveyance, AuthenticatorAttachment, Hint, Requirement } from './types.js';

/** What to ask of the browser at a login. */
export interface RequestProfile {
  /** Random bytes in the challenge, at least 16. Default: 32. */
  challengeLength?: number;
  /** How long the ceremony lasts, in milliseconds. Default: 300000. */
  timeout?: number;
  /** Whether a PIN or biometric is needed. Only `required` is enforced. Default: `preferred`. */
  userVerification?: Requirement;
  /** The kinds of authenticator to offer first. Default: none. */
  hints?: readonly Hint[];
  /** Extension inputs. Default: `credProps` at registration, none at login. */
  extensions?: ExtensionInputs;
}

/** What to ask of the browser at a registration. */
export interface CreationProfile extends RequestProfile {
  /** Starting values, which the other members override. */
  preset?: keyof typeof presets;
  /** COSE identifiers, best first: see `Algorithm`. Default: EdDSA, ES256, RS256. */
  algorithms?: readonly number[];
  /** Restricts the kind of authenticator. Default: any. */
  authenticatorAttachment?: AuthenticatorAttachment;
  /** Whether the credential can log in without a username. Default: `preferred`. */
  residentKey?: Requirement;
  /** How much attestation to ask for. Default: `none`, or `direct` if the policy needs a chain. */
  attestation?: AttestationConveyance;
  /** The statement formats to prefer. Default: no preference. */
  attestationFormats?: readonly string[];
  /** Which authenticators may register, laid over the relying party's `attestation`. */
  attestationPolicy?: AttestationPolicy;
}

/** Ready-made creation profiles. Name one as a profile's `preset`, or use it as the profile. */
export const presets = {
  /** A credential that logs in without a username. */
  passkey: { residentKey: 'required' },
  /** A roaming key, whose few slots for resident credentials are left free. */
  securityKey: { authenticatorAttachment: 'cross-platform', residentKey: 'discouraged' },
  /** The device's own authenticator, with its PIN or biometric. */
  platform: {
    authenticatorAttachment: 'platform',
    residentKey: 'required',
    userVerification: 'required',
  },
} as const;

export const DEFAULT_TIMEOUT = 5 * 60_000;
export const MIN_CHALLENGE_LENGTH = 16;

/** Folds a profile's preset into it. A member that is `undefined` does not override. */
export function applyPreset<Profile extends CreationProfile>(profile: Profile): Profile {
  if (!profile.preset) return profile;
  const preset: CreationProfile = presets[profile.preset];
  return {
    ...profile,
    authenticatorAttachment: profile.authenticatorAttachment ?? preset.authenticatorAttachment,
    residentKey: profile.residentKey ?? preset.residentKey,
    userVerification: profile.userVerification ?? preset.userVerification,
  };
}

/** Browsers strip the statement unless it is asked for, so a policy that needs one asks. */
export function conveyanceOf(
  profile: CreationProfile,
  own: AttestationPolicy,
): AttestationConveyance {
  const policy = mergePolicies(own, profile.attestationPolicy);
  return profile.attestation ?? (needsAttestation(policy) ? 'direct' : 'none');
}
