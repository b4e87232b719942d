import { configurationError, isObject } from '../../core/src/internal.js';

/** What is used of an `ioredis` client or cluster. */
interface IoRedis {
  status: string;
  getdel(key: string): Promise<unknown>;
  psetex(key: string, milliseconds: number, value: string): Promise<unknown>;
}

/** What is used of a `redis` client or cluster. */
interface NodeRedis {
  isReady?: boolean;
  getDel(key: string): Promise<unknown>;
  pSetEx(key: string, milliseconds: number, value: string): Promise<unknown>;
}

/** A client of `ioredis` or `redis`. The app connects and closes it. */
export type RedisClient = IoRedis | NodeRedis;

/** What everything that is kept in Redis takes. */
export interface RedisOptions {
  /** Goes before every key. Apps that share a server need different ones. Default: `webauthn:`. */
  prefix?: string;
}

export const DEFAULT_PREFIX = 'webauthn:';

export function checkClient(key: string, client: unknown): void {
  if (isObject(client) && ('getDel' in client || 'getdel' in client)) return;
  throw configurationError(key, 'give it a client of ioredis or redis.');
}

export function isNodeRedis(client: RedisClient): client is NodeRedis {
  return 'getDel' in client;
}

/** A client without its connection would queue commands, and run them long after their refusal. */
export function checkConnected(client: RedisClient): void {
  const isDown = isNodeRedis(client)
    ? client.isReady === false
    : ['close', 'reconnecting', 'end'].includes(client.status);
  if (isDown) throw new Error('The Redis client is not connected.');
}
