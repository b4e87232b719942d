import { describe, expect, it, jest } from '@jest/globals';
import session from 'express-session';
import passport from 'passport';
import { outage } from '../safety/steps.js';
import { OUT, cookieSessions, enrol, enter, me, serverSessions, startShop } from './shop.js';

const routes = (app) =>
  app.post('/as', ({ session, body }, response) => {
    if (session.userId) session.userId = body.id;
    else session.passport.user = body.id;
    response.json({});
  });

const ownLogins = {
  resolveToken: ({ session }) => (session.userId ? { userId: session.userId } : null),
  onSuccess: ({ request, token }) => void (request.session.userId = token?.userId),
};
const withResolver = { tokenResolver: ownLogins, successHandler: ownLogins };
const seenAtHome = async (agent) => (await agent.get('/home').expect(200)).body.name;

describe.each([
  ['express-session', {}, serverSessions, '/password'],
  ['cookie-session', {}, cookieSessions, '/password'],
  ['a resolver', withResolver, () => serverSessions().slice(0, 1), '/own-password'],
])('an admin who stands in for a user, with %s', (_, firewall, sessions, passwordPath) => {
  async function standIn(how) {
    const shop = await startShop({ firewall, routes }, sessions());
    const [root, bob] = [await shop.member('root'), await shop.users.create({ name: 'bob' })];
    const agent = shop.browser();
    if (how === 'passkey') await enter(agent, root.key);
    else await shop.byPassword(root.id, agent, passwordPath);
    await agent.post('/as').send({ id: bob.id }).expect(200);
    expect((await agent.get('/me')).body.name).toBe('bob');
    return { ...shop, root, agent };
  }

  it.each(['passkey', 'password'])('is out once disabled, after a %s login', async (how) => {
    const { users, root, agent } = await standIn(how);
    await users.remove(root.user);
    expect([await seenAtHome(agent), await me(agent), await enrol(agent)]).toEqual([
      null,
      OUT,
      OUT,
    ]);
  });

  it('outlasts an outage, which breaks no public route', async () => {
    const { users, root, agent } = await standIn('passkey');
    const find = users.findById.bind(users);
    const down = jest.spyOn(users, 'findById');
    down.mockImplementation((id) => (id === root.id ? outage() : find(id)));
    expect([await seenAtHome(agent), await me(agent)]).toEqual([null, '503 store_unavailable']);
    down.mockRestore();
    expect(await me(agent)).toBe('200');
  });
});

describe.each([
  ['names only that user', ({ actAs }) => actAs],
  ['names the admin otherwise', ({ actAs, passport }) => actAs ?? passport?.user],
])('an admin who stands in through a resolver that %s', (_, userIn) => {
  const tokenResolver = { resolveToken: ({ session }) => ({ userId: userIn(session) }) };

  it.each([
    ['disabled', '/home'],
    ['disabled', '/profile'],
    ['revoked', '/profile'],
  ])('is out once %s, after a visit to %s', async (fate, path) => {
    const shop = await startShop({
      firewall: { tokenResolver },
      routes: (app) =>
        app
          .post('/as', ({ session, body }, response) => response.json((session.actAs = body.id)))
          .get('/profile', async (request, response) => {
            await shop.service.getToken(request);
            request.logIn(request.user, () => response.json({}));
          }),
    });
    const [root, bob] = [await shop.member('root'), await shop.users.create({ name: 'bob' })];
    await root.agent.post('/as').send({ id: bob.id });
    expect((await root.agent.get('/me')).body.name).toBe('bob');
    await root.agent.get(path).expect(200);
    if (fate === 'disabled') await shop.users.remove(root.user);
    else await shop.service.removeCredential(root.id, root.first);
    expect([await seenAtHome(root.agent), await enrol(root.agent)]).toEqual([null, OUT]);
  });
});

it('keeps a stand-in tied when the app logs an edited copy of the user in again', async () => {
  const own = new passport.Passport();
  own.serializeUser((user, done) => done(null, user));
  own.deserializeUser((user, done) => done(null, user));
  const sessions = session({ secret: 'a test', resave: false, saveUninitialized: false });
  const editing = (app) =>
    app
      .post('/as', ({ session, body }, response) => response.json((session.passport.user = body)))
      .post('/profile', (request, response) =>
        request.logIn({ ...request.user, displayName: 'Bobby' }, () => response.json({})),
      );
  const shop = await startShop({ routes: editing }, [sessions, own.initialize(), own.session()]);
  const root = await shop.member('root');
  await root.agent.post('/as').send(await shop.users.create({ name: 'bob' }));
  await root.agent.post('/profile').expect(200);
  expect((await root.agent.get('/me')).body.name).toBe('bob');
  await shop.service.removeCredential(root.id, root.first);
  expect([await me(root.agent), await enrol(root.agent)]).toEqual([OUT, OUT]);
});

it("keeps a resolver's login that began as a guest's, whom the provider does not know", async () => {
  const shop = await startShop({ firewall: withResolver }, cookieSessions().slice(0, 2));
  const agent = await shop.byPassword('guest:1', shop.browser(), '/own-password');
  await shop.byPassword((await shop.users.create({ name: 'bob' })).id, agent, '/own-password');
  expect(await me(agent)).toBe('200');
});

it("keeps a login that the app's own serializer restores under another id", async () => {
  const own = new passport.Passport();
  const sessions = session({ secret: 'a test', resave: false, saveUninitialized: false });
  const bySso = (app) =>
    app.post('/sso', (request, response) =>
      request.logIn({ id: 'sso|42', name: 'ada' }, () => response.json({})),
    );
  const shop = await startShop({ routes: bySso }, [sessions, own.initialize(), own.session()]);
  own.serializeUser(({ name }, done) => done(null, name));
  own.deserializeUser(async (name, done) => done(null, await shop.users.findByName(name)));
  await shop.member('ada');
  expect(await me(await shop.byPassword('', shop.browser(), '/sso'))).toBe('200');
});
