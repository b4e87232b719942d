import {
  applyPreset,
  configurationError,
  presets,
  type CreationProfile,
  type RequestProfile,
} from '../../../core/src/internal.js';
import { ceremonyOf, type Endpoint } from './endpoints.js';

/** A request profile, and what clients may change in it. */
export interface RequestProfileOptions extends RequestProfile {
  /** Members that a client may set although the profile sets them. Default: none. */
  clientOverrides?: readonly ClientOverride[];
}

/** A creation profile, and what clients may change in it. */
export interface CreationProfileOptions extends CreationProfile, RequestProfileOptions {
  /** Lets a logged-in user's browser create a passkey unprompted, as after a password. Default: false. */
  conditionalCreate?: boolean;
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

const resolved = new WeakMap<Endpoint, CreationProfileOptions>();

/** Finds the profile that an endpoint names. */
export function profileOf(options: ProfileOptions, endpoint: Endpoint): CreationProfileOptions {
  let profile = resolved.get(endpoint);
  if (!profile) resolved.set(endpoint, (profile = findProfile(options, endpoint)));
  return profile;
}

function findProfile(options: ProfileOptions, endpoint: Endpoint): CreationProfileOptions {
  const { profile = 'default' } = endpoint;
  const ceremony = ceremonyOf(endpoint);
  if (typeof profile !== 'string') return applyPreset(profile);
  const list = ceremony === 'registration' ? 'creationProfiles' : 'requestProfiles';
  const known = new Map<string, CreationProfileOptions>(
    Object.entries({ default: {}, ...(ceremony === 'registration' && presets), ...options[list] }),
  );
  const found = known.get(profile);
  if (found) return applyPreset(found);
  const names = [...known.keys()].join(', ');
  throw configurationError(
    `${endpoint.key}.profile`,
    `unknown profile "${profile}". Add it to ${list}, or use: ${names}.`,
  );
}
