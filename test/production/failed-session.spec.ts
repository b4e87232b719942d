import { setTimeout as sleep } from 'node:timers/promises';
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
  destroyed = [];
  onDestroy?: (done: () => void) => void;

  override destroy(id, done) {
    this.destroyed.push(id);
    super.destroy(id, () => (this.onDestroy ? this.onDestroy(done) : done()));
  }

  override set(id, data, done) {
    super.set(id, data, () => (this.onWrite ? this.onWrite(done) : done()));
  }
}

/** A failure handler during which the store gives the answer that it has kept back. */
function answeringLate(store: UnreliableStore) {
  let answer;
  store.onDestroy = (done) => (answer = done);
  return {
    async onFailure() {
      answer();
      await sleep(50);
    },
  };
}

const optionsWith = (failureHandler) => ({
  relyingParty,
  firewall: { registration: { enabled: true }, failureHandler },
  limits: { storeTimeout: 1000 },
});

async function startOnUnreliableStore(store = new UnreliableStore(), failureHandler = undefined) {
  const sessions = session({ store, secret: 'a test', resave: false, saveUninitialized: false });
  const app = await startApp(optionsWith(failureHandler), {
    session: false,
    configure: (app) => app.use(sessions, passport.session()),
  });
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
  // A store may read a missing ID as no condition, and delete every session.
  expect(store.destroyed).not.toContain(undefined);
});

it('sends no cookie when a refused login is renewed after all', async () => {
  const store = new UnreliableStore();
  const agent = (await startOnUnreliableStore(store, answeringLate(store))).browser();
  expect(outcomeOf(await signUp(agent, device(), { username: 'ada' }))).toBe(
    '503 store_unavailable',
  );
  expect(outcomeOf(await agent.get('/me'))).toBe('401 not_authenticated');
});

async function expectRefusalOnFastify(store: UnreliableStore, failureHandler = undefined) {
  const adapter = new FastifyAdapter({ forceCloseConnections: true });
  const passkeys = WebauthnModule.forRoot(optionsWith(failureHandler));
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

    const reply = await signUp(supertest.agent(app.getHttpServer()), device(), { username: 'ada' });
    expect(outcomeOf(reply)).toBe('503 store_unavailable');
    expect(String(reply.get('Set-Cookie'))).not.toContain('sessionId');
  } finally {
    await app.close();
  }
}

it('does not hold the reply back for a silent session store on Fastify', async () => {
  const store = new UnreliableStore();
  // The renewal of the session passes, and the write that names the user is the first to hang.
  store.onWrite = (done) => {
    store.onWrite = () => undefined;
    done();
  };
  await expectRefusalOnFastify(store);
});

it('sends no cookie on Fastify when a refused login is renewed after all', async () => {
  const store = new UnreliableStore();
  await expectRefusalOnFastify(store, answeringLate(store));
});
