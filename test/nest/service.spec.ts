import { describe, expect, it } from '@jest/globals';
import { Controller, Get, HttpCode, Param, Post, Query, Req, Res, UseGuards } from '@nestjs/common';
import { WebauthnAuthGuard, WebauthnService } from 'nestjs-webauthn';
import { addPasskey, logIn, signUp, verify } from 'nestjs-webauthn/testing';
import { controllers, device, startApp } from '../support/app.js';

@Controller('own')
class OwnController {
  constructor(private readonly service: WebauthnService) {}

  @Post('guarded')
  @UseGuards(WebauthnAuthGuard.for({ endpoint: 'kiosk' }))
  guarded(@Req() { user, authInfo }) {
    return { name: user.name, owner: authInfo.credential.userId };
  }

  @Post('misspelt')
  @UseGuards(WebauthnAuthGuard.for({ endpoint: 'kiosc' }))
  misspelt() {}

  @Post('call/:method')
  @HttpCode(200)
  call(
    @Param('method') method: string,
    @Query('at') at: string,
    @Req() request,
    @Res({ passthrough: true }) response,
  ) {
    return this.service[method]({ request, response }, at);
  }

  @Get('facts')
  async facts(@Req() request) {
    return {
      token: await this.service.getToken(request),
      verified: await this.service.isGranted(request, 'IS_USER_VERIFIED'),
      admin: await this.service.isGranted(request, 'IS_USER_VERIFIED', 'ROLE_ADMIN'),
    };
  }
}

const kiosk = { optionsPath: '/kiosk/options', access: ['PUBLIC_ACCESS'] };
const start = () =>
  startApp(
    { controllers: { ...controllers, request: { ...controllers.request, kiosk } } },
    { controllers: [OwnController] },
  );
const own = (flow, query = '') => ({
  optionsPath: `/own/call/start${flow}${query}`,
  resultPath: `/own/call/finish${flow}${query}`,
});

describe('an endpoint that only makes options', () => {
  it('is finished by WebauthnAuthGuard.for, which logs in', async () => {
    const app = await start();
    const [agent, { authenticator, user }] = [app.browser(), await app.member('ada')];
    const response = await verify(agent, authenticator, { ...kiosk, resultPath: '/own/guarded' });
    expect(response.body).toEqual({ name: 'ada', owner: user.id });
    await agent.get('/verified').expect(200);
    await agent.post('/kiosk').expect(404);
  });

  it.each([
    ['finishLogin', 200],
    ['finishRequest', 401],
  ])('is finished by %s, after which /me is %i', async (method, status) => {
    const app = await start();
    const [agent, { authenticator }] = [app.browser(), await app.member('ada')];
    const response = await verify(agent, authenticator, {
      ...kiosk,
      resultPath: `/own/call/${method}?at=kiosk`,
    });
    expect(response.body.user.name).toBe('ada');
    await agent.get('/me').expect(status);
  });

  it.each(['/own/guarded', '/own/call/finishLogin?at=kiosk'])(
    "refuses another endpoint's options at %s",
    async (resultPath) => {
      const app = await start();
      const [agent, { authenticator }] = [app.browser(), await app.member('ada')];
      const response = await verify(agent, authenticator, {
        optionsPath: '/login/options',
        resultPath,
      });
      expect([response.status, response.body.status]).toEqual([400, 'error']);
      await agent.get('/me').expect(401);
    },
  );

  it.each(['/own/misspelt', '/own/call/finishRequest?at=kiosc'])(
    'logs the mend when %s misspells its name',
    async (path) => {
      const app = await start();
      await app.browser().post(path).expect(500).expect('Cache-Control', 'no-store');
      expect(
        app.log.filter((line) => line.includes('no "kiosc". Configured: stepUp, kiosk')),
      ).toHaveLength(1);
    },
  );
});

describe('WebauthnService', () => {
  it('signs up, enrols, steps up, logs out and logs in', async () => {
    const app = await start();
    const [agent, first, second] = [app.browser(), device(), device()];
    const {
      body: { user },
    } = await signUp(agent, first, { ...own('SignUp'), username: 'ada' });
    await addPasskey(agent, second, { ...own('Creation', '?at=mine'), label: 'Spare' });
    const [original, spare] = await app.service.listCredentials(user.id);
    expect(spare.label).toBe('Spare');

    await verify(agent, second, own('Request', '?at=stepUp'));
    expect((await agent.get('/own/facts')).body).toMatchObject({
      token: { credentialKey: spare.key, loginCredentialKey: original.key },
      verified: true,
      admin: false,
    });

    await agent.post('/own/call/logOut').expect(200);
    await agent.get('/own/facts').expect({ token: null, verified: false, admin: false });
    await logIn(agent, second, own('Login'));
    expect((await agent.get('/me')).body.token.loginCredentialKey).toBe(spare.key);
  });

  it.each(['startCreation?at=byAdmin', 'finishCreation?at=byAdmin'])(
    "applies the endpoint's access in %s",
    async (call) => {
      const { agent } = await (await start()).member('ada');
      expect((await agent.post(`/own/call/${call}`).expect(403)).body.errorCode).toBe(
        'access_denied',
      );
    },
  );

  it('does not grant an empty list of attributes', async () => {
    const { service } = await start();
    await expect(service.isGranted({ headers: {} }, ...[])).rejects.toThrow('list an attribute');
  });
});

describe('events', () => {
  it.each([
    ['webauthn.options.created', { endpoint: 'signUp', ceremony: 'registration', userId: null }],
    ['webauthn.registration.succeeded', { endpoint: 'signUp', credential: { backupState: false } }],
    ['webauthn.authentication.succeeded', { endpoint: 'login', userId: expect.any(String) }],
    [
      'webauthn.backup.changed',
      { before: { backupState: false }, credential: { backupState: true } },
    ],
    ['webauthn.counter.anomaly', { signCount: 1, refused: false }],
    ['webauthn.ceremony.failed', { endpoint: 'login', error: { status: 400 } }],
  ] as const)('tells of %s', async (name, expected) => {
    const [app, seen] = [await startApp(), []];
    app.service.on(name, (event) => seen.push({ ...event, request: null }));
    const { authenticator } = await app.member('ada', { backupEligible: true, backupState: false });
    await logIn(app.browser(), authenticator, { overrides: { backupState: true, signCount: 9 } });
    await logIn(app.browser(), authenticator, { overrides: { signCount: 1 } });
    await app.browser().post('/login').send({});
    expect(seen[0]).toMatchObject({ rpId: 'localhost', actorId: null, ...expected });
  });

  it.each([
    [
      'throws',
      () => {
        throw new Error('mail is down');
      },
    ],
    ['rejects', () => Promise.reject(new Error('mail is down'))],
  ])('only logs a listener that %s', async (_, listener) => {
    const [app, seen] = [await startApp(), []];
    app.service.on('webauthn.registration.succeeded', listener);
    app.service.on('webauthn.registration.succeeded', ({ userId }) => seen.push(userId));
    const { agent, user } = await app.member('ada');
    await agent.get('/me').expect(200);
    expect(seen).toEqual([user.id]);
    expect(app.log.join()).toContain('mail is down');
  });

  it('stops telling a listener that has left', async () => {
    const [app, seen] = [await startApp(), []];
    const stop = app.service.on('webauthn.registration.succeeded', ({ userId }) =>
      seen.push(userId),
    );
    const { user } = await app.member('ada');
    stop();
    await app.member('bob');
    expect(seen).toEqual([user.id]);
  });
});
