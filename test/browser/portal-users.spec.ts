import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { Visitor, member } from '../production/visitor.js';
import { outcomeOf } from '../support/answers.js';
import { START_TIMEOUT, startPortal } from '../support/portal-process.js';
import { MARIADB, POSTGRES, describeWithServer } from '../support/servers.js';

const PEOPLE = [
  ['100%', '100%'],
  ['a_b', 'a_b'],
  ['axb', 'axb'],
  ['back\\slash', 'back\\slash'],
  ["o'hara!", "o'hara!"],
  ['Émile🔑', 'Zola'],
  ['gh', 'Grace Hopper'],
  ['oz', 'Özge 5%'],
];

function userCases(settings) {
  let portal, admin;
  const invite = (name, by = admin) => by.post(portal, '/admin/invitations', { name });
  const search = (query, by = admin) =>
    by.get(portal, `/admin/security/user/-/devices?${new URLSearchParams(query)}`);
  const namesOf = ({ body }) => body.users.map(({ name }) => name);

  beforeAll(async () => {
    portal = await startPortal(settings());
    admin = await member(portal, 'root');
    for (const [username, displayName] of PEOPLE) {
      const visitor = new Visitor();
      const answer = await visitor.answer(portal, '/register', { username, displayName });
      await visitor.post(portal, '/register', answer);
    }
  }, START_TIMEOUT);

  afterAll(() => portal?.close());

  it.each([
    ['%', ['100%', 'oz']],
    ['_', ['a_b']],
    ['A_B', ['a_b']],
    ['\\', ['back\\slash']],
    ['!', ["o'hara!"]],
    ["'", ["o'hara!"]],
    ['éMILE', ['Émile🔑']],
    ['🔑', ['Émile🔑']],
    ['🔒', []],
    ['e hOPP', ['gh']],
    ['Özge', ['oz']],
    [':name', []],
  ])('takes %s as text to search names and display names for', async (text, names) => {
    expect(namesOf(await search({ search: text }))).toEqual(names);
  });

  it('does not fail on a search for a character that no name can hold', async () => {
    expect((await search({ search: 'a\0b' })).status).toBeLessThan(500);
  });

  it('pages through matches, and finds nobody after an id that cannot be', async () => {
    const crowd = Array.from({ length: 23 }, (_, index) => `crowd-${index}`);
    for (const name of crowd) await invite(name);
    const first = await search({ search: 'crowd' });
    const second = await search({ search: 'crowd', after: first.body.after });
    expect([...namesOf(first), ...namesOf(second)]).toEqual(crowd);
    expect(second.body.after).toBeNull();
    for (const after of ['x', '-1', '99999999999']) {
      expect(namesOf(await search({ search: '', after }))).toEqual([]);
      expect((await admin.get(portal, `/admin/users/${after}`)).status).toBe(404);
    }
  });

  it('lets only a verified admin search or invite', async () => {
    const unverified = admin.elsewhere();
    const answer = await unverified.answer(portal, '/login', {}, { userVerified: false });
    await unverified.post(portal, '/login', answer);
    for (const [by, outcome] of [
      [new Visitor(), '401 not_authenticated'],
      [await member(portal, 'plain'), '403 access_denied'],
      [unverified, '403 verification_required'],
    ]) {
      expect(outcomeOf(await search({ search: '' }, by))).toBe(outcome);
      expect(outcomeOf(await invite('uninvited', by))).toBe(outcome);
    }
    const form = await fetch(`${portal.url}/admin/invitations`, {
      method: 'POST',
      headers: { Cookie: admin.cookieHeader },
      body: new URLSearchParams({ name: 'uninvited' }),
    });
    expect(form.status).toBe(415);
    expect(namesOf(await search({ search: 'uninvited' }))).toEqual([]);
  });

  it.each([
    ['a missing', undefined, /enter a username/],
    ['a blank', '  ', /enter a username/],
    ['a list for a', ['ada'], /enter a username/],
    ['a control character in a', 'a\0b', /character that cannot/],
    ['too long a', 'x'.repeat(257), /at most 256/],
  ])('refuses to invite with %s name', async (_, name, message) => {
    const { status, body } = await invite(name);
    expect([status, body.message]).toEqual([400, expect.stringMatching(message)]);
  });

  it('gives a name to only one of the invitations that race for it', async () => {
    const replies = await Promise.all(['zoë', ' ZOË ', 'zoe\u0308'].map((name) => invite(name)));
    expect(replies.map(({ status }) => status).sort()).toEqual([201, 409, 409]);
  });

  it('keeps an invited account from a sign-up, even one that began before it', async () => {
    const other = new Visitor();
    const early = await other.answer(portal, '/register', { username: 'Guest' });
    expect((await invite('guest')).status).toBe(201);
    expect(outcomeOf(await other.post(portal, '/register', early))).toBe('409 username_taken');
    const late = await other.post(portal, '/register/options', { username: 'GUEST' });
    expect(outcomeOf(late)).toBe('409 username_taken');
  });
}

describe("the portal's users on SQLite", () => userCases(() => ({})));
describeWithServer(POSTGRES, "the portal's users on PostgreSQL", (server) =>
  userCases(() => ({ DATABASE_URL: server.url })),
);
describeWithServer(MARIADB, "the portal's users on MariaDB", (server) =>
  userCases(() => ({ DATABASE_URL: server.url })),
);
