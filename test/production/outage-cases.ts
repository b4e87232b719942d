import { setTimeout } from 'node:timers/promises';
import { expect, it } from '@jest/globals';
import { outcomeOf } from '../support/answers.js';
import type { TestServer } from '../support/servers.js';
import type { Cluster } from './cluster.js';
import { Visitor, member } from './visitor.js';

/** Repeats a check until it passes, for up to 15 seconds. */
export async function eventually(check: () => Promise<unknown>) {
  for (const deadline = Date.now() + 15_000; Date.now() < deadline; await setTimeout(100)) {
    try {
      return await check();
    } catch {
      continue;
    }
  }
  return check();
}

/** Expects the whole of a 503 within 5 seconds, with no signal and no session in it. */
export async function expectUnavailable(send: () => Promise<{ status; body; headers }>) {
  const began = performance.now();
  const { status, body, headers } = await send();
  expect([status, body]).toEqual([
    503,
    { status: 'error', errorMessage: expect.any(String), errorCode: 'store_unavailable' },
  ]);
  expect(performance.now() - began).toBeLessThan(5000);
  expect(String(headers['set-cookie'])).not.toContain('connect.sid');
}

export function outageCases(cluster: Cluster, name: string, server: TestServer) {
  it.each([
    ['stopped', 'stop', 'start'],
    ['frozen', 'freeze', 'thaw'],
  ])(
    `answers 503 while ${name} is %s, lets nobody in, and then carries on`,
    async (state, begin, end) => {
      const { a, b } = cluster;
      const username = `${name} ${state}`;
      const resident = await member(a, username);
      const [returning, stranger, newcomer] = [resident.elsewhere(), new Visitor(), new Visitor()];
      const login = await returning.answer(a, '/login');
      const stepUp = await resident.answer(a, '/verify');
      const signUp = await newcomer.answer(b, '/register', { username: `new ${username}` });
      // In service, a passkey that was never registered gets the signal that deletes it.
      await stranger.answer(a, '/register', { username: 'never finished' });
      const unknown = await stranger.answer(a, '/login');

      await server[begin]();
      try {
        const requests = [
          () => new Visitor().post(a, '/login/options'),
          () => new Visitor().post(b, '/login/options', { username }),
          () => new Visitor().post(a, '/register/options', { username: 'another' }),
          () => returning.post(b, '/login', login),
          () => stranger.post(b, '/login', unknown),
          () => newcomer.post(a, '/register', signUp),
          () => resident.get(a, '/me'),
          () => resident.get(b, '/account'),
          () => resident.get(b, '/profile/security/devices'),
          () => resident.post(a, '/verify', stepUp),
        ];
        // More at once than a pool has connections.
        await Promise.all([...requests, ...requests, ...requests].map(expectUnavailable));
      } finally {
        await server[end]();
      }

      for (const instance of [a, b]) {
        await eventually(async () =>
          expect((await resident.get(instance, '/me')).status).toBe(200),
        );
        expect(outcomeOf(await resident.elsewhere().logIn(instance))).toBe('201');
      }
      for (const visitor of [returning, stranger, newcomer]) {
        expect(outcomeOf(await visitor.get(a, '/me'))).toBe('401 not_authenticated');
      }
      expect(outcomeOf(await newcomer.signUp(a, `new ${username}`, b))).toBe('201');
      const { body } = await stranger.logIn(a);
      expect(body.signals).toMatchObject([{ type: 'unknownCredential' }]);
    },
    90_000,
  );
}
