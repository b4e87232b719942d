import { describe, expect, it } from '@jest/globals';
import { addPasskey, logIn, signUp, verify } from 'nestjs-webauthn/testing';
import passport from 'passport';
import { Strategy as LocalStrategy } from 'passport-local';
import { device, startApp } from '../support/app.js';
import { cookiesOf, outcome, whoIs } from './steps.js';

/** The typical app, with password logins at `/password` and, keeping the session's data, `/keep`. */
async function startWithPasswords() {
  const local = new LocalStrategy((name, password, done) => {
    app.users.findByName(name).then((user) => done(null, password === 'secret' && user), done);
  });
  const app = await startApp(
    {},
    {
      configure(nest) {
        nest.useBodyParser('json');
        const end = (_request, response) => response.json({});
        nest.use('/password', passport.authenticate(local), end);
        nest.use(
          '/keep',

          passport.authenticate(local, { keepSessionInfo: true }),
          end,
        );
        nest.use('/visit', (request, response) => {
          request.session.visited = true;
          response.json({ id: request.sessionID });
        });
      },
    },
  );
  return app;
}

function byPassword(agent, path: string, username: string) {
  return agent.post(path).send({ username, password: 'secret' }).expect(200);
}

async function tokenOf(agent) {
  return (await agent.get('/me').expect(200)).body.token ?? null;
}

describe('login renews the session ID', () => {
  it.each(['login', 'sign-up'])('so an ID planted before a %s is worthless', async (flow) => {
    const app = await startWithPasswords();
    const { authenticator } = await app.member('ada');
    const agent = app.browser();
    const planted = await agent.get('/visit');
    const reply =
      flow === 'login' ? logIn(agent, authenticator) : signUp(agent, device(), { username: 'bob' });
    expect(await outcome(reply)).toBe('201');
    expect((await agent.get('/visit')).body.id).not.toBe(planted.body.id);
    await app.browser().get('/me').set('Cookie', cookiesOf(planted)).expect(401);
  });

  it('and logout ends it, with its passkey facts', async () => {
    const app = await startWithPasswords();
    const { agent, authenticator } = await app.member('ada');
    const cookie = cookiesOf(await logIn(agent, authenticator));
    await app.browser().get('/verified').set('Cookie', cookie).expect(200);
    await agent.post('/logout').expect(200);
    await app.browser().get('/verified').set('Cookie', cookie).expect(401);
    await byPassword(agent, '/keep', 'ada');
    expect(await tokenOf(agent)).toBeNull();
  });

  it.each(['/password', '/keep'])(
    "and another's login at %s clears the facts for good",
    async (path) => {
      const app = await startWithPasswords();
      await app.users.create({ name: 'bob' });
      const { agent } = await app.member('ada');
      await agent.get('/verified').expect(200);
      for (const name of ['bob', 'ada']) {
        await byPassword(agent, path, name);
        expect([await whoIs(agent), await tokenOf(agent)]).toEqual([name, null]);
        await agent.get('/verified').expect(403);
      }
    },
  );

  it("and another's passkey login inherits no verification", async () => {
    const app = await startApp();
    const [ada, bob] = [await app.member('ada'), await app.member('bob')];
    await logIn(ada.agent, bob.authenticator, { overrides: { userVerified: false } });
    expect(await tokenOf(ada.agent)).toMatchObject({ userId: bob.user.id, userVerified: false });
  });

  it('and a step-up counts in its own session only', async () => {
    const app = await startWithPasswords();
    const { authenticator } = await app.member('ada');
    const [here, there] = [app.browser(), app.browser()];
    for (const agent of [here, there]) await byPassword(agent, '/password', 'ada');
    await verify(here, authenticator, { resultPath: '/verify' });
    await here.get('/verified').expect(200);
    await there.get('/verified').expect(403);
  });

  it('but enrolling, for oneself or another, changes neither the user nor their passkey', async () => {
    const app = await startApp();
    const { agent } = await app.member('root', { roles: ['ROLE_ADMIN'] });
    const { user } = await app.member('ada');
    const before = (await agent.get('/me').expect(200)).body;
    for (const resultPath of ['/devices/add', `/admin/users/${user.id}/devices/add`]) {
      expect(await outcome(addPasskey(agent, device(), { resultPath }))).toBe('201');
      await agent.get('/me').expect(200, before);
    }
  });

  it('but enrolling gives a password login no passkey facts', async () => {
    const app = await startWithPasswords();
    await app.users.create({ name: 'bob' });
    const agent = app.browser();
    await byPassword(agent, '/password', 'bob');
    expect(await outcome(addPasskey(agent, device(), { resultPath: '/devices/add' }))).toBe('201');
    expect(await tokenOf(agent)).toBeNull();
  });
});
