import { DEFAULT_RESPONSE_LIMITS, type ResponseLimits } from '../../../core/src/internal.js';
import type { RateLimit, RateLimiter } from '../contracts/rate-limiter.js';
import type { Slot } from './slots.js';

/** Bounds on what clients may send and keep. */
export interface Limits extends ResponseLimits {
  /** The credentials of one user, up to 64: Chromium refuses longer lists. Default: 64. */
  credentialsPerUser: number;
  /** The characters in a username or display name. Default: 256. */
  nameLength: number;
  /** The characters in a label. Default: 100. */
  labelLength: number;
  /** The characters in each of a sign-up's `fields`. Default: 256. */
  fieldLength: number;
  /**
   * How long a store, the user provider, the user checker or a rate limiter may take to answer, in
   * milliseconds. After that, the request gets 503 `store_unavailable`. Default: 4000.
   */
  storeTimeout: number;
}

export const DEFAULT_LIMITS: Limits = {
  ...DEFAULT_RESPONSE_LIMITS,
  credentialsPerUser: 64,
  nameLength: 256,
  labelLength: 100,
  fieldLength: 256,
  storeTimeout: 4000,
};

export function withDefaultLimits(given: Partial<Limits> = {}): Limits {
  const set = Object.entries(given).filter(([, value]) => value !== undefined);
  return { ...DEFAULT_LIMITS, ...Object.fromEntries(set) };
}

/** How often one address may call the firewall, and one account or address a controller. */
export interface RateLimitOptions extends Partial<RateLimit> {
  /** Where requests are counted. Default: in this process. */
  limiter?: Slot<RateLimiter>;
}
