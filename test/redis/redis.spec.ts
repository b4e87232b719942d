import { afterAll, beforeAll, beforeEach, describe, expect, it } from '@jest/globals';
import { Redis } from 'ioredis';
import { RedisOptionsStorage, RedisRateLimiter } from 'nestjs-webauthn/redis';
import { logIn, optionsStorageContract } from 'nestjs-webauthn/testing';
import { createClient } from 'redis';
import { outcomeOf } from '../support/answers.js';
import { startApp } from '../support/app.js';
import { REDIS, describeWithServer } from '../support/servers.js';

const ignore = () => {};
const CLIENTS = {
  ioredis: async (url) => new Redis(url).on('error', ignore),
  redis: (url) => createClient({ url }).on('error', ignore).connect(),
};
const inAMinute = () => Date.now() + 60_000;
const ask = async (app) => outcomeOf(await app.browser().post('/login/options'));

/** Waits for a state that comes by itself. The test's own time-out bounds the wait. */
async function until(holds) {
  while (!(await holds())) await new Promise((resolve) => setTimeout(resolve, 20));
}

it.each([RedisOptionsStorage, RedisRateLimiter])('%p refuses a URL as its client', (Class) => {
  expect(() => new Class('redis://localhost' as never)).toThrow('a client of ioredis or redis');
});

describeWithServer(REDIS, 'Redis', (server) => {
  describe.each(Object.keys(CLIENTS))('through %s', (name) => {
    let one, two, inspector;
    beforeAll(async () => {
      [one, two] = [await CLIENTS[name](server.url), await CLIENTS[name](server.url)];
      inspector = await CLIENTS.ioredis(server.url);
    });
    beforeEach(() => inspector.flushall());
    afterAll(() => Promise.all([one, two, inspector].map((client) => client.quit())));

    for (const { name, run } of optionsStorageContract) {
      it(name, () => run(new RedisOptionsStorage(one)));
    }

    it('gives a ceremony to one of 100 takers on two connections', async () => {
      const storages = [one, two].map((client) => new RedisOptionsStorage(client));
      await storages[0].saveCeremony('key', 'text', inAMinute());
      const takes = Array.from({ length: 100 }, (_, i) => storages[i % 2].takeCeremony('key'));
      expect((await Promise.all(takes)).filter(Boolean)).toEqual(['text']);
    });

    it('leaves it to Redis to drop an abandoned ceremony', async () => {
      const storage = new RedisOptionsStorage(one);
      await storage.saveCeremony('long', 'text', inAMinute());
      await storage.saveCeremony('short', 'text', Date.now() + 50);
      await storage.saveCeremony('past', 'text', Date.now() - 1000);
      await until(async () => (await inspector.dbsize()) === 1);
      const left = await inspector.pttl('webauthn:ceremony:long');
      expect(left).toBeGreaterThan(30_000);
      expect(left).toBeLessThanOrEqual(60_000);
    });

    it('keeps apps with different prefixes apart', async () => {
      await new RedisOptionsStorage(one, { prefix: 'a:' }).saveCeremony('key', 'text', inAMinute());
      expect(await new RedisOptionsStorage(one, { prefix: 'b:' }).takeCeremony('key')).toBeNull();
      for (const prefix of ['a:', 'b:']) {
        const limiter = new RedisRateLimiter(one, { prefix });
        expect(await limiter.consume('client', { requests: 1, seconds: 60 })).toBe(0);
      }
    });

    it('finishes on one app, once, a login that began on another', async () => {
      const first = await startApp({ optionsStorage: new RedisOptionsStorage(one) });
      const { store, users: userProvider } = first;
      const optionsStorage = new RedisOptionsStorage(two);
      const second = await startApp({ store, userProvider, optionsStorage });
      const { authenticator } = await first.member('ada');

      const { body, headers } = await first.browser().post('/login/options');
      expect(await inspector.keys('webauthn:ceremony:*')).toHaveLength(1);
      const cookie = headers['set-cookie'][0].split(';')[0];
      const assertion = authenticator.get(body);
      const finish = (agent) => agent.post('/login').set('Cookie', cookie).send(assertion);
      const agent = second.browser();
      await finish(agent).expect(201);
      expect((await agent.get('/me')).body.user.name).toBe('ada');
      expect(outcomeOf(await finish(first.browser()))).toBe('401 ceremony_unknown');
    });

    it('shares one allowance between two apps, for one window', async () => {
      const start = (client) =>
        startApp({ rateLimit: { requests: 5, limiter: new RedisRateLimiter(client) } });
      const apps = [await start(one), await start(two)];
      const outcomes = await Promise.all(Array.from({ length: 8 }, (_, i) => ask(apps[i % 2])));
      expect(outcomes.sort()).toEqual([
        ...Array(5).fill('200'),
        ...Array(3).fill('429 rate_limited'),
      ]);
      const { headers } = await apps[0].browser().post('/login/options');
      expect(Number(headers['retry-after'])).toBeGreaterThan(30);
      expect(await inspector.ttl('webauthn:rate:127.0.0.1')).toBeGreaterThan(30);
    });

    it('answers 503 while Redis is stopped, and logs in again once it is back', async () => {
      const storing = await startApp({ optionsStorage: new RedisOptionsStorage(one) });
      const counting = await startApp({ rateLimit: { limiter: new RedisRateLimiter(two) } });
      const { authenticator } = await storing.member('ada');
      await server.stop();
      const outcomes = [await ask(storing), await ask(counting)];
      await server.start();
      expect(outcomes).toEqual(['503 store_unavailable', '503 store_unavailable']);
      await until(async () => (await ask(storing)) === '200' && (await ask(counting)) === '200');
      expect((await logIn(storing.browser(), authenticator)).status).toBe(201);
    });
  });
});
