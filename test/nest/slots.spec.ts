import { describe, expect, it } from '@jest/globals';
import { Header, Injectable, Module } from '@nestjs/common';
import { MemoryUserProvider, UserEntityRepository } from 'nestjs-webauthn';
import { addPasskey, logIn, verify } from 'nestjs-webauthn/testing';
import { controllers, device, startApp } from '../support/app.js';

@Injectable()
class Greeter {
  greet = (name) => `Hello, ${name}`;
}
@Injectable()
class Users extends MemoryUserProvider {}
@Module({ providers: [Greeter, Users], exports: [Greeter, Users] })
class SharedModule {}

const withFirewall = (firewall) =>
  startApp({ imports: [SharedModule], firewall: { registration: { enabled: true }, ...firewall } });
const withEnrolment = (changes, options = {}) =>
  startApp({
    imports: [SharedModule],
    controllers: { creation: { mine: { ...controllers.creation.mine, ...changes } } },
    ...options,
  });

describe('a slot', () => {
  @Injectable()
  class Welcome {
    constructor(private readonly greeter: Greeter) {}
    onSuccess({ user }) {
      return { body: { text: this.greeter.greet(user.name) } };
    }
  }

  it.each([
    ['a class that injects from imports', Welcome],
    ['an object', new Welcome(new Greeter())],
    ['a factory', { inject: [Greeter], useFactory: async (greeter) => new Welcome(greeter) }],
  ])('takes %s', async (_, successHandler) => {
    const app = await withFirewall({ successHandler });
    const response = await logIn(app.browser(), (await app.member('ada')).authenticator);
    expect([response.status, response.body]).toEqual([201, { text: 'Hello, ada' }]);
  });

  it("uses the app's own instance of a provider", async () => {
    const { app, browser } = await startApp({ imports: [SharedModule], userProvider: Users });
    await app.get(Users).create({ name: 'ada' });
    await browser().post('/register/options').send({ username: 'ada' }).expect(409);
  });

  it('says so when the dependencies of a class are not imported', async () => {
    await expect(startApp({ firewall: { successHandler: Welcome } })).rejects.toThrow(
      /firewall\.successHandler.*imports/,
    );
  });
});

describe('handlers', () => {
  it('reshape the options, and learn whom they are for', async () => {
    const onOptions = ({ options, userEntity }) => ({
      body: { publicKey: options, name: userEntity.name },
    });
    const { agent } = await (await withEnrolment({ optionsHandler: { onOptions } })).member('ada');
    const { body } = await agent.post('/devices/add/options').expect(200);
    expect(body).toMatchObject({ name: 'ada', publicKey: { rp: { id: 'localhost' } } });
  });

  it.each([
    ['nothing', () => {}, { status: 201, body: { status: 'ok' } }],
    [
      'a status and headers',
      async () => ({ status: 200, headers: { 'X-A': 'b' } }),
      { status: 200, body: { status: 'ok' }, headers: { 'x-a': 'b' } },
    ],
    ['a redirect', () => ({ redirect: '/home' }), { status: 303, headers: { location: '/home' } }],
    [
      'through the response',
      ({ response }) => void response.status(202).send('own'),
      { status: 202, text: 'own' },
    ],
  ])('may answer a login with %s', async (_, onSuccess, expected) => {
    const app = await withFirewall({ authentication: { successHandler: { onSuccess } } });
    const agent = app.browser();
    const { status, body, headers, text } = await logIn(
      agent,
      (await app.member('ada')).authenticator,
    );
    expect({ status, body, headers, text }).toMatchObject(expected);
    expect(headers['cache-control']).toBe('no-store');
    await agent.get('/verified').expect(200);
  });

  it('get the cause of a failed login, which stays failed', async () => {
    const onFailure = ({ error }) => ({ status: 200, body: { cause: error.message } });
    const app = await withFirewall({ failureHandler: { onFailure } });
    const [agent, { authenticator }] = [app.browser(), await app.member('ada')];
    const response = await logIn(agent, authenticator, {
      overrides: { origin: 'https://other.test' },
    });
    expect([response.status, response.body.cause]).toEqual([
      200,
      expect.stringContaining('other.test'),
    ]);
    await agent.get('/me').expect(401);
  });

  it("get a controller's access refusal", async () => {
    const app = await withEnrolment({
      failureHandler: { onFailure: ({ error }) => ({ redirect: `/?${error.code}` }) },
    });
    await app.browser().post('/devices/add/options').expect('Location', '/?not_authenticated');
  });
});

