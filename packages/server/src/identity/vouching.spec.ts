import { promisify } from 'node:util';
import { describe, expect, it } from '@jest/globals';
import { HOME, startSite } from '../../../../test/support/site.js';

const OUT = 'not_authenticated';
const renew = ({ session }) => promisify(session.regenerate).call(session);
const codeAt = async (browser) => (await browser.get('/member')).code;

const byHost = {
  resolveToken: ({ session, headers }) => ({ userId: session.userId, rpId: headers.host.trim() }),
  onSuccess: ({ request, user }) => void (request.session.userId = user.id),
};

/** The resolver misses the user `banned`, and anyone behind a screen lock. */
async function start(more = {}) {
  const resolveToken = ({ session: { userId, isLocked } }) =>
    isLocked || userId === 'banned' ? null : { userId };
  const onSuccess = ({ request, user }) => void (request.session.userId = user.id);
  const firewall = { tokenResolver: { resolveToken }, successHandler: { onSuccess } };
  const site = await startSite({ firewall, hasPassport: false, ...more });
  site.route('/as/:id', ({ session, params }) => void (session.userId = params.id));
  site.route('/note', ({ session }) => void (session.seenBy = session.userId));
  site.route('/leave', ({ session }) => void delete session.userId);
  const device = await site.passkeyOf('root');
  const browser = await site.loggedIn(device);
  const visit = async (...paths) => {
    for (const path of paths) await browser.get(path);
  };
  const revoke = () =>
    site.service.removeCredential('root', device.key, { ...HOME, allowLastRemoval: true });
  const stored = () => JSON.parse(Object.values(site.sessions.sessions).at(-1) ?? '{}');
  await visit('/member');
  return { ...site, browser, visit, revoke, stored };
}

describe.each(['server', 'cookie'])(
  "a %s session that keeps its user's id elsewhere too",
  (keeps) => {
    it('stays tied to a stand-in who meets a user whom the resolver misses', async () => {
      const { browser, visit, revoke } = await start({ keeps });
      await visit('/note', '/as/bob', '/member', '/member', '/as/banned', '/as/root');
      expect(await codeAt(browser)).toBe('ok');
      await revoke();
      expect(await codeAt(browser)).toBe(OUT);
    });

    it("drops the next user's step-up at their logout", async () => {
      const { browser, visit, passkeyOf } = await start({ keeps });
      await visit('/note', '/leave', '/user', '/as/bob', '/member');
      expect((await browser.prove('/step-up', await passkeyOf('bob'))).code).toBe('ok');
      await visit('/leave', '/user', '/as/bob');
      expect([await codeAt(browser), await browser.token()]).toEqual(['ok', null]);
    });

    it.each(['first', 'second'])('ends a copy from before its %s logout', async (which) => {
      const { browser, visit } = await start({ keeps });
      const first = browser.copy();
      await visit('/note', '/as/bob', '/member', '/leave', '/user', '/as/bob', '/member');
      const second = browser.copy();
      await visit('/leave', '/user');
      expect(await codeAt({ first, second }[which])).toBe(OUT);
    });
  },
);

it.each([
  ['a logout', (session) => delete session.userId, {}],
  ['a screen lock', (session) => (session.isLocked = true), { userId: 'root', isLocked: true }],
])('stores %s after which the request asks the module again', async (_, change, kept) => {
  const { route, service, visit, stored } = await start();
  route('/out', async (request) => {
    change(request.session);
    await service.getToken(request);
  });
  await visit('/out');
  const { userId, isLocked } = stored();
  expect({ userId, isLocked }).toEqual(kept);
});

it.each([
  ["the resolver's user", {}, (session, id) => (session.userId = id)],
  [
    "Passport's id",
    { firewall: {}, hasPassport: true },
    (session, user) => (session.passport = { user }),
  ],
])('keeps the ties of a stand-in who returns by a renewal and %s', async (_, more, seat) => {
  const { browser, route, visit, revoke } = await start(more);
  route('/bob', ({ session }) => void seat(session, 'bob'));
  route('/back', async (request) => void (await renew(request), seat(request.session, 'root')));
  await visit('/bob', '/member', '/back');
  expect(await codeAt(browser)).toBe('ok');
  await revoke();
  expect(await codeAt(browser)).toBe(OUT);
});

it("ends a cookie's copies at a logout, though its browser sends no further request", async () => {
  const { browser, visit, revoke } = await start({ keeps: 'cookie' });
  const copy = browser.copy();
  await visit('/leave');
  expect(await codeAt(copy)).toBe(OUT);
  await visit('/user', '/as/bob');
  await revoke();
  expect(await codeAt(browser)).toBe('ok');
});

it('stores what a request writes after it has saved its logout', async () => {
  const { route, visit, stored } = await start();
  route('/out', async ({ session }) => {
    delete session.userId;
    await promisify(session.save).call(session);
    session.flash = 'Goodbye';
  });
  await visit('/out');
  expect(stored().flash).toBe('Goodbye');
});

it('lets a user in again after the one who replaced their login has left', async () => {
  const { browser, visit, passkeyOf } = await start();
  await browser.prove('/login', await passkeyOf('bob'));
  await visit('/note', '/leave', '/as/root');
  expect(await codeAt(browser)).toBe('ok');
});

describe.each([
  ["Passport's", { firewall: {}, hasPassport: true }],
  ["a resolver's", {}],
  [
    "a resolver's that reads the host",
    { firewall: { tokenResolver: byHost, successHandler: byHost } },
  ],
])('a cookie with %s login', (_, more) => {
  it.each([
    ['replaces the session', (request) => (request.session = { flash: 'Goodbye' }), OUT],
    ['deletes the user', ({ session }) => delete session.userId && delete session.passport, OUT],
    ['keeps the user', (request) => (request.session = { ...request.session, items: 1 }), 'ok'],
  ])('has its copies judged at once after a route that %s', async (_, change, code) => {
    const { browser, route, visit } = await start({ keeps: 'cookie', ...more });
    route('/out', (request) => void change(request));
    const copy = browser.copy();
    await visit('/out');
    expect(await codeAt(copy)).toBe(code);
  });
});

it('gives no life to a cookie whose slow request changes its user during a logout', async () => {
  const { browser, route, visit } = await start({ keeps: 'cookie' });
  const copy = browser.copy();
  route('/slow', ({ session }) => visit('/leave').then(() => void (session.userId = 'bob')));
  await copy.get('/slow');
  expect(await codeAt(copy)).toBe(OUT);
});

it("keeps the proof of a login whose handler replaces the cookie's session", async () => {
  const onSuccess = ({ request, user }) => void (request.session = { userId: user.id });
  const firewall = { tokenResolver: byHost, successHandler: { onSuccess } };
  const { browser } = await start({ keeps: 'cookie', hasPassport: true, firewall });
  expect(await browser.token()).toMatchObject({ userVerified: true });
});

it("takes no flash that is read from a cookie's session for a logout", async () => {
  const tokenResolver = { resolveToken: ({ session }) => ({ userId: session.passport?.user }) };
  const firewall = { tokenResolver };
  const { browser, route, visit } = await start({ keeps: 'cookie', hasPassport: true, firewall });
  route('/flash', ({ session }) => void (session.flash = 'Saved'));
  route('/read', ({ session }) => void delete session.flash);
  await visit('/flash', '/read');
  expect(await browser.token()).toMatchObject({ userVerified: true });
});
