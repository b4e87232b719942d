import { describe, expect, it } from '@jest/globals';
import {
  Controller,
  Get,
  Injectable,
  Post,
  Req,
  SetMetadata,
  UseGuards,
  ValidationPipe,
} from '@nestjs/common';
import { APP_GUARD, Reflector } from '@nestjs/core';
import { AuthGuard, PassportSerializer, PassportStrategy } from '@nestjs/passport';
import session from 'express-session';
import { MemoryUserProvider } from 'nestjs-webauthn';
import { addPasskey, logIn, signUp, verify } from 'nestjs-webauthn/testing';
import { Strategy } from 'passport-local';
import { device, startApp } from '../support/app.js';

async function expectFlowsToWork(app, prefix = '') {
  const [agent, first, second] = [app.browser(), device(), device()];
  const at = (path) => ({ resultPath: prefix + path });
  const responses = [
    await signUp(agent, first, { ...at('/register'), username: 'ada' }),
    await addPasskey(agent, second, at('/devices/add')),
    await agent.post(`${prefix}/logout`),
    await logIn(agent, second, at('/login')),
    await verify(agent, first, at('/verify')),
  ];
  expect(responses.map(({ status }) => status)).toEqual([201, 201, 200, 201, 201]);
  expect((await agent.get(`${prefix}/me`)).body.token.userVerified).toBe(true);
}

describe('the module', () => {
  it('works under a global prefix', async () => {
    const app = await startApp({}, { configure: (nest) => nest.setGlobalPrefix('api') });
    await expectFlowsToWork(app, '/api');
    await app.browser().post('/login/options').expect(404);
  });

  it.each([{}, { transform: true, validateCustomDecorators: true }])(
    'works under a strict global ValidationPipe with %j',
    async (more) => {
      const pipe = new ValidationPipe({ whitelist: true, forbidNonWhitelisted: true, ...more });
      await expectFlowsToWork(
        await startApp({}, { configure: (nest) => nest.useGlobalPipes(pipe) }),
      );
    },
  );

  it('passes a global guard where it is marked @Public()', async () => {
    @Injectable()
    class MembersOnly {
      constructor(private readonly reflector: Reflector) {}
      canActivate(context) {
        const isPublic = this.reflector.getAllAndOverride('public', [
          context.getHandler(),
          context.getClass(),
        ]);
        return isPublic ?? !!context.switchToHttp().getRequest().user;
      }
    }
    const setup = { providers: [{ provide: APP_GUARD, useClass: MembersOnly }] };
    await (await startApp({}, setup)).browser().post('/login/options').expect(403);
    await expectFlowsToWork(await startApp({ decorators: [SetMetadata('public', true)] }, setup));
  });

  const sessionOnly = (nest) =>
    nest.use(session({ secret: 'a test', resave: false, saveUninitialized: false }));
  describe.each([
    ['a session middleware', undefined, 'app.use(session('],
    ['passport.session()', sessionOnly, 'app.use(passport.session())'],
  ])('without %s', (_, configure, mend) => {
    it.each(['/login/options', '/register/options', '/logout'])(
      'says what to add at %s',
      async (path) => {
        const app = await startApp({}, { session: false, configure });
        const { body } = await app.browser().post(path).send({ username: 'ada' }).expect(500);
        expect(body.errorMessage).toContain(mend);
      },
    );
  });
});

class Member {}

async function startWithPasswords(hasSerializer) {
  const users = new MemoryUserProvider();
  const ada = Object.setPrototypeOf(await users.create({ name: 'ada' }), Member.prototype);

  @Injectable()
  class Local extends PassportStrategy(Strategy) {
    validate(name, password) {
      return password === 'right' ? users.findByName(name) : null;
    }
  }
  @Injectable()
  class ByName extends PassportSerializer {
    serializeUser(user, done) {
      done(null, { name: user.name });
    }
    async deserializeUser({ name }, done) {
      done(null, await users.findByName(name));
    }
  }
  @Injectable()
  class PasswordGuard extends AuthGuard('local') {
    async canActivate(context) {
      await super.canActivate(context);
      await this.logIn(context.switchToHttp().getRequest());
      return true;
    }
  }
  @Controller()
  class Passwords {
    @Post('password') @UseGuards(PasswordGuard) logIn() {}
    @Get('who') who(@Req() request) {
      return { isMember: request.user instanceof Member, kept: request.session.passport?.user };
    }
  }
  const providers = hasSerializer ? [Local, ByName] : [Local];
  const app = await startApp({ userProvider: users }, { controllers: [Passwords], providers });
  const byPassword = (agent) =>
    agent.post('/password').send({ username: 'ada', password: 'right' }).expect(201);
  return {
    ...app,
    byPassword,
    who: { isMember: true, kept: hasSerializer ? { name: 'ada' } : ada.id },
  };
}

describe.each([
  ['with', true],
  ['without', false],
])('beside a password login, %s a serializer', (_, hasSerializer) => {
  it('gives the same kind of req.user, and passkey facts only for a passkey', async () => {
    const app = await startWithPasswords(hasSerializer);
    const [agent, key] = [app.browser(), device()];
    await app.byPassword(agent);
    await agent.get('/who').expect(app.who);
    expect((await addPasskey(agent, key, { resultPath: '/devices/add' })).status).toBe(201);
    await agent.get('/verified').expect(403);

    await agent.post('/logout').expect(200);
    await logIn(agent, key);
    await agent.get('/who').expect(app.who);
    await agent.get('/verified').expect(200);

    await app.byPassword(agent);
    expect((await agent.get('/me').expect(200)).body.token).toBeNull();
  });
});

describe('two apps in one process', () => {
  it('share no users, passkeys, ceremonies, rules or events', async () => {
    const [one, two] = [
      await startApp(),
      await startApp({ accessControl: [{ path: '/verified', roles: ['ROLE_A'] }] }),
    ];
    const seen = [];
    two.service.on('webauthn.registration.succeeded', ({ userId }) => seen.push(userId));
    const [first, second] = [await one.member('ada'), await two.member('ada')];
    expect(seen).toEqual([second.user.id]);
    await first.agent.get('/verified').expect(200);
    await second.agent.get('/verified').expect(403);
    expect((await logIn(one.browser(), first.authenticator)).status).toBe(201);
    expect((await logIn(two.browser(), first.authenticator)).status).toBe(401);

    const started = await one.browser().post('/login/options');
    const cookies = started.headers['set-cookie'].map((cookie) => cookie.split(';')[0]).join('; ');
    await two
      .browser()
      .post('/login')
      .set('Cookie', cookies)
      .send(second.authenticator.get(started.body))
      .expect(401);

    await two.app.close();
    expect((await logIn(one.browser(), first.authenticator)).status).toBe(201);
  });

  it('share no serializer', async () => {
    const [plain, own] = [await startApp(), await startWithPasswords(true)];
    const agent = own.browser();
    await own.byPassword(agent);
    await (await plain.member('bob')).agent.get('/me').expect(200);
    await agent.get('/who').expect(own.who);
  });
});
