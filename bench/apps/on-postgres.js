import { Get, Req } from '@nestjs/common';
import { RedisStore } from 'connect-redis';
import { drizzle } from 'drizzle-orm/node-postgres';
import { createClient } from 'redis';
import { DrizzleStore } from '../../dist/esm/drizzle/src/index.js';
import { WebauthnModule } from '../../dist/esm/nest/src/index.js';
import { PrismaStore } from '../../dist/esm/prisma/src/index.js';
import { RedisOptionsStorage, RedisRateLimiter } from '../../dist/esm/redis/src/index.js';
import { TypeOrmStore } from '../../dist/esm/typeorm/src/index.js';
import { connect, usersIn } from '../lib/database.js';
import { connectPrisma } from '../lib/prisma.js';
import { relyingParty } from '../lib/product.js';
import { controllerOf, startNest } from './nest.js';
import { serve } from './serve.js';

const { DATABASE_URL, REDIS_URL, STORE = 'TypeOrmStore' } = process.env;
let statements = 0;
const db = await connect(DATABASE_URL);
db.logger.logQuery = (sql) => void (statements += sql.includes('webauthn_') ? 1 : 0);
const client = REDIS_URL && (await createClient({ url: REDIS_URL }).connect());

// Only the store differs: users are looked up through TypeORM in every case.
const STORES = {
  TypeOrmStore: () => new TypeOrmStore(db),
  PrismaStore: () => new PrismaStore(connectPrisma(DATABASE_URL), { dialect: 'postgres' }),
  DrizzleStore: () => new DrizzleStore(drizzle(DATABASE_URL)),
};

const passkeys = WebauthnModule.forRoot({
  relyingParty,
  userProvider: usersIn(db),
  store: STORES[STORE](),
  optionsStorage: client && new RedisOptionsStorage(client),
  rateLimit: { requests: 1e9, limiter: client && new RedisRateLimiter(client) },
});
const routes = controllerOf([[[Get('me')], Req(), (request) => request.user]]);
const app = await startNest(
  { imports: [passkeys], controllers: [routes] },
  client && new RedisStore({ client }),
);
serve(app.getHttpServer(), { statements: () => statements });
