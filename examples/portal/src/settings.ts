import { isIP } from 'node:net';
import { resolve } from 'node:path';

/** What the portal reads from its environment. */
export interface Settings {
  host: string;
  port: number;
  /** The address that people open. Its host name is the RP ID. */
  origin: URL;
  database: DatabaseLocation;
  redisUrl: string | undefined;
  sessionSecret: string | undefined;
  /** For Express: how many proxies stand in front, or their addresses. */
  trustProxy: number | string;
  /** Requests a minute for each client, logged in or not, or 0 for no limit. */
  rateLimit: number;
}

export type DatabaseLocation =
  { type: 'postgres' | 'mysql' | 'mariadb'; url: string } | { type: 'sqlite'; folder: string };

/** How long a database or Redis may take to answer, in milliseconds. */
export const STORE_TIMEOUT = 3000;

const isCount = (text: string): boolean => /^\d{1,9}$/.test(text);
const isProxy = (text: string): boolean =>
  ['loopback', 'linklocal', 'uniquelocal'].includes(text.trim()) ||
  isIP(text.trim().replace(/\/.*/, '')) !== 0;
const schemeOf = (url: string): string => (URL.canParse(url) ? new URL(url).protocol : '');

// The URLs may hold passwords, so no message repeats them.

function locateDatabase({ DATABASE_URL: url, DATA_DIR }: NodeJS.ProcessEnv): DatabaseLocation {
  if (!url) return { type: 'sqlite', folder: resolve(DATA_DIR || 'data') };
  const scheme = schemeOf(url);
  if (scheme === 'postgres:' || scheme === 'postgresql:') return { type: 'postgres', url };
  if (scheme === 'mysql:') return { type: 'mysql', url };
  if (scheme === 'mariadb:') return { type: 'mariadb', url };
  throw new Error('DATABASE_URL must be a postgres://, mysql:// or mariadb:// URL.');
}

function locateRedis({ REDIS_URL: url }: NodeJS.ProcessEnv): string | undefined {
  if (!url) return undefined;
  if (['redis:', 'rediss:'].includes(schemeOf(url))) return url;
  throw new Error('REDIS_URL must be a redis:// or rediss:// URL.');
}

export function loadSettings(given: NodeJS.ProcessEnv): Settings {
  // A file saved on Windows ends each value with a carriage return. A secret is taken as it is.
  const trimmed = Object.entries(given).map(([name, value]) => [name, value?.trim()] as const);
  const env = {
    ...given,
    ...Object.fromEntries(trimmed.filter(([name]) => name !== 'SESSION_SECRET')),
  };
  const port = Number(env.PORT || 3000);
  if (!Number.isInteger(port) || port < 1 || port > 65535) {
    throw new Error(`PORT must be a number from 1 to 65535, not "${env.PORT}".`);
  }
  const origin = env.ORIGIN || `http://localhost:${port}`;
  if (/[\s,;]|.:\/\/.*:\/\//.test(origin)) {
    throw new Error(`ORIGIN must be one address, not "${origin}".`);
  }
  if (!/^https?:\/\//.test(origin) || !URL.canParse(origin)) {
    throw new Error(`ORIGIN must be an address such as "https://example.com", not "${origin}".`);
  }
  const rateLimit = env.RATE_LIMIT || '600';
  if (!isCount(rateLimit)) {
    throw new Error(`RATE_LIMIT must be requests a minute, or 0 for none, not "${rateLimit}".`);
  }
  const trustProxy = env.TRUST_PROXY || '0';
  // Trusting every hop would let a client choose its own address.
  if (!isCount(trustProxy) && !trustProxy.split(',').every(isProxy)) {
    throw new Error('TRUST_PROXY must be the number of proxies, or a list of their addresses.');
  }
  return {
    host: env.HOST || '127.0.0.1',
    port,
    origin: new URL(origin),
    database: locateDatabase(env),
    redisUrl: locateRedis(env),
    sessionSecret: env.SESSION_SECRET || undefined,
    trustProxy: isCount(trustProxy) ? Number(trustProxy) : trustProxy,
    rateLimit: Number(rateLimit),
  };
}
