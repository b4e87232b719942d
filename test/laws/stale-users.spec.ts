import { once } from 'node:events';
import { expect, it } from '@jest/globals';
import { WsAdapter } from '@nestjs/platform-ws';
import { SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import session from 'express-session';
import { IsGranted, MemoryUserProvider } from 'nestjs-webauthn';
import { signUp } from 'nestjs-webauthn/testing';
import passport from 'passport';
import WebSocket from 'ws';
import { device, startApp } from '../support/app.js';
import { A, B, at, deviceAt, relyingParty as tenants } from '../support/tenants.js';
import { admin, cookieSessions, enrol, enter, holds, me, paths, startShop } from './shop.js';

const RECENT = 'IS_RECENTLY_VERIFIED';

/** As a database does, it gives a new object for each look-up. */
function copying(users) {
  const copy = (user) => user && structuredClone(user);
  return {
    findById: async (id) => copy(await users.findById(id)),
    findByName: async (name) => copy(await users.findByName(name)),
    create: (input, context) => users.create(input, context),
    describe: (user) => users.describe(user),
  };
}
const staffVoter = {
  supports: (name) => name === 'IS_STAFF',
  vote: (_, { user }) => user?.isStaff === true,
};

it.each(['ROLE_ADMIN', 'IS_STAFF'])(
  'a session socket loses %s with the user',
  async (attribute) => {
    @WebSocketGateway()
    class Chat {
      @SubscribeMessage('ask') @IsGranted(attribute) ask() {
        return { event: 'answer', data: 'secret' };
      }
    }
    const sessions = session({ secret: 's', resave: false, saveUninitialized: false });
    class Adapter extends WsAdapter {
      create(port, options) {
        const verifyClient = ({ req }, done) =>
          sessions(req, {}, () => passport.session()(req, {}, () => done(true)));
        return super.create(port, { ...options, verifyClient });
      }
    }
    const users = new MemoryUserProvider();
    const app = await startApp(
      { userProvider: copying(users), voters: [staffVoter] },
      {
        session: false,
        providers: [Chat],
        configure: (nest) => (
          nest.use(sessions, passport.session()),
          nest.useWebSocketAdapter(new Adapter(nest))
        ),
      },
    );
    const reply = await signUp(app.browser(), device(), { username: 'ada' });
    const ada = Object.assign(await users.findByName('ada'), {
      isStaff: true,
      roles: ['ROLE_ADMIN'],
    });
    const cookie = reply.headers['set-cookie'].map((one) => one.split(';')[0]).join('; ');
    const open = async () => {
      const socket = new WebSocket(`ws://127.0.0.1:${app.server.address().port}/`, {
        headers: { cookie },
      });
      await once(socket, 'open');
      return socket;
    };
    const ask = async (socket) => (
      socket.send('{"event":"ask"}'),
      String((await once(socket, 'message'))[0])
    );
    const old = await open();
    const before = await ask(old);
    Object.assign(ada, { isStaff: false, roles: [] });
    const fresh = await open();
    const [onNew, onOld] = [await ask(fresh), await ask(old)];
    [old, fresh].forEach((one) => one.terminate());
    expect(before).toContain('secret');
    expect(onNew).toContain('access_denied');
    expect(onOld).toContain('access_denied');
  },
);

it.each(['ROLE_ADMIN', 'IS_STAFF'])(
  'turns away a disabled admin by %s, whose session holds the whole user',
  async (attribute) => {
    const own = new passport.Passport();
    own.serializeUser((user, done) => done(null, user));
    own.deserializeUser((user, done) => done(null, user));
    const shop = await startShop(
      {
        voters: [staffVoter],
        more: {
          creation: {
            byAdmin: { ...admin, access: [attribute, RECENT], ...paths('/users/:user_id/enrol') },
          },
        },
      },
      [
        session({ secret: 's', resave: false, saveUninitialized: false }),
        own.initialize(),
        own.session(),
      ],
    );
    const [ada, boss] = [
      await shop.member('ada'),
      await shop.member('boss', { roles: ['ROLE_ADMIN'] }),
    ];
    boss.user.isStaff = true;
    await enter(boss.agent, boss.key);
    await shop.users.remove(boss.user);
    expect([
      await me(boss.agent),
      await holds(boss.agent, RECENT),
      await enrol(boss.agent, device(), { resultPath: `/users/${ada.id}/enrol` }),
    ]).toEqual(Array(3).fill('401 not_authenticated'));
  },
);

it.each(['one login', 'a second login'])(
  'ends a copy of a cookie-session at the logout, after %s',
  async (kind) => {
    const shop = await startShop({}, cookieSessions());
    const ada = await shop.member('ada');
    const copy = shop.copyOf(ada.agent);
    if (kind !== 'one login') expect(await enter(ada.agent, ada.key)).toBe('201');
    await ada.agent.post('/leave').expect(200);
    expect(await holds(copy, RECENT)).toBe('401 not_authenticated');
  },
);

it('lets no slow request set a cookie-session again, across a second login and its logout', async () => {
  const shop = await startShop({}, cookieSessions());
  const ada = await shop.member('ada');
  await shop.inFlight(ada.agent.post('/cart'), async () => {
    await enter(ada.agent, ada.key);
    await ada.agent.post('/leave').expect(200);
  });
  expect(await me(ada.agent)).toBe('401 not_authenticated');
});

it('ends a copy of a cookie-session at a login at another tenant', async () => {
  const shop = await startShop({ relyingParty: tenants }, cookieSessions());
  const agent = shop.browser();
  await signUp(at(A, agent), deviceAt(A), { username: 'ada' });
  const copy = shop.copyOf(agent);
  await signUp(at(B, agent), deviceAt(B), { username: 'ada2' });
  await at(B, agent).post('/leave').expect(200);
  await at(A, agent).post('/leave').expect(200);
  expect(await holds(at(A, copy), RECENT)).toBe('401 not_authenticated');
});
