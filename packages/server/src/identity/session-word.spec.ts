import { promisify } from 'node:util';
import { describe, expect, it } from '@jest/globals';
import { WebauthnError } from '../../../core/src/internal.js';
import { Browser, HOME, logIn, startSite } from '../../../../test/support/site.js';
import { holdsId } from './vouching.js';

const OUT = 'not_authenticated';
const JUNK = { 'x-key': 'junk' };
const renew = ({ session }) => promisify(session.regenerate).call(session);
const memberAt = async (browser) => {
  const { code, body } = await browser.get('/member');
  return body.user?.id ?? code;
};

const inSession = ({ session }) => ({ userId: session.userId });
/** Each finds `session.userId`, unless the client sends `JUNK`. */
const RESOLVERS = {
  'takes a key first': (request) => (request.headers['x-key'] ? null : inSession(request)),
  'throws if it finds no key': (request) =>
    request.session.userId ? inSession(request) : JSON.parse(request.headers['x-key']),
  'needs a header': (request) =>
    request.headers.host && !request.headers['x-key'] ? inSession(request) : null,
};

async function start(resolveToken, more = {}) {
  const onSuccess = ({ request, user }) => void (request.session.userId = user.id);
  const firewall = { tokenResolver: { resolveToken }, successHandler: { onSuccess } };
  const site = await startSite({ firewall, hasPassport: false, ...more });
  site.route('/as/:id', ({ session, params }) => void (session.userId = params.id));
  site.route('/leave', ({ session }) => void delete session.userId);
  site.route('/renew{/:id}', async (request) => {
    await renew(request);
    request.session.userId = request.params.id;
  });
  const device = await site.passkeyOf('ada');
  const browser = await site.loggedIn(device);
  expect(await memberAt(browser)).toBe('ada');
  const revoke = () =>
    site.service.removeCredential('ada', device.key, { ...HOME, allowLastRemoval: true });
  const stored = () => JSON.parse(Object.values(site.sessions.sessions).at(-1) ?? '{}');
  return { ...site, browser, revoke, stored };
}

describe.each(Object.entries(RESOLVERS))('with a resolver that %s', (_, resolveToken) => {
  it.each([
    ['/user', 'server', false],
    ['/user', 'server', true],
    ['/user', 'cookie', false],
    ['/user', 'cookie', true],
    ['/renew/ada', 'server', false],
    ['/renew/ada', 'server', true],
  ])('junk at %s sheds no tie of a %s session (Passport: %p)', async (path, keeps, hasPassport) => {
    const { browser, revoke } = await start(resolveToken, { keeps, hasPassport });
    await browser.with(JUNK).get(path);
    expect([await memberAt(browser.at('example.org')), await memberAt(browser)]).toEqual([
      OUT,
      'ada',
    ]);
    await revoke();
    expect(await memberAt(browser)).toBe(OUT);
  });

  it.each(['/user', '/renew/bob'])('junk, and then %s, hide no stand-in', async (path) => {
    const { browser, users } = await start(resolveToken);
    await browser.get('/as/bob');
    await browser.with(JUNK).get('/user');
    await browser.get(path);
    expect(await memberAt(browser)).toBe('bob');
    await users.remove(await users.findById('ada'));
    expect([await memberAt(browser.with(JUNK)), await memberAt(browser)]).toEqual([OUT, OUT]);
  });

  it("ties the next user's login to nobody who has logged out", async () => {
    const { browser, revoke } = await start(resolveToken);
    await browser.get('/renew');
    await browser.get('/renew/bob');
    await revoke();
    expect(await memberAt(browser)).toBe('bob');
  });

  it.each(['server', 'cookie'])(
    'ends a %s session that names its user after another logs in',
    async (keeps) => {
      const { browser, route, users } = await start(resolveToken, { keeps, hasPassport: true });
      route('/sso', async (request) =>
        logIn(request, await users.findById('bob'), { keepSessionInfo: true }),
      );
      await browser.get('/sso');
      expect([await memberAt(browser), await memberAt(browser)]).toEqual([OUT, OUT]);
    },
  );
});

