import { describe, expect, it } from '@jest/globals';
import express from 'express';
import { CurrentUserEntityGuesser, MemoryStore, createWebauthn } from 'nestjs-webauthn/express';
import { logIn, signUp } from 'nestjs-webauthn/testing';
import passport from 'passport';
import supertest from 'supertest';
import { device, relyingParty } from '../support/app.js';
import { startExpress } from './faces.js';

const options = { relyingParty, firewall: { registration: { enabled: true } } };
const logger = { debug() {}, log() {}, warn() {}, error() {} };
const mine = { path: '/devices', userEntityGuesser: CurrentUserEntityGuesser };

describe('the Express face', () => {
  it('logs in through passport.authenticate, and keeps the passkey facts', async () => {
    const { server } = await startExpress(options, (app, { router, isGranted }) => {
      const done = (_request, response) => response.status(201).json({});
      app.use(router).post('/own', express.json(), passport.authenticate('webauthn'), done);
      app.get('/verified', isGranted('IS_USER_VERIFIED'), done);
    });
    const [key, agent] = [device(), supertest.agent(server)];
    await signUp(supertest.agent(server), key, { username: 'ada' });
    const flow = { optionsPath: '/login/options', resultPath: '/own' };
    const forged = await logIn(agent, key, { ...flow, overrides: { origin: 'https://a.example' } });
    expect([forged.status, (await agent.get('/verified')).status]).toEqual([401, 401]);
    expect((await logIn(agent, key, flow)).status).toBe(201);
    expect((await agent.get('/verified')).status).toBe(201);
  });

  it("runs the app's middleware as an endpoint's guards", async () => {
    const guard = (request, response, next) =>
      request.headers['x-pass'] ? next() : response.sendStatus(418);
    const controllers = { credentials: { mine: { ...mine, guards: [guard] } } };
    const { server } = await startExpress({ ...options, controllers }, (app, { router }) =>
      app.use(router),
    );
    const agent = supertest.agent(server);
    await signUp(agent, device(), { username: 'ada' });
    const refused = await agent.get('/devices');
    expect(refused).toMatchObject({ status: 418, headers: { 'cache-control': 'no-store' } });
    expect((await agent.get('/devices').set('X-Pass', '1')).body.credentials).toHaveLength(1);
  });

  it.each([
    ['{"username":', 400, 'malformed_request'],
    [JSON.stringify({ username: 'a'.repeat(200_000) }), 413, 'response_too_large'],
  ])(
    'gives a coded refusal to a body that it cannot read (%#)',
    async (body, status, errorCode) => {
      const { server } = await startExpress(options, (app, { router }) => app.use(router));
      const reply = await supertest(server).post('/login/options').type('json').send(body);
      expect(reply).toMatchObject({ status, body: { errorCode } });
    },
  );

  it('refuses to work under a path, where accessControl would miss routes', async () => {
    const accessControl = [{ path: '/admin', roles: ['ROLE_ADMIN'] }];
    const { server, log } = await startExpress({ ...options, accessControl }, (app, { router }) =>
      app.use('/auth', router),
    );
    expect((await supertest(server).post('/auth/login/options')).status).toBe(500);
    expect(log.join()).toContain('mount the router at the root');
  });

  it.each([
    [{ prefix: 'api' }, /"prefix"/],
    [{ decorators: [] }, /"decorators"/],
    [{ firewal: {} }, /"firewal"/],
    [{ store: { inject: ['db'], useFactory: () => new MemoryStore() } }, /no injector/],
    [{ store: { useFactory: async () => new MemoryStore() } }, /cannot wait/],
    [
      {
        store: class {
          constructor(readonly db) {}
        },
      },
      /parameters of a constructor/,
    ],
    [
      {
        controllers: {
          credentials: {
            mine: {
              ...mine,
              guards: [
                class {
                  canActivate() {}
                },
              ],
            },
          },
        },
      },
      /Express middleware/,
    ],
  ])('names a mistake at boot (%#)', (mistake, message) => {
    expect(() => createWebauthn({ ...options, logger, ...mistake })).toThrow(message);
  });

  it('names a misspelt attribute or endpoint when the route is declared', () => {
    const { isGranted, authenticate, close } = createWebauthn({ ...options, logger });
    close();
    expect(() => isGranted('IS_VERIFIED')).toThrow(/unknown attribute "IS_VERIFIED"/);
    expect(() => authenticate({ endpoint: 'other' })).toThrow(/there is no "other"/);
  });
});
