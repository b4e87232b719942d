import { once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:net';
import { describe, expect, it } from '@jest/globals';
import { outcomeOf } from '../support/answers.js';
import { START_TIMEOUT } from '../support/example-process.js';
import { times, type Cluster } from './cluster.js';
import { eventually } from './outage-cases.js';
import { Visitor, member } from './visitor.js';

const BURST = 120;
const KILL_AFTER = 30;

/** These must run last: they leave the instances stopped. */
export function processCases(cluster: Cluster) {
  describe('the end of a process', () => {
    it(
      'loses no acknowledged account to kill -9, and leaves none without its passkey',
      async () => {
        const { a, b, at } = cluster;
        const visitors = Array.from({ length: BURST }, () => new Visitor());
        const bodies = await times(BURST, (i) =>
          visitors[i].answer(at(i), '/register', { username: `burst${i}` }),
        );
        const acknowledged: string[] = [];
        let next = 0;
        let killed;
        await times(16, async () => {
          while (!killed && next < BURST) {
            const i = next++;
            const reply = await visitors[i].post(at(i), '/register', bodies[i]).catch(() => null);
            if (reply?.status === 201) acknowledged.push(`burst${i}`);
            if (acknowledged.length < KILL_AFTER) continue;
            killed ??= Promise.all([a.stop('SIGKILL'), b.stop('SIGKILL')]);
          }
        });
        expect(await killed).toEqual(['SIGKILL', 'SIGKILL']);
        await Promise.all([a.start(), b.start()]);

        const rows = await cluster.query("SELECT name FROM users WHERE name LIKE 'burst%'");
        const kept = rows.map(({ name }) => name);
        expect(kept).toEqual(expect.arrayContaining(acknowledged));
        // Some were cut off on their way.
        expect(next).toBeGreaterThan(acknowledged.length);
        for (const [i, visitor] of visitors.slice(0, next).entries()) {
          const name = `burst${i}`;
          const browser = visitor.elsewhere();
          const login = outcomeOf(await browser.logIn(at(i)));
          if (kept.includes(name)) expect((await browser.get(a, '/me')).body.name).toBe(name);
          else {
            expect(login).toBe('401 credential_unknown');
            expect(outcomeOf(await new Visitor().signUp(b, name))).toBe('201');
          }
        }
      },
      START_TIMEOUT,
    );

    it('finishes a login in flight on SIGTERM, drops unused connections and exits', async () => {
      const { a, b } = cluster;
      const browser = (await member(a, 'last')).elsewhere();
      const body = JSON.stringify(await browser.answer(a, '/login'));
      const unused = connect(a.port, '127.0.0.1').resume();
      const dropped = once(unused, 'close');
      await once(unused, 'connect');
      const login = request(`${a.url}/login`, {
        method: 'POST',
        headers: {
          Cookie: browser.cookieHeader,
          'Content-Type': 'application/json',
          Expect: '100-continue',
        },
      });
      await once(login, 'continue');

      const exit = a.stop();
      await eventually(() => expect(new Visitor().get(a, '/health')).rejects.toThrow());
      const [reply] = await once(login.end(body), 'response');
      expect([reply.resume().statusCode, reply.headers.connection]).toEqual([201, 'close']);
      await dropped;
      expect(await exit).toBe(0);

      const Cookie = reply.headers['set-cookie'].map((line) => line.split(';')[0]).join('; ');
      expect((await new Visitor(undefined, { Cookie }).get(b, '/me')).body.name).toBe('last');
      expect(await b.stop('SIGINT')).toBe(0);
    });
  });
}