describe('an endpoint', () => {
  it("lays its builder's decisions over its profile", async () => {
    const app = await withEnrolment({
      profile: { timeout: 1000, attestation: 'direct' },
      optionsBuilder: {
        buildOptions: ({ userEntity, profile }) => ({
          timeout: profile.timeout * userEntity.name.length,
        }),
      },
    });
    const { body } = await (await app.member('ada')).agent.post('/devices/add/options');
    expect(body).toMatchObject({ timeout: 3000, attestation: 'direct' });
  });

  it("asks the app's guesser, which injects UserEntityRepository", async () => {
    @Injectable()
    class ByHeader {
      constructor(private readonly users: UserEntityRepository) {}
      findUserEntity({ headers }) {
        return this.users.findOneByUsername(headers['x-for']);
      }
    }
    const app = await withEnrolment({ userEntityGuesser: ByHeader });
    const [{ agent }, bob, key] = [await app.member('ada'), await app.member('bob'), device()];
    const flow = { resultPath: '/devices/add' };
    expect((await addPasskey(agent, key, flow)).body.errorCode).toBe('user_not_found');
    expect((await addPasskey(agent, key, { ...flow, headers: { 'X-For': 'bob' } })).status).toBe(
      201,
    );
    expect(await app.service.listCredentials(bob.user.id)).toHaveLength(2);

    const users = app.app.get(UserEntityRepository);
    const entity = await users.findOneByUserId(bob.user.id);
    expect(await users.findOneByUserHandle(entity.id)).toMatchObject({ name: 'bob' });
  });

  @Injectable()
  class Password {
    constructor(private readonly greeter: Greeter) {}
    canActivate(context) {
      return context.switchToHttp().getRequest().headers['x-word'] === this.greeter.greet('door');
    }
  }
  const headers = { 'X-Word': 'Hello, door' };

  it.each([
    [
      'a controller',
      '/check',
      {
        controllers: {
          request: {
            check: { optionsPath: '/check/options', resultPath: '/check', guards: [Password] },
          },
        },
      },
    ],
    [
      'the login',
      '/login',
      { firewall: { registration: { enabled: true }, authentication: { guards: [Password] } } },
    ],
  ])('runs its guards before both routes of %s', async (_, resultPath, options) => {
    const app = await startApp({ imports: [SharedModule], ...options });
    const [agent, { authenticator }] = [app.browser(), await app.member('ada')];
    await agent.post(`${resultPath}/options`).expect(403).expect('Cache-Control', 'no-store');
    const { body } = await agent.post(`${resultPath}/options`).set(headers);
    await agent.post(resultPath).send(authenticator.get(body)).expect(403);
    await agent.get('/me').expect(401);
    expect((await verify(agent, authenticator, { resultPath, headers })).status).toBe(201);
  });

  it("takes its own decorators and the module's", async () => {
    const app = await withEnrolment(
      { decorators: [Header('X-Own', '1')] },
      { decorators: [Header('X-All', '1')] },
    );
    const { agent } = await app.member('ada');
    await agent.post('/devices/add/options').expect('X-Own', '1').expect('X-All', '1');
    const login = await agent.post('/login/options').expect('X-All', '1');
    expect(login.headers['x-own']).toBeUndefined();
  });

  it.each([
    [undefined, 1],
    [true, 0],
  ])(
    'with hideExistingCredentials %s lists %i passkeys',
    async (hideExistingCredentials, count) => {
      const { agent } = await (await withEnrolment({ hideExistingCredentials })).member('ada');
      expect((await agent.post('/devices/add/options')).body.excludeCredentials).toHaveLength(
        count,
      );
    },
  );
});
