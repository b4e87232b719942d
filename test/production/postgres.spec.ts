import { describe, expect, it } from '@jest/globals';
import { outcomeOf } from '../support/answers.js';
import { POSTGRES, describeWithServer } from '../support/servers.js';
import { useCluster } from './cluster.js';
import { expectUnavailable, outageCases } from './outage-cases.js';
import { processCases } from './process-cases.js';
import { raceCases } from './race-cases.js';
import { member } from './visitor.js';

describeWithServer(POSTGRES, 'two portals on PostgreSQL', (postgres) => {
  const cluster = useCluster(() => ({ DATABASE_URL: postgres.url }));
  raceCases(cluster);

  describe('outages', () => {
    outageCases(cluster, 'PostgreSQL', postgres);

    it('answers 503 to a login that gets as far as saving its session', async () => {
      const browser = (await member(cluster.a, 'unsaved')).elsewhere();
      const database = await cluster.connect();
      try {
        await database.transaction(async (blocker) => {
          await blocker.query('LOCK TABLE sessions IN EXCLUSIVE MODE');
          await expectUnavailable(() => browser.logIn(cluster.a));
        });
      } finally {
        await database.destroy();
      }
      expect(outcomeOf(await browser.get(cluster.b, '/me'))).toBe('401 not_authenticated');
    });
  });

  it('ends a session that has expired', async () => {
    const visitor = await member(cluster.a, 'expired');
    await cluster.query('UPDATE sessions SET expires_at = 1');
    expect(outcomeOf(await visitor.get(cluster.b, '/me'))).toBe('401 not_authenticated');
  });

  processCases(cluster);
});
