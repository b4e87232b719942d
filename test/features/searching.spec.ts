import { describe, expect, it } from '@jest/globals';
import { MemoryUserProvider, RouteParamUserEntityGuesser } from 'nestjs-webauthn';
import { signUp } from 'nestjs-webauthn/testing';
import { admin, own, startShop } from '../laws/shop.js';
import { startApp } from '../support/app.js';
import { A, B, at, deviceAt, relyingParty as tenants } from '../support/tenants.js';

const RECENT = 'IS_RECENTLY_VERIFIED';
const staff = { ...admin, admin: true, path: '/staff/:user_id/keys' };

describe("an admin's search", () => {
  const names = ({ status, body }) =>
    `${status} ${body.users?.map(({ name }) => name) ?? ''}`.trim();

  it('is for verified admins alone, at the controller that offers it', async () => {
    const shop = await startShop({
      firewall: { secondFactor: { enabled: true } },
      more: {
        credentials: {
          staff: {
            ...admin,
            access: ['ROLE_ADMIN', RECENT],
            admin: true,
            path: '/staff/:user_id/keys',
          },
        },
      },
    });
    const [boss, eve] = [
      await shop.member('boss', { roles: ['ROLE_ADMIN'] }),
      await shop.member('eve'),
    ];
    const url = '/staff/-/keys?search=';
    const pending = await shop.byPassword(boss.id, shop.browser(), '/first-factor');
    const seen = [];
    for (const [agent, path] of [
      [shop.browser(), url],
      [eve.agent, url],
      [eve.agent, '/STAFF/%2D/keys/?search='],
      [pending, url],
      [await shop.byPassword(boss.id), url],
      [boss.agent, url],
      [boss.agent, '/users/-/keys?search='],
      [boss.agent, `${url}a&search=b`],
    ])
      seen.push(names(await agent.get(path)));
    await shop.service.disableCredential(boss.id, boss.first);
    seen.push(names(await boss.agent.get(url)));
    expect(seen).toEqual(['401', '403', '403', '401', '403', '200 boss,eve', '400', '400', '401']);
  });
  it('stays at its tenant', async () => {
    const asked = [];
    const users = new MemoryUserProvider();
    const search = users.search.bind(users);
    users.search = (t, c) => (asked.push(c.rpId), search(t, c));
    const shop = await startShop({
      relyingParty: tenants,
      userProvider: users,
      more: { credentials: { staff: { ...admin, admin: true, path: '/staff/:user_id/keys' } } },
    });
    const agent = shop.browser();
    await signUp(at(A, agent), deviceAt(A), { username: 'boss' });
    (await users.findByName('boss')).roles.push('ROLE_ADMIN');
    expect([
      (await at(A, agent).get('/staff/-/keys?search=')).status,
      (await at(B, agent).get('/staff/-/keys?search=')).status,
      asked,
    ]).toEqual([200, 401, [A]]);
  });

  async function asAdmin(options = {}, controller = staff) {
    const shop = await startShop({ ...options, more: { credentials: { staff: controller } } });
    const { agent } = await shop.member('boss', { roles: ['ROLE_ADMIN'] });
    return { ...shop, agent, search: (query) => agent.get('/staff/-/keys').query(query) };
  }

  it('comes in pages, and tells nothing of a user but their id and names', async () => {
    const { users, search } = await asAdmin();
    for (let index = 10; index < 35; index++)
      await users.create({ name: `user${index}`, secret: 1 });
    const { body } = await search({ search: ' USER ' });
    expect([body.users.length, Object.keys(body.users[0])]).toEqual([
      20,
      ['id', 'name', 'displayName'],
    ]);
    const next = await search({ search: 'user', after: body.after });
    expect([names(next), next.body.after]).toEqual([
      '200 user30,user31,user32,user33,user34',
      null,
    ]);
    for (const text of ['a\0', 'a'.repeat(1000)])
      expect((await search({ search: text })).status).toBe(400);
  });

  it('looks up an exact name, if the provider has no search', async () => {
    const { search } = await asAdmin({
      userProvider: Object.assign(new MemoryUserProvider(), { search: undefined }),
    });
    const found = await Promise.all(['boss', 'bos', ''].map((text) => search({ search: text })));
    expect([...found.map(names), found[0].body.exact]).toEqual(['200 boss', '200', '200', true]);
  });

  it("obeys the controller's guards, and lets no stranger in where it has none", async () => {
    const guard = (request, response, next) =>
      request.headers['x-staff'] ? next() : response.sendStatus(403);
    const { search, browser } = await asAdmin({}, { ...staff, access: undefined, guards: [guard] });
    expect(names(await search({ search: '' }))).toBe('403');
    expect(names(await browser().get('/staff/-/keys?search=').set('X-Staff', '1'))).toBe(
      '200 boss',
    );
    const voters = [{ supports: (name) => name === 'ANYONE', vote: () => true }];
    const open = await asAdmin({ voters }, { ...staff, access: ['ANYONE'] });
    expect(names(await open.browser().get('/staff/-/keys?search='))).toBe('401');
  });

  it('lists open links, without their tokens, only at such a controller', async () => {
    const { agent, service, member } = await asAdmin();
    const ada = await member('ada');
    const { key, expiresAt } = await service.issueEnrollmentLink(ada.id);
    expect((await agent.get(`/staff/${ada.id}/keys`)).body.links).toEqual([{ key, expiresAt }]);
    expect((await agent.get(`/users/${ada.id}/keys`)).body).not.toHaveProperty('links');
  });

  class Narrower extends RouteParamUserEntityGuesser {}
  const plain = { ...admin, path: '/staff/:user_id/keys' };

  it.each([
    [
      'any member may use',
      { staff: { ...staff, access: ['IS_AUTHENTICATED_FULLY', RECENT] } },
      'shows every user',
    ],
    [
      'names no user',
      { mine: { ...own, access: ['ROLE_ADMIN'], admin: true, path: '/keys' } },
      'RouteParam',
    ],
    [
      'would have to be guessed',
      { plain, team: { ...admin, path: '/team/:user_id/keys' } },
      'admin: true',
    ],
    [
      'has a guesser of its own',
      { plain: { ...plain, userEntityGuesser: new Narrower() } },
      'admin: true',
    ],
  ])('stops the boot at a controller that %s', async (_, credentials, mend) => {
    await expect(
      startApp({ pages: { admin: true }, controllers: { credentials } }),
    ).rejects.toThrow(mend);
  });
});
