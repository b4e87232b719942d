import { Logger } from '@nestjs/common';
import { RedisStore } from 'connect-redis';
import { createClient, type RedisClientType } from 'redis';
import type { DataSource } from 'typeorm';
import { Installation } from './database/installation.entity.js';
import { openDatabase } from './database/open-database.js';
import { portalSchema } from './database/schema.js';
import { DatabaseSessions, sessionSchema } from './sessions/database-sessions.js';
import type { Sessions } from './sessions/timed-session-store.js';
import type { Settings } from './settings.js';

/** All the state that instances share. */
export interface Backends {
  database: DataSource;
  redis?: RedisClientType;
  sessions: Sessions;
  sessionSecret: string;
  /** Closes all but `database`, which Nest closes. */
  close(): unknown;
}

/** Fails if Redis cannot be reached now. Later it reconnects for as long as it takes. */
async function connectRedis(url: string): Promise<RedisClientType> {
  let state: 'new' | 'up' | 'down' = 'new';
  const redis: RedisClientType = createClient({
    url,
    // A queued command would run long after its request was refused.
    disableOfflineQueue: true,
    socket: { reconnectStrategy: (_, cause) => (state === 'new' ? cause : 250) },
  });
  redis.on('ready', () => (state = 'up'));
  redis.on('error', (error) => {
    if (state !== 'up') return;
    state = 'down';
    new Logger('Redis').error(`The connection was lost: ${String(error)}`);
  });
  await redis.connect();
  return redis;
}

export async function openBackends(settings: Settings): Promise<Backends> {
  const database = await openDatabase(settings.database, portalSchema);
  const installation = await database.manager.findOneByOrFail(Installation, {
    id: Installation.ID,
  });
  const shared = { database, sessionSecret: settings.sessionSecret ?? installation.sessionSecret };

  if (settings.redisUrl) {
    const redis = await connectRedis(settings.redisUrl);
    const sessions = new RedisStore({ client: redis, prefix: 'portal:session:' });
    return { ...shared, redis, sessions, close: () => redis.destroy() };
  }
  const own = await openDatabase(settings.database, sessionSchema);
  return { ...shared, sessions: new DatabaseSessions(own), close: () => own.destroy() };
}
