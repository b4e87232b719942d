import { RateLimiterRedis } from 'rate-limiter-flexible';
import { flexibleLimiter, type RateLimit, type RateLimiter } from '../../server/src/internal.js';
import {
  DEFAULT_PREFIX,
  checkClient,
  checkConnected,
  isNodeRedis,
  type RedisClient,
  type RedisOptions,
} from './client.js';

/**
 * Counts requests in Redis, so that all instances share each client's allowance.
 *
 * @example
 * rateLimit: { limiter: new RedisRateLimiter(client) }
 */
export class RedisRateLimiter implements RateLimiter {
  readonly #client: RedisClient;
  readonly #limiter: RateLimiter;

  constructor(client: RedisClient, { prefix = DEFAULT_PREFIX }: RedisOptions = {}) {
    checkClient('rateLimit.limiter', client);
    const store = {
      storeClient: client,
      useRedisPackage: isNodeRedis(client),
      keyPrefix: `${prefix}rate`,
    };
    this.#client = client;
    this.#limiter = flexibleLimiter((limit) => new RateLimiterRedis({ ...store, ...limit }));
  }

  async consume(client: string, limit: RateLimit): Promise<number> {
    checkConnected(this.#client);
    return this.#limiter.consume(client, limit);
  }
}
