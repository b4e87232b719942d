import { once } from 'node:events';
import { afterEach, describe, expect, it } from '@jest/globals';
import fastifyCookie from '@fastify/cookie';
import fastifySession from '@fastify/session';
import { Inject, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { WsAdapter } from '@nestjs/platform-ws';
import { SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import { IsGranted, WebauthnModule, WebauthnService } from 'nestjs-webauthn';
import { signUp } from 'nestjs-webauthn/testing';
import passport from 'passport';
import supertest from 'supertest';
import WebSocket from 'ws';
import { device, relyingParty, startApp } from '../support/app.js';
import { relyingParty as tenants } from '../support/tenants.js';
import { cookiesOf, ownPassport, startWithSessions } from './handshakes.js';

const LOGGED_IN = 'IS_AUTHENTICATED_FULLY';
const answer = (data) => ({ event: 'answer', data });

@WebSocketGateway()
class Chat {
  constructor(@Inject(WebauthnService) readonly service) {}

  handleConnection(client, request) {
    client.request = request;
  }
  @SubscribeMessage('user') user({ request }) {
    return answer(request.user?.id ?? null);
  }
  @SubscribeMessage('guarded') @IsGranted(LOGGED_IN) guarded() {
    return answer('in');
  }
  @SubscribeMessage('isGranted') async isGranted({ request }) {
    return answer(await this.service.isGranted(request, LOGGED_IN));
  }
  @SubscribeMessage('getToken') async getToken({ request }) {
    return answer(!!(await this.service.getToken(request)));
  }
}

/** Has each handshake go through `restore` first. */
function useSockets(nest, restore) {
  class Adapter extends WsAdapter {
    create(port, options) {
      const verifyClient = ({ req }, done) => restore(req, () => done(true));
      return super.create(port, { ...options, verifyClient });
    }
  }
  nest.useWebSocketAdapter(new Adapter(nest));
}

const toClose = [];
afterEach(async () => {
  for (const close of toClose.splice(0).reverse()) await close();
});

async function connect(server, headers) {
  const socket = new WebSocket(`ws://127.0.0.1:${server.address().port}/`, { headers });
  toClose.push(() => socket.terminate());
  await once(socket, 'open');
  return async (event) => {
    socket.send(JSON.stringify({ event }));
    const { data } = JSON.parse(String((await once(socket, 'message'))[0]));
    return data?.errorCode ?? data;
  };
}

const useSessions = (nest, load, restore) =>
  useSockets(nest, (req, done) => load(req, {}, () => restore(req, {}, done)));

describe.each(['isGranted', 'getToken'])("the service's %s, asked of a handshake,", (event) => {
  it.each([
    ['its session is deleted', ({ sessions }) => sessions.clear()],
    ['its account is disabled', async ({ users }) => users.remove(await users.findByName('ada'))],
  ])('says no once %s', async (_, end) => {
    const app = await startWithSessions(Chat, useSessions);
    const reply = await signUp(app.browser(), device(), { username: 'ada' });
    const say = await connect(app.server, cookiesOf(reply));
    expect(await say(event)).toBe(true);
    await end(app);
    expect(await say(event)).toBe(false);
  });

  it('says no once its bearer token has expired', async () => {
    let claims;
    const successHandler = { onSuccess: ({ token }) => void (claims = { ...token, token }) };
    const tokenResolver = { resolveToken: ({ headers }) => headers.authorization && claims };
    const app = await startApp(
      {
        firewall: {
          stateless: true,
          registration: { enabled: true },
          successHandler,
          tokenResolver,
        },
      },
      {
        session: false,
        providers: [Chat],
        configure: (nest) => useSockets(nest, (_, done) => done()),
      },
    );
    await signUp(app.browser(), device(), { username: 'ada' });
    const say = await connect(app.server, { authorization: 'Bearer' });
    expect(await say(event)).toBe(true);
    claims = null;
    expect(await say(event)).toBe(false);
  });
});

describe("a password login that the app's own serializer restores", () => {
  async function start(options = {}) {
    const accessControl = [{ path: '/login', roles: ['PUBLIC_ACCESS'] }];
    const app = await startWithSessions(
      Chat,
      useSessions,
      { accessControl, ...options },
      ownPassport(),
    );
    const open = async () => connect(app.server, cookiesOf(await app.browser().post('/password')));
    return { ...app, open };
  }

  it.each([
    ['whom the provider has never known', {}],
    ['at a host that is no tenant', { relyingParty: tenants }],
  ])('counts on a socket as over HTTP, for a user %s', async (_, options) => {
    const { open, sessions } = await start(options);
    const say = await open();
    expect([await say('user'), await say('guarded')]).toEqual(['sam', 'in']);
    sessions.clear();
    expect([await say('user'), await say('guarded')]).toEqual([null, 'not_authenticated']);
  });

  it('ends with an account that the provider knew at the handshake', async () => {
    const { open, users } = await start();
    const sam = await users.create({ id: 'sam', name: 'sam' });
    const say = await open();
    await users.remove(sam);
    expect([await say('user'), await say('guarded')]).toEqual([null, 'not_authenticated']);
  });
});

it("a socket on Fastify ends with its session, which the plug-in's own call has read", async () => {
  const passkeys = WebauthnModule.forRoot({
    relyingParty,
    firewall: { registration: { enabled: true } },
  });
  @Module({ imports: [passkeys], providers: [Chat] })
  class App {}
  const adapter = new FastifyAdapter({ forceCloseConnections: true });
  const nest = await NestFactory.create(App, adapter, { logger: false, abortOnError: false });
  toClose.push(() => nest.close());
  const [fastify, kept] = [adapter.getInstance(), new Map()];
  await nest.register(fastifyCookie);
  await nest.register(fastifySession, {
    secret: 'x'.repeat(32),
    saveUninitialized: false,
    cookie: { secure: 'auto' },
    store: new fastifySession.MemoryStore(kept),
  });
  fastify.addHook('preHandler', passport.session());
  useSockets(nest, (req, done) => {
    const { sessionId } = fastify.parseCookie(req.headers.cookie);
    fastify.decryptSession(sessionId, req, () => passport.session()(req, {}, done));
  });
  await nest.listen(0, '127.0.0.1');

  const server = nest.getHttpServer();
  const reply = await signUp(supertest.agent(server), device(), { username: 'ada' });
  const say = await connect(server, cookiesOf(reply));
  expect(await say('guarded')).toBe('in');
  kept.clear();
  expect(await say('guarded')).toBe('not_authenticated');
});
