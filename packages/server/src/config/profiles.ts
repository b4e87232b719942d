import type { CreationProfile, RequestProfile } from '../../../core/src/internal.js';

/** A request profile, and what clients may change in it. */
export interface RequestProfileOptions extends RequestProfile {
  /** Members that a client may set although the profile sets them. Default: none. */
  clientOverrides?: readonly ClientOverride[];
}

/** A creation profile, and what clients may change in it. */
export interface CreationProfileOptions extends CreationProfile, RequestProfileOptions {
  /**
   * Lets a logged-in user's browser create a passkey unprompted, as after a password login. With
   * `always`, every enrolment of their own is conditional, for clients that do not say so. It
   * cannot stand beside `userVerification: 'required'`. Default: false.
   */
  conditionalCreate?: boolean | 'always';
}

export const CLIENT_OVERRIDES = [
  'authenticatorAttachment',
  'hints',
  'residentKey',
  'extensions',
] as const;

/** A member of a profile that clients can be allowed to set. */
export type ClientOverride = (typeof CLIENT_OVERRIDES)[number];

/** The named profiles. */
export interface ProfileOptions {
  /** What to ask for at registrations, by name. The presets' names are known too. */
  creationProfiles?: Record<string, CreationProfileOptions>;
  /** What to ask for at logins, by name. */
  requestProfiles?: Record<string, RequestProfileOptions>;
}