describe('a logout that only deletes the user', () => {
  it.each([
    ['takes a key first', undefined],
    ['needs a header', expect.objectContaining({ state: 'lapsed', token: null })],
  ])('leaves no proof with a resolver that %s', async (name, record) => {
    const { browser, stored } = await start(RESOLVERS[name]);
    await browser.get('/leave');
    expect(stored().webauthn).toEqual(record);
    await browser.get('/as/ada');
    expect([await memberAt(browser), await browser.token()]).toEqual(['ada', null]);
  });
});

it('keeps the proof of a session that names its user, whatever else the client sends', async () => {
  const { browser } = await start(RESOLVERS['takes a key first']);
  await browser.with(JUNK).get('/user');
  expect(await browser.token()).toMatchObject({ userVerified: true });
});

it.each([
  ['takes a key first', '/renew'],
  ['needs a header', '/out'],
])('leaves no record with a resolver that %s, after a logout by %s', async (name, path) => {
  const { browser, route, stored } = await start(RESOLVERS[name], { hasPassport: true });
  route('/out', async (request) => {
    await promisify(request.logOut).call(request);
    request.session.flash = 'Goodbye';
  });
  await browser.get(path);
  expect(stored().webauthn).toBeUndefined();
});

it('lets a user stand in for the one who was logged in before them', async () => {
  const { browser, route, users } = await start(inSession, { hasPassport: true });
  route('/sso', async (request) => {
    await logIn(request, await users.findById('root'));
    request.session.userId = 'root';
  });
  await browser.get('/sso');
  await browser.get('/as/ada');
  expect(await memberAt(browser)).toBe('ada');
});

it('keeps a write that overlaps two first requests of a password login', async () => {
  const { route, sessions, stored } = await start(inSession);
  route('/cart', ({ session, sessionID }) => {
    const data = JSON.parse(sessions.sessions[sessionID]);
    sessions.set(sessionID, { ...data, webauthn: { ...data.webauthn, id: 'another' } });
    session.items = 1;
  });
  const browser = new Browser();
  for (const path of ['/renew/bob', '/member', '/cart']) await browser.get(path);
  expect(stored().items).toBe(1);
});

describe.each(['server', 'cookie'])('a %s session', (keeps) => {
  it('stays tied while the resolver misses its user for a time', async () => {
    let isSuspended = false;
    const resolveToken = (request) => (isSuspended ? null : inSession(request));
    const { browser, revoke } = await start(resolveToken, { keeps });
    isSuspended = true;
    expect(await memberAt(browser)).toBe(OUT);
    await revoke();
    isSuspended = false;
    expect(await memberAt(browser)).toBe(OUT);
  });

  it('stays tied through a screen lock, also one that renews it', async () => {
    const resolveToken = (request) => (request.session.isLocked ? null : inSession(request));
    const { browser, route } = await start(resolveToken, { keeps });
    route('/lock', async (request) => {
      await renew(request);
      Object.assign(request.session, { userId: 'ada', isLocked: true });
    });
    route('/unlock', ({ session }) => void delete session.isLocked);
    for (const path of ['/lock', '/user', '/unlock']) await browser.get(path);
    expect([await memberAt(browser.at('example.org')), await memberAt(browser)]).toEqual([
      OUT,
      'ada',
    ]);
  });

  it.each(['before', 'after'])('gives no life to a copy that lapses %s a logout', async (when) => {
    const { browser } = await start(RESOLVERS['needs a header'], { keeps });
    const copy = browser.copy();
    if (when === 'before') await copy.with(JUNK).get('/user');
    await browser.post('/logout');
    if (when === 'after') await copy.with(JUNK).get('/user');
    expect(await memberAt(copy)).toBe(OUT);
  });

  it('gives no proof to a copy from before it lapsed', async () => {
    const { browser } = await start(RESOLVERS['needs a header'], { keeps });
    const copy = browser.copy();
    await browser.get('/leave');
    await browser.get('/user');
    expect([await copy.token(), await memberAt(copy)]).toEqual([null, OUT]);
  });

  it('ends with the account of a user who chooses another by a header', async () => {
    const resolveToken = ({ session, headers }) => ({
      userId: session.userId && (headers['x-as'] ?? session.userId),
    });
    const { browser, users } = await start(resolveToken, { keeps });
    expect(await memberAt(browser.with({ 'x-as': 'bob' }))).toBe('bob');
    await users.remove(await users.findById('ada'));
    expect(await memberAt(browser.with({ 'x-as': 'bob' }))).toBe(OUT);
  });

  it('works with a resolver that refuses a request with no host', async () => {
    const resolveToken = (request) => {
      if (!request.headers.host) throw new WebauthnError('tenant_unknown');
      return inSession(request);
    };
    const { browser } = await start(resolveToken, { keeps });
    expect(await browser.token()).toMatchObject({ userVerified: true });
  });
});

