import { describe, expect, it } from '@jest/globals';
import {
  ClassSerializerInterceptor,
  Controller,
  Get,
  HttpException,
  Injectable,
  Post,
  Scope,
  SerializeOptions,
  UseInterceptors,
} from '@nestjs/common';
import { APP_INTERCEPTOR, Reflector } from '@nestjs/core';
import { Exclude, Expose } from 'class-transformer';
import { ConfirmWithPasskey, ownPasskeys } from 'nestjs-webauthn';
import { logIn, signUp } from 'nestjs-webauthn/testing';
import { map, of, tap } from 'rxjs';
import { outcome, skipSeconds } from '../safety/steps.js';
import { device, startApp } from '../support/app.js';

class User {
  name = 'ada';
  @Exclude() hash = 'secret';
  @Expose({ groups: ['own'] }) mail = 'ada@example.com';
}
const successHandler = { onSuccess: () => ({ body: { user: new User() } }) };
const firewall = { registration: { enabled: true }, successHandler };
const enter = (app, key = device(), agent = app.browser()) =>
  signUp(agent, key, { username: 'ada' });

@Controller()
@UseInterceptors(ClassSerializerInterceptor)
class Users {
  @Get('users') list() {
    return [new User()];
  }
}

@Injectable({ scope: Scope.REQUEST })
class PerRequest extends ClassSerializerInterceptor {}

const asProvider = (useClass) => ({ providers: [{ provide: APP_INTERCEPTOR, useClass }] });

describe.each([false, true])("a handler's body, with nestPipeline %s,", (nestPipeline) => {
  it.each([
    [
      'a global one',
      {},
      {
        configure: (nest) =>
          nest.useGlobalInterceptors(new ClassSerializerInterceptor(nest.get(Reflector))),
      },
    ],
    ['a provider', {}, asProvider(ClassSerializerInterceptor)],
    ['a subclass for each request', {}, asProvider(PerRequest)],
    ['a decorator', { decorators: [UseInterceptors(ClassSerializerInterceptor)] }, {}],
    ["one on the app's own controller", {}, { controllers: [Users] }],
  ])('obeys the serializer, as %s', async (_, options, setup) => {
    const reply = await enter(await startApp({ nestPipeline, firewall, ...options }, setup));
    expect([reply.status, reply.body]).toEqual([201, { user: { name: 'ada' } }]);
  });

  it('obeys @SerializeOptions', async () => {
    const decorators = [SerializeOptions({ groups: ['own'] })];
    const app = await startApp(
      { nestPipeline, firewall, decorators },
      asProvider(ClassSerializerInterceptor),
    );
    expect((await enter(app)).body.user).toEqual({ name: 'ada', mail: 'ada@example.com' });
  });

  it.each([
    ['a redirect', () => ({ redirect: '/home' }), 303],
    ['a reply of its own', ({ response }) => void response.status(202).send('done'), 202],
    ['a status and headers', () => ({ status: 200, headers: { 'X-Own': '1' } }), 200],
  ])('may give way to %s', async (_, onSuccess, status) => {
    const app = await startApp({
      nestPipeline,
      firewall: { ...firewall, successHandler: { onSuccess } },
    });
    const agent = app.browser();
    expect([(await enter(app, device(), agent)).status, await outcome(agent.get('/me'))]).toEqual([
      status,
      '200',
    ]);
    expect(app.log.join()).not.toContain('headers');
  });
});

