import { describe, expect, it } from '@jest/globals';
import { startRuntime } from '../../../../test/support/runtime.js';
import { Browser, HOME, startSite } from '../../../../test/support/site.js';
import { CurrentUserEntityGuesser, RouteParamUserEntityGuesser } from '../users/guessers.js';
import { adminEndpointOf, servesAdmin } from './admin.js';

const SEARCH = '/users/-/passkeys?search=';
const marked = (admin) => ({ endpoints: { 'credentials.admin': { admin } } });

async function start(options = marked(true)) {
  const site = await startSite(options);
  return { ...site, admin: await site.loggedIn('root') };
}

describe("an admin's search", () => {
  it('shows ids and names alone, and only to an admin', async () => {
    const { admin, loggedIn } = await start();
    const { users, after, exact } = (await admin.get(`${SEARCH}ada`)).body;
    expect(users).toEqual([{ id: 'ada', name: 'ada@mail', displayName: 'ada@mail' }]);
    expect([after, exact]).toEqual([null, false]);
    expect((await (await loggedIn('bob')).get(`${SEARCH}ada`)).code).toBe('access_denied');
  });

  it.each([
    ['the module knows', false],
    ['only the guard knows', true],
  ])(
    'is not for a user named "-" whom %s, though the guard admits owners',
    async (_, isStranger) => {
      const seat = (request, _, next) => next(void (isStranger && (request.user = { sub: '-' })));
      const firewall = isStranger ? { stateless: true } : {};
      const endpoints = { 'credentials.admin': { admin: true, access: undefined, guards: [seat] } };
      const { users, loggedIn } = await startSite({ endpoints, firewall });
      await users.create({ id: '-', name: '-' });
      users.describe = (user) => ({ ...user, id: user.id ?? user.sub });
      const browser = isStranger ? new Browser() : await loggedIn('-');
      expect((await browser.get(SEARCH)).code).toBe('access_denied');
    },
  );

  it('is not for a user who has chosen "-" as their name', async () => {
    const { users, loggedIn } = await start();
    await users.create({ id: 'kim', name: '-', roles: ['ROLE_ADMIN'] });
    expect((await (await loggedIn('kim')).get(SEARCH)).code).toBe('access_denied');
  });

  it('comes in pages of twenty', async () => {
    const { admin, users } = await start();
    for (let n = 10; n <= 30; n++) await users.create({ id: `${n}`, name: `kim${n}` });
    const { body: first } = await admin.get(`${SEARCH}kim`);
    expect([first.users.length, first.after]).toEqual([20, '29']);
    expect((await admin.get(`${SEARCH}kim&after=29`)).body.users).toMatchObject([{ id: '30' }]);
  });

  it('finds whole names where the provider has no search, and says so', async () => {
    const { admin, users } = await start();
    users.search = undefined;
    const { body } = await admin.get(`${SEARCH}ada@mail`);
    expect(body).toMatchObject({ users: [{ id: 'ada' }], exact: true });
  });

  it("names the mend where the provider's search is made for something else", async () => {
    const { admin, users, logs } = await start();
    users.search = async () => ({ items: [], total: 0 });
    expect((await admin.get(`${SEARCH}ada`)).code).toBe('configuration_invalid');
    expect(logs.at(-1)).toMatch(/userProvider.*list of users.*rename/);
  });

  it("takes a provider's member named search for none, unless it is a method", async () => {
    const { admin, users } = await start();
    users.search = { index: 'users' };
    expect((await admin.get(`${SEARCH}ada@mail`)).body.exact).toBe(true);
  });

  it('needs both a text, and "-" in the place of the user', async () => {
    const { admin } = await start();
    expect((await admin.get('/users/-/passkeys')).code).toBe('user_not_found');
    expect((await admin.get('/users/ada/passkeys?search=bob')).body.credentials).toEqual([]);
  });

  it.each([
    [{}, false],
    [{ pages: true }, false],
    [{ pages: {} }, false],
    [{ pages: { admin: true } }, true],
    [marked(true), true],
  ])('and a list of open links are served with %j: %s', async (options, isServed) => {
    const { admin, service } = await start(options);
    const { key, expiresAt } = await service.issueEnrollmentLink('ada', HOME);
    expect((await admin.get(SEARCH)).code).toBe(isServed ? 'ok' : 'user_not_found');
    const { links } = (await admin.get('/users/ada/passkeys')).body;
    expect(links).toEqual(isServed ? [{ key, expiresAt }] : undefined);
    expect((await admin.get('/passkeys')).body).not.toHaveProperty('links');
  });
});

