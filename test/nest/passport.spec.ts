import { describe, expect, it } from '@jest/globals';
import { Controller, Post, Req, UseGuards } from '@nestjs/common';
import session from 'express-session';
import { WebauthnAuthGuard } from 'nestjs-webauthn';
import { logIn, signUp } from 'nestjs-webauthn/testing';
import passport from 'passport';
import { outcomeOf } from '../support/answers.js';
import { device, startApp } from '../support/app.js';
import { A, B, at, deviceAt, relyingParty } from '../support/tenants.js';

/** An app that has this middleware after its sessions. */
function startWith(...middleware) {
  const sessions = session({ secret: 'a test', resave: false, saveUninitialized: false });
  return startApp({}, { session: false, configure: (nest) => nest.use(sessions, ...middleware) });
}

const endingAt = (resultPath: string) => ({ optionsPath: '/login/options', resultPath });

describe("an app's own use of Passport", () => {
  it('may be an instance with a serializer of its own', async () => {
    const own = new passport.Passport();
    const app = await startWith(own.session());
    own.serializeUser(({ name }, done) => done(null, { name }));
    own.deserializeUser(async ({ name = '' }, done) =>
      done(null, await app.users.findByName(name)),
    );

    const [{ authenticator }, agent] = [await app.member('ada'), app.browser()];
    expect(outcomeOf(await logIn(agent, authenticator))).toBe('201');
    await agent.get('/verified').expect(200);
  });

  it("may keep the session's data at a login, which still gets its own passkey facts", async () => {
    const app = await startWith(passport.session(), (request, _, next) => {
      const plain = request.logIn.bind(request);
      request.logIn = (user, done) => plain(user, { keepSessionInfo: true }, done);
      next();
    });
    const { agent, authenticator } = await app.member('ada');
    expect(outcomeOf(await logIn(agent, authenticator))).toBe('201');
    await agent.get('/verified').expect(200);
  });

  it('may log the user out and in again after the guard', async () => {
    @Controller()
    class AgainController {
      @Post('again')
      @UseGuards(WebauthnAuthGuard)
      async again(@Req() request) {
        const { user } = request;
        await new Promise((done) => request.logOut(done));
        await new Promise((done) => request.logIn(user, done));
      }
    }
    const app = await startApp({}, { controllers: [AgainController] });
    const [{ authenticator }, agent] = [await app.member('ada'), app.browser()];
    await logIn(agent, authenticator, endingAt('/again'));
    expect((await agent.get('/me')).body).toMatchObject({ user: { name: 'ada' }, token: null });
  });

  it('is told that authorize() cannot be used, and nobody is logged in by it', async () => {
    const configure = (nest) => {
      nest.useBodyParser('json');
      nest.use('/link', (request, response) =>
        passport.authorize('webauthn')(request, response, (error) =>
          response.json({ message: error?.message }),
        ),
      );
    };
    const app = await startApp({}, { configure });
    const [ada, bob] = [await app.member('ada'), await app.member('bob')];
    const reply = await logIn(bob.agent, ada.authenticator, endingAt('/link'));
    expect(reply.body.message).toContain('request controller');
    expect((await bob.agent.get('/me')).body.user.name).toBe('bob');
  });

  it('is told that the user must be at req.user, before an account is made', async () => {
    const app = await startWith(
      passport.initialize({ userProperty: 'account' }),
      passport.session(),
    );
    const { body } = await signUp(app.browser(), device(), { username: 'ada' });
    expect(body).toMatchObject({
      errorCode: 'configuration_invalid',
      errorMessage: expect.stringContaining('userProperty'),
    });
    expect(await app.users.findByName('ada')).toBeNull();
  });

  it('finds nobody at another tenant, on a route with a userProperty of its own', async () => {
    const configure = (nest) => {
      nest.use(session({ secret: 'a test', resave: false, saveUninitialized: false }));
      nest.use('/home', passport.initialize({ userProperty: 'account' }));
      nest.use(passport.session());
      nest.use('/home', (request, response) => response.json(request.isAuthenticated()));
    };
    const app = await startApp({ relyingParty }, { session: false, configure });
    const agent = app.browser();
    await signUp(at(A, agent), deviceAt(A), { username: 'ada' });
    const isLoggedIn = async (host) => (await at(host, agent).get('/home')).body;
    expect([await isLoggedIn(A), await isLoggedIn(B)]).toEqual([true, false]);
  });
});
