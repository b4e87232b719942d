import { describe, expect, it } from '@jest/globals';
import { outcomeOf } from '../support/answers.js';
import { useCluster } from './cluster.js';
import { expectUnavailable } from './outage-cases.js';
import { processCases } from './process-cases.js';
import { raceCases } from './race-cases.js';
import { member } from './visitor.js';

describe('two portals on one SQLite file', () => {
  const cluster = useCluster(() => ({}));
  raceCases(cluster);

  it('answers 503 while another process holds the write lock, and then carries on', async () => {
    const { a, b } = cluster;
    const resident = await member(a, 'locked');
    const returning = resident.elsewhere();
    const login = await returning.answer(a, '/login');
    const blocker = await cluster.connect();
    await blocker.query('BEGIN IMMEDIATE');
    try {
      // One for each instance: the driver blocks its process while it waits.
      await Promise.all([
        expectUnavailable(() => returning.post(a, '/login', login)),
        expectUnavailable(() => resident.post(b, '/verify/options')),
      ]);
    } finally {
      await blocker.query('ROLLBACK');
      await blocker.destroy();
    }
    expect(outcomeOf(await returning.get(a, '/me'))).toBe('401 not_authenticated');
    expect(outcomeOf(await returning.elsewhere().signUp(a, 'unlocked', b))).toBe('201');
    expect(outcomeOf(await returning.logIn(b, a))).toBe('201');
  });

  processCases(cluster);
});
