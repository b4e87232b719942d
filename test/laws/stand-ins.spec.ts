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
