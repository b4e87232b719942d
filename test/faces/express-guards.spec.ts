import { expect, it } from '@jest/globals';
import express from 'express';
import session from 'express-session';
import { RouteParamUserEntityGuesser, createWebauthn } from 'nestjs-webauthn/express';
import { signUp } from 'nestjs-webauthn/testing';
import passport from 'passport';
import supertest from 'supertest';
import { device, relyingParty } from '../support/app.js';

const logger = { debug() {}, log() {}, warn() {}, error() {} };

it('refuses at boot a guard that Express would skip as an error handler', () => {
  const guards = [(error, _request, _response, next) => next(error)];
  const all = { path: '/keys/:user_id', userEntityGuesser: RouteParamUserEntityGuesser, guards };
  const controllers = { credentials: { all } };
  expect(() => createWebauthn({ relyingParty, logger, controllers })).toThrow('at most three');
});

it('takes one confirmation for a request that is checked twice', async () => {
  const webauthn = createWebauthn({
    relyingParty,
    logger,
    firewall: { registration: { enabled: true } },
  });
  const server = express()
    .use(session({ secret: 'a test', resave: false, saveUninitialized: false }))
    .use(passport.session(), webauthn.router, express.json())
    .use('/pay', webauthn.confirmWithPasskey())
    .post('/pay', webauthn.confirmWithPasskey(), (_, response) => response.json({}))
    .listen(0, '127.0.0.1');
  try {
    await new Promise((done) => server.once('listening', done));
    const [agent, key] = [supertest.agent(server), device()];
    await signUp(agent, key, { username: 'ada' });
    const { options } = (await agent.post('/pay').send({})).body;
    const header = Buffer.from(JSON.stringify(key.get(options))).toString('base64url');
    const pay = () => agent.post('/pay').set('X-Webauthn-Assertion', header).send({});
    await pay().expect(200);
    await pay().expect(400);
  } finally {
    webauthn.close();
    server.closeAllConnections();
    server.close();
  }
});
