import { once } from 'node:events';
import { request } from 'node:http';
import fastifyCookie from '@fastify/cookie';
import fastifySession from '@fastify/session';
import { afterEach, expect, it } from '@jest/globals';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import session from 'express-session';
import { MemoryStore, MemoryUserProvider, WebauthnModule, ownPasskeys } from 'nestjs-webauthn';
import { signUp } from 'nestjs-webauthn/testing';
import passport from 'passport';
import supertest from 'supertest';
import { cookiesOf } from '../safety/steps.js';
import { device, relyingParty } from '../support/app.js';

const secret = 'a secret of thirty-two characters';
const logins = {
  resolveToken: ({ session }) => (session.userId ? { userId: session.userId } : null),
  onSuccess: ({ request, token }) => void (request.session.userId = token?.userId),
};

const apps = [];
afterEach(async () => {
  for (const app of apps.splice(0)) await app.close();
});

/** One instance, whose session middleware saves at every request. */
async function start(framework, login, { sessions, ...shared }) {
  const own = login === 'a resolver' && { tokenResolver: logins, successHandler: logins };
  const firewall = { registration: { enabled: true }, ...own };
  const passkeys = WebauthnModule.forRoot({
    relyingParty,
    firewall,
    controllers: ownPasskeys(),
    ...shared,
  });
  @Module({ imports: [passkeys] })
  class AppModule {}

  const isFastify = framework === 'Fastify';
  const adapter = isFastify ? new FastifyAdapter() : new ExpressAdapter();
  const app = await NestFactory.create(AppModule, adapter, { logger: false });
  apps.push(app);
  const settings = { secret, store: sessions, saveUninitialized: false, cookie: { secure: false } };
  if (isFastify) {
    await app.register(fastifyCookie);
    await app.register(fastifySession, settings);
    if (!own) adapter.getInstance().addHook('preHandler', passport.session());
  } else {
    app.use(session({ ...settings, resave: true }));
  }
  await app.listen(0, '127.0.0.1');
  return app.getHttpServer();
}

it.each([
  ['Fastify', 'Passport'],
  ['Fastify', 'a resolver'],
  ['Express', 'a resolver'],
])('on %s with %s, a slow body that cannot be parsed undoes no logout', async (...setup) => {
  const rows = new session.MemoryStore();
  // Each instance has a client of its own for the one session store.
  const clientOf = () => Object.assign(new session.MemoryStore(), { sessions: rows.sessions });
  const shared = { userProvider: new MemoryUserProvider(), store: new MemoryStore() };
  const sessions = clientOf();
  const one = await start(...setup, { ...shared, sessions: clientOf() });
  const two = await start(...setup, { ...shared, sessions });
  const ada = supertest.agent(one);
  const cookie = cookiesOf(await signUp(ada, device(), { username: 'ada' }));
  const copy = () => supertest(two).get('/passkeys').set('Cookie', cookie);
  await copy().expect(200);

  const get = sessions.get.bind(sessions);
  const loaded = new Promise((done) => {
    sessions.get = (id, give) => get(id, (...result) => done(give(...result)));
  });
  const headers = { cookie, 'content-type': 'application/json', 'content-length': 2 };
  const { port } = two.address();
  const slow = request({
    host: '127.0.0.1',
    port,
    method: 'POST',
    path: '/login',
    headers,
    agent: false,
  });
  slow.write('{');
  await loaded;
  await ada.post('/logout').send({}).expect(200);
  const [reply] = await once(slow.end('x'), 'response');
  await once(reply.resume(), 'end');
  expect([reply.statusCode, (await copy()).status]).toEqual([400, 401]);
});
