import fastifyCookie from '@fastify/cookie';
import fastifySession from '@fastify/session';
import { expect, it } from '@jest/globals';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import session from 'express-session';
import { WebauthnModule } from 'nestjs-webauthn';
import { logIn, signUp } from 'nestjs-webauthn/testing';
import passport from 'passport';
import supertest from 'supertest';
import { outcomeOf } from '../support/answers.js';
import { device, relyingParty, startApp } from '../support/app.js';

/** While it is broken, a write still arrives, but its answer does not. */
class UnreliableStore extends session.MemoryStore {
  onWrite?: (done: (error?: Error) => void) => void;

  override set(id, data, done) {
    super.set(id, data, () => (this.onWrite ? this.onWrite(done) : done()));
  }
}

async function startOnUnreliableStore() {
  const store = new UnreliableStore();
  const sessions = session({ store, secret: 'a test', resave: false, saveUninitialized: false });
  const app = await startApp(
    { limits: { storeTimeout: 1000 } },
    { session: false, configure: (app) => app.use(sessions, passport.session()) },
  );
  return { ...app, store };
}

it.each([
  ['fails', (done) => done(new Error('The connection was reset.'))],
  ['never answers', () => undefined],
])('refuses a login for good when the session store %s', async (_, onWrite) => {
  const { store, member, browser } = await startOnUnreliableStore();
  const { authenticator } = await member('ada');
  const agent = browser();

  store.onWrite = onWrite;
  expect(outcomeOf(await logIn(agent, authenticator))).toBe('503 store_unavailable');
  store.onWrite = undefined;
  expect(outcomeOf(await agent.get('/me'))).toBe('401 not_authenticated');
  expect(outcomeOf(await logIn(agent, authenticator))).toBe('201');
});

it('ends the session of a logout that the store acknowledges late', async () => {
  const { store, member } = await startOnUnreliableStore();
  const { agent } = await member('ada');
  let acknowledge;

  store.onWrite = (done) => (acknowledge = done);
  expect(outcomeOf(await agent.post('/logout'))).toBe('503 store_unavailable');
  store.onWrite = undefined;
  acknowledge();
  expect(outcomeOf(await agent.get('/me'))).toBe('401 not_authenticated');
});

it('does not hold the reply back for a silent session store on Fastify', async () => {
  const store = new UnreliableStore();
  const adapter = new FastifyAdapter({ forceCloseConnections: true });
  const passkeys = WebauthnModule.forRoot({
    relyingParty,
    firewall: { registration: { enabled: true } },
    limits: { storeTimeout: 1000 },
  });
  const app = await NestFactory.create(passkeys, adapter, { logger: false, abortOnError: false });
  try {
    await app.register(fastifyCookie);
    await app.register(fastifySession, {
      store,
      secret: 'a test'.repeat(6),
      saveUninitialized: false,
      cookie: { secure: false },
    });
    adapter.getInstance().addHook('preHandler', passport.session());
    await app.listen(0, '127.0.0.1');

    // The renewal of the session passes, and the write that names the user is the first to hang.
    store.onWrite = (done) => {
      store.onWrite = () => undefined;
      done();
    };
    const reply = await signUp(supertest.agent(app.getHttpServer()), device(), { username: 'ada' });
    expect(outcomeOf(reply)).toBe('503 store_unavailable');
    expect(String(reply.get('Set-Cookie'))).not.toContain('sessionId');
  } finally {
    await app.close();
  }
});
