export type { RedisClient, RedisOptions } from './client.js';
export { RedisOptionsStorage } from './redis-options-storage.js';
export { RedisRateLimiter } from './redis-rate-limiter.js';
