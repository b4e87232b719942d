import { randomBytes } from 'node:crypto';
import { beforeAll, describe, expect, it } from '@jest/globals';
import { outcomeOf } from '../support/answers.js';
import { tally, times, type Cluster } from './cluster.js';
import { Visitor, member } from './visitor.js';

const RACERS = 20;

/** These must run first, while there is no account. */
export function raceCases(cluster: Cluster) {
  /** Opens a ceremony for each racer, then posts all the responses at once, to both instances. */
  async function race(path: string, prepare: (visitor: Visitor, index: number) => Promise<object>) {
    const visitors = Array.from({ length: RACERS }, () => new Visitor());
    const bodies = await times(RACERS, (i) => prepare(visitors[i], i));
    const replies = await times(RACERS, (i) => visitors[i].post(cluster.at(i), path, bodies[i]));
    return { visitors, replies, winner: visitors[replies.findIndex((one) => one.status === 201)] };
  }
  const signUpRace = (name: (index: number) => string, overrides = {}) =>
    race('/register', (visitor, i) =>
      visitor.answer(cluster.at(i + 1), '/register', { username: name(i) }, overrides),
    );
  const usersLike = (pattern: string) =>
    cluster.query(`SELECT id FROM users WHERE canonical_name LIKE '${pattern}'`);

  describe('races', () => {
    let founders, admins: Visitor[];
    beforeAll(async () => {
      founders = await signUpRace((i) => `founder${i}`);
      const accounts = await times(RACERS, (i) => founders.visitors[i].get(cluster.a, '/me'));
      admins = founders.visitors.filter((_, i) => accounts[i].body.roles?.includes('ROLE_ADMIN'));
    }, 60_000);

    it('makes one admin of the first accounts, made at the same moment', () => {
      expect(tally(founders.replies)).toEqual({ 201: RACERS });
      expect(admins).toHaveLength(1);
    });

    it('finishes on one instance what began on the other, and shares the login', async () => {
      const { a, b } = cluster;
      const ada = new Visitor();
      expect(outcomeOf(await ada.signUp(a, 'Ada 🔑', b))).toBe('201');
      expect((await ada.get(a, '/me')).body.name).toBe('Ada 🔑');

      const later = ada.elsewhere();
      expect(outcomeOf(await later.logIn(b, a))).toBe('201');
      expect((await later.get(b, '/me')).body).toMatchObject({ userVerified: true });

      const copy = new Visitor(undefined, { Cookie: later.cookieHeader });
      await later.post(b, '/logout');
      expect(outcomeOf(await copy.get(a, '/me'))).toBe('401 not_authenticated');
    });

    it('keeps apart names that differ by an accent', async () => {
      await member(cluster.a, 'rene');
      const accented = await member(cluster.b, 'rené');
      expect((await accented.get(cluster.a, '/me')).body.name).toBe('rené');
    });

    it('accepts exactly one of 100 simultaneous submissions of an assertion', async () => {
      const visitor = new Visitor();
      // With a counter, a second use would be refused even if the ceremony let it through.
      await visitor.signUp(cluster.a, 'replayed');
      visitor.authenticator.counter = 'zero';
      const browser = visitor.elsewhere();
      const assertion = await browser.answer(cluster.a, '/login');
      const replies = await times(100, (i) => browser.post(cluster.at(i), '/login', assertion));
      expect(tally(replies)).toEqual({ 201: 1, '401 ceremony_unknown': 99 });
    });

    it('gives a username to one of those who race for it', async () => {
      const { replies, winner } = await signUpRace((i) => (i % 3 ? 'wanted' : 'WANTED'));
      expect(tally(replies)).toEqual({ 201: 1, '409 username_taken': RACERS - 1 });
      expect(await usersLike('wanted')).toHaveLength(1);
      expect(outcomeOf(await winner.elsewhere().logIn(cluster.b))).toBe('201');
    });

    it('gives a credential ID to one sign-up, and leaves the others no account', async () => {
      const credentialId = randomBytes(32).toString('base64url');
      const { replies, winner } = await signUpRace((i) => `claimant${i}`, { credentialId });
      expect(tally(replies)).toEqual({ 201: 1, '409 credential_taken': RACERS - 1 });
      expect(await usersLike('claimant%')).toHaveLength(1);
      expect(outcomeOf(await winner.elsewhere().logIn(cluster.b))).toBe('201');
    });

    it('lets one of those who race for an enrolment link use it', async () => {
      const owner = await member(cluster.a, 'locked-out');
      const [{ id }] = await usersLike('locked-out');
      const link = await admins[0].post(cluster.b, `/admin/security/user/${id}/links`);
      const token = link.body.url.split('#token=')[1];
      const { replies, winner } = await race('/enrol', async (visitor, i) => ({
        ...(await visitor.answer(cluster.at(i + 1), '/enrol', { token })),
        token,
      }));
      expect(tally(replies)).toEqual({ 201: 1, '403 link_invalid': RACERS - 1 });
      const { body } = await owner.get(cluster.b, '/profile/security/devices');
      expect(body.credentials).toHaveLength(2);
      expect(outcomeOf(await winner.elsewhere().logIn(cluster.b))).toBe('201');
    });

    it('never lowers a counter when logins race', async () => {
      const { authenticator } = await member(cluster.a, 'counted');
      const stored = 'SELECT MAX(sign_count) AS highest FROM webauthn_credentials';
      for (const highest of [1000, 2000, 3000]) {
        // The highest goes first, so that every later write could lower it.
        const { replies } = await race('/login', (visitor, i) => {
          visitor.authenticator = authenticator;
          return visitor.answer(cluster.at(i), '/login', {}, { signCount: highest - i });
        });
        expect(outcomeOf(replies[0])).toBe('201');
        expect(['201', '401 counter_refused']).toEqual(
          expect.arrayContaining(Object.keys(tally(replies))),
        );
        expect(Number((await cluster.query(stored))[0].highest)).toBe(highest);
      }
    });
  });
}
