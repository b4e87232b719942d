/** How many requests a client may make in how long a window. */
export interface RateLimit {
  /** Default: 600. */
  requests: number;
  /** Default: 60. */
  seconds: number;
}

/** Counts the requests of each client. */
export interface RateLimiter {
  /**
   * Counts one request of `client`, which names an address or an account. Returns 0 if it may pass,
   * and otherwise the milliseconds to wait.
   */
  consume(client: string, limit: RateLimit): Promise<number>;
}
