import { RateLimiterRes, type RateLimiterAbstract } from 'rate-limiter-flexible';

/** How many requests a client may make in how long a window. */
export interface RateLimit {
  /** Default: 600. */
  requests: number;
  /** Default: 60. */
  seconds: number;
}

/** Counts the requests of each client. */
export interface RateLimiter {
  /** Counts one request. Returns 0 if it may pass, and otherwise the milliseconds to wait. */
  consume(client: string, limit: RateLimit): Promise<number>;
}

/** Makes a limiter of `rate-limiter-flexible` for a number of points in a duration. */
type Maker = (options: { points: number; duration: number }) => RateLimiterAbstract;

/** Counts with `rate-limiter-flexible`. */
export function flexibleLimiter(make: Maker): RateLimiter {
  const limiters = new WeakMap<RateLimit, RateLimiterAbstract>();
  return {
    async consume(client, limit) {
      const limiter =
        limiters.get(limit) ?? make({ points: limit.requests, duration: limit.seconds });
      limiters.set(limit, limiter);
      try {
        await limiter.consume(client);
        return 0;
      } catch (refusal) {
        if (refusal instanceof RateLimiterRes) return Math.max(1, refusal.msBeforeNext);
        throw refusal;
      }
    },
  };
}