describe('an app with an envelope and a catch-all filter', () => {
  @Controller()
  class Bank {
    @Post('pay') @ConfirmWithPasskey() pay() {}
  }
  const configure = (nest) => {
    nest.enableCors({ origin: true, exposedHeaders: ['X-Own'] });
    nest.useGlobalInterceptors({
      intercept: (_, next) => next.handle().pipe(map((data) => ({ data }))),
    });
    nest.useGlobalFilters({
      catch(error, host) {
        const statusCode = error instanceof HttpException ? error.getStatus() : 500;
        host
          .switchToHttp()
          .getResponse()
          .status(statusCode)
          .json({ statusCode, message: error.message });
      },
    });
  };
  const start = (options = {}) => startApp(options, { configure, controllers: [Bank] });

  it("keeps the module's shapes by default", async () => {
    const app = await start();
    expect((await enter(app)).body).toMatchObject({ status: 'ok' });
    expect((await app.browser().post('/login').send({})).body).toMatchObject({
      errorCode: expect.any(String),
    });
  });

  it('gets its turn with nestPipeline', async () => {
    const [agent, key] = [(await start({ nestPipeline: true })).browser(), device()];
    const { body } = await agent.post('/register/options').send({ username: 'ada' }).expect(200);
    expect(
      (await agent.post('/register').send(key.create(body.data)).expect(201)).body.data.status,
    ).toBe('ok');
    const refused = await agent.post('/register/options').send({ username: 'ada' });
    expect([refused.body, refused.headers['x-webauthn-error']]).toEqual([
      { statusCode: 409, message: expect.stringContaining('name') },
      'username_taken',
    ]);
  });

  it('logs nobody in whom a success handler refuses, though every reply is a 200', async () => {
    const onSuccess = () => ({ status: 403, body: { isBanned: true } });
    const always200 = {
      intercept: (context, next) =>
        next.handle().pipe(tap(() => context.switchToHttp().getResponse().status(200))),
    };
    const app = await startApp(
      { nestPipeline: true, firewall: { ...firewall, successHandler: { onSuccess } } },
      { configure: (nest) => nest.useGlobalInterceptors(always200) },
    );
    const [agent, key] = [app.browser(), device()];
    for (const attempt of [() => enter(app, key, agent), () => logIn(agent, key)]) {
      expect(await attempt()).toMatchObject({ status: 200, body: { isBanned: true } });
      await agent.get('/me').expect(401);
    }
  });

  it("lets a failure handler's body stand", async () => {
    const failureHandler = { onFailure: () => ({ body: { own: true } }) };
    const app = await start({ nestPipeline: true, firewall: { failureHandler } });
    await app.browser().post('/login').send({}).expect({ own: true });
  });

  it('still says in headers what a refusal asks for, also to another origin', async () => {
    const { agent, authenticator } = await (await start()).member('ada');
    const asked = await agent.post('/pay').expect(403);
    const options = JSON.parse(
      Buffer.from(asked.headers['x-webauthn-options'], 'base64url').toString(),
    );
    const assertion = Buffer.from(JSON.stringify(authenticator.get(options))).toString('base64url');
    await agent.post('/pay').set('X-Webauthn-Assertion', assertion).expect(201);
    skipSeconds(600);
    const { headers, body } = await agent.get('/recent').set('Origin', 'http://localhost:3000');
    expect([body.errorCode, headers['x-webauthn-error']]).toEqual([
      undefined,
      'verification_required',
    ]);
    expect(headers['access-control-expose-headers']).toMatch(/^X-Own, X-Webauthn-Error/);
  });
});

it('leaves nobody logged in if the serializer throws', async () => {
  class Broken extends ClassSerializerInterceptor {
    serialize(body) {
      if (body.user?.hash) throw new Error('Broken.');
      return body;
    }
  }
  const app = await startApp(
    { firewall },
    { configure: (nest) => nest.useGlobalInterceptors(new Broken(new Reflector())) },
  );
  const [agent, key] = [app.browser(), device()];
  await enter(app, key);
  expect([(await logIn(agent, key)).status, await outcome(agent.get('/me'))]).toEqual([
    500,
    '401 not_authenticated',
  ]);
});

it('refuses a stranger before an interceptor can answer in its place', async () => {
  const configure = (nest) => nest.useGlobalInterceptors({ intercept: () => of({ cached: true }) });
  const app = await startApp({ nestPipeline: true, controllers: ownPasskeys() }, { configure });
  expect(await outcome(app.browser().get('/passkeys'))).toBe('401 not_authenticated');
});