it('keeps the ties of a passkey login that is renewed before the resolver has named it', async () => {
  const resolveToken = (request) => (request.headers['x-device'] ? inSession(request) : null);
  const onSuccess = ({ request, user }) => void (request.session.userId = user.id);
  const firewall = { tokenResolver: { resolveToken }, successHandler: { onSuccess } };
  const { route, loggedIn, passkeyOf } = await startSite({ firewall, hasPassport: false });
  route('/renew', (request) => renew(request).then(() => void (request.session.userId = 'ada')));
  const browser = await loggedIn(await passkeyOf('ada'));
  await browser.get('/renew');
  expect(await memberAt(browser.with({ 'x-device': '1' }).at('example.org'))).toBe(OUT);
});

it('is not written back over a login that has lapsed on another instance', async () => {
  const { browser, route, sessions, stored } = await start(RESOLVERS['needs a header']);
  route('/slow', ({ session, sessionID }) => {
    const { cookie, webauthn } = stored();
    sessions.set(sessionID, { cookie, webauthn: { ...webauthn, state: 'lapsed', stamp: 'new' } });
    session.items = 1;
  });
  await browser.get('/slow');
  expect(stored().userId).toBeUndefined();
});

describe("a renewal for another user than the resolver's", () => {
  it('is a new login', async () => {
    const { browser, revoke } = await start(RESOLVERS['needs a header']);
    await browser.get('/renew/bob');
    await revoke();
    expect(await memberAt(browser)).toBe('bob');
  });

  it('keeps the ties if the session has acted for them since it lapsed', async () => {
    const { browser, revoke } = await start(RESOLVERS['needs a header']);
    await browser.with(JUNK).get('/as/bob');
    await browser.get('/renew/bob');
    await revoke();
    expect(await memberAt(browser)).toBe(OUT);
  });
});

it('lets a bearer token in after a logout that the resolver answers by throwing', async () => {
  const resolveToken = (request) =>
    request.session.userId ? inSession(request) : JSON.parse(request.headers.authorization);
  const { browser } = await start(resolveToken);
  await browser.get('/renew');
  expect(await memberAt(browser.bearing({ userId: 'ada' }))).toBe('ada');
});

it.each([
  [{ userId: 7 }, true],
  [{ cart: [{ owner: '7' }] }, true],
  [{ userId: 77, flag: true }, false],
  [{ passport: { user: 7 }, webauthn: { userId: '7' }, cookie: { originalMaxAge: 7 } }, false],
  [{ userId: { toString: () => '7' } }, false],
  [undefined, false],
])('finds the id 7 in the session %j: %p', (session, expected) => {
  expect(holdsId(session, '7')).toBe(expected);
});