describe("an admin's endpoint with allowLastRemoval", () => {
  it.each([
    [{ admin: true }, {}, 'last_credential'],
    [{}, { pages: { admin: true } }, 'last_credential'],
    [{}, {}, 'ok'],
  ])(
    "takes a user's last passkey, and with %j and %j the admin's own: %s",
    async (marks, more, own) => {
      const endpoints = { 'credentials.admin': { ...marks, allowLastRemoval: true } };
      const { loggedIn, passkeyOf } = await startSite({ endpoints, ...more });
      const [ada, root] = [await passkeyOf('ada'), await passkeyOf('root')];
      const admin = await loggedIn(root);
      const { credentials } = (await admin.get('/users/root/passkeys')).body;
      expect(credentials[0].last).toBe(own === 'ok' ? undefined : true);
      expect((await admin.send('DELETE', `/users/ada/passkeys/${ada.key}`)).code).toBe('ok');
      expect((await admin.send('DELETE', `/users/root/passkeys/${root.key}`)).code).toBe(own);
    },
  );
});

describe("the endpoint for the admin's page", () => {
  const access = ['ROLE_ADMIN'];
  const named = (path, admin?) => ({
    access,
    path,
    admin,
    userEntityGuesser: new RouteParamUserEntityGuesser(),
  });
  const [a, b] = [named('/a/:user_id'), named('/b/:user_id')];

  it('may be missing, and then no other takes its place', async () => {
    const { runtime } = await startRuntime({
      controllers: { credentials: { a: named(a.path, false) } },
    });
    const wiring = { ...runtime, options: { pages: { admin: true } } };
    expect(servesAdmin(wiring, { key: 'controllers.credentials.own' })).toBe(false);
  });

  it.each([
    [{ access: ['IS_USER_VERIFIED'] }, /^\/a\/\d+/, undefined],
    [{ access: undefined }, /^\/a\/\d+/, undefined],
    [{ access: undefined, admin: true }, /^\/a\/\d+/, 'a'],
    [{ access: undefined }, '/a', 'a'],
    [{ access: ['IS_USER_VERIFIED', 'ROLE_ADMIN'] }, /^\/a\/\d+/, 'a'],
  ])('with guards and %j, beside a rule for %s, is %s', async (settings, path, name) => {
    const { runtime } = await startRuntime({
      accessControl: [{ path: '/open' }, { path, roles: access }],
      controllers: { credentials: { a: { ...a, guards: [() => true], ...settings } } },
    });
    expect(adminEndpointOf(runtime, 'credentials')?.name).toBe(name);
  });

  it.each([
    ['the only one that names a user', { a }, 'a'],
    ['not guessed among several', { a, b }, undefined],
    ['one that is marked for it', { a, b: named(b.path, true) }, 'b'],
    ['none that is marked against it', { a: named(a.path, false), b }, 'b'],
    ['none with another parameter', { a: named('/:team/:user_id'), b }, 'b'],
    [
      "none for one's own passkeys",
      { a: { access, path: '/a', userEntityGuesser: CurrentUserEntityGuesser } },
      undefined,
    ],
  ])('is %s', async (_, credentials, name) => {
    const request = { open: { access, optionsPath: '/verify' } };
    const { runtime } = await startRuntime({ controllers: { request, credentials } });
    expect(adminEndpointOf(runtime, 'credentials')?.name).toBe(name);
    expect(adminEndpointOf(runtime, 'links')).toBeUndefined();
  });
});
