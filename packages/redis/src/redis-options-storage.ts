import type { OptionsStorage } from '../../server/src/index.js';
import {
  DEFAULT_PREFIX,
  checkClient,
  checkConnected,
  isNodeRedis,
  type RedisClient,
  type RedisOptions,
} from './client.js';

/**
 * Keeps pending ceremonies in Redis 6.2 or later, which expires them.
 *
 * @example
 * optionsStorage: new RedisOptionsStorage(client)
 */
export class RedisOptionsStorage implements OptionsStorage {
  readonly #client: RedisClient;
  readonly #prefix: string;

  constructor(client: RedisClient, { prefix = DEFAULT_PREFIX }: RedisOptions = {}) {
    checkClient('optionsStorage', client);
    this.#client = client;
    this.#prefix = `${prefix}ceremony:`;
  }

  async saveCeremony(key: string, ceremony: string, discardAt: number): Promise<void> {
    const client = this.#client;
    checkConnected(client);
    // A lifetime, not a date, so that the two clocks need not agree.
    const lifetime = Math.max(1, Math.ceil(discardAt - Date.now()));
    const entry = [this.#prefix + key, lifetime, ceremony] as const;
    await (isNodeRedis(client) ? client.pSetEx(...entry) : client.psetex(...entry));
  }

  async takeCeremony(key: string): Promise<string | null> {
    const client = this.#client;
    checkConnected(client);
    const name = this.#prefix + key;
    const found = await (isNodeRedis(client) ? client.getDel(name) : client.getdel(name));
    return typeof found === 'string' || Buffer.isBuffer(found) ? found.toString() : null;
  }
}
