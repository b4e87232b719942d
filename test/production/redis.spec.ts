import { describe, expect, it } from '@jest/globals';
import { Redis } from 'ioredis';
import { POSTGRES, REDIS, describeWithServer } from '../support/servers.js';
import { tally, times, useCluster } from './cluster.js';
import { outageCases } from './outage-cases.js';
import { processCases } from './process-cases.js';
import { raceCases } from './race-cases.js';
import { Visitor, member } from './visitor.js';

describeWithServer(POSTGRES, 'two portals on PostgreSQL', (postgres) => {
  describeWithServer(REDIS, 'and Redis', (redis) => {
    const servers = () => ({ DATABASE_URL: postgres.url, REDIS_URL: redis.url });

    describe('under load', () => {
      const cluster = useCluster(servers);
      raceCases(cluster);

      it('keeps ceremonies and sessions in Redis, each with an expiry', async () => {
        await (await member(cluster.a, 'cached')).answer(cluster.a, '/verify');
        const client = new Redis(redis.url);
        try {
          for (const pattern of ['webauthn:ceremony:*', 'portal:session:*']) {
            const [key] = await client.keys(pattern);
            expect(await client.ttl(key)).toBeGreaterThan(0);
          }
        } finally {
          client.disconnect();
        }
        expect(await cluster.query('SELECT 1 FROM webauthn_ceremonies')).toEqual([]);
      });

      describe('outages', () => {
        outageCases(cluster, 'Redis', redis);
      });
      processCases(cluster);
    });

    describe('behind a proxy', () => {
      const cluster = useCluster(() => ({ ...servers(), TRUST_PROXY: '1', RATE_LIMIT: '5' }));

      it('gives each client one allowance across both instances', async () => {
        for (const client of ['192.0.2.1', '192.0.2.2']) {
          const replies = await times(12, (i) => {
            // Only the last address is the proxy's word.
            const headers = { 'X-Forwarded-For': `198.51.100.${i}, ${client}` };
            return new Visitor(undefined, headers).post(cluster.at(i), '/login/options');
          });
          expect(tally(replies)).toEqual({ 200: 5, '429 rate_limited': 7 });
        }
      });
    });
  });
});
