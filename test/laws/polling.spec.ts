import { afterEach, describe, expect, it, jest } from '@jest/globals';
import { Inject, NotFoundException } from '@nestjs/common';
import { IoAdapter } from '@nestjs/platform-socket.io';
import { SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import express from 'express';
import { WebauthnService } from 'nestjs-webauthn';
import { signUp } from 'nestjs-webauthn/testing';
import { io } from 'socket.io-client';
import { device, startApp } from '../support/app.js';
import { cookiesOf, ownPassport, startWithSessions } from './handshakes.js';

const LOGGED_IN = 'IS_AUTHENTICATED_FULLY';

@WebSocketGateway()
class Chat {
  constructor(@Inject(WebauthnService) readonly service) {}

  @SubscribeMessage('user') user({ request }) {
    return [request.user?.id];
  }
  @SubscribeMessage('request') async request({ request }) {
    return [await this.service.isGranted(request, LOGGED_IN)];
  }
  @SubscribeMessage('handshake') async handshake({ handshake }) {
    return [await this.service.isGranted(handshake, LOGGED_IN)];
  }
  @SubscribeMessage('enrol') async enrol({ request }) {
    const exchange = { request, response: { header() {} }, body: {} };
    const outcome = this.service.startCreation(exchange, 'mine');
    return [await outcome.then(Boolean, ({ status }) => status)];
  }
}

const sockets = [];
afterEach(() => sockets.splice(0).forEach((socket) => socket.close()));

async function connect({ server }, extraHeaders) {
  const url = `http://127.0.0.1:${server.address().port}`;
  const socket = io(url, { transports: ['polling'], extraHeaders, reconnection: false });
  sockets.push(socket);
  await new Promise((resolve, reject) => socket.on('connect', resolve).on('connect_error', reject));
  return async (event) => (await socket.emitWithAck(event))[0];
}

function useEngine(nest, ...middleware) {
  class Adapter extends IoAdapter {
    createIOServer(port, options) {
      const server = super.createIOServer(port, options);
      server.engine.use(express.Router().use(...middleware));
      return server;
    }
  }
  nest.useWebSocketAdapter(new Adapter(nest));
}

describe('a Socket.IO connection that began by polling', () => {
  it.each([
    ['request', false],
    ['enrol', 401],
  ])('is refused by the service once its session is deleted (%s)', async (event, refusal) => {
    const app = await startWithSessions(Chat, useEngine);
    const reply = await signUp(app.browser(), device(), { username: 'ada' });
    const say = await connect(app, cookiesOf(reply));
    expect(await say(event)).toBe(true);
    app.sessions.clear();
    expect(await say(event)).toBe(refusal);
  });

  it.each(['request', 'handshake'])('has its %s refused once the token expires', async (event) => {
    let claims = { userId: 'ada' };
    const firewall = { stateless: true, tokenResolver: { resolveToken: () => claims } };
    const app = await startApp({ firewall }, { session: false, providers: [Chat] });
    await app.users.create({ id: 'ada', name: 'ada' });
    const say = await connect(app, {});
    expect(await say(event)).toBe(true);
    claims = null;
    expect(await say(event)).toBe(false);
  });

  async function byPassword(prepare) {
    const app = await startWithSessions(Chat, useEngine, {}, ownPassport());
    const sam = await app.users.create({ id: 'sam', name: 'sam' });
    const cookies = cookiesOf(await app.browser().post('/password'));
    prepare?.(app);
    return { ...app, sam, say: await connect(app, cookies) };
  }

  it('ends with an account that is disabled before its first message', async () => {
    const { users, sam, say } = await byPassword();
    await users.remove(sam);
    expect(await say('request')).toBe(false);
  });

  it.each([new Error('Down.'), new NotFoundException()])(
    "keeps the user of the app's serializer, if the provider fails as it opens (%s)",
    async (error) => {
      const { users, say } = await byPassword((app) =>
        jest.spyOn(app.users, 'findById').mockRejectedValue(error),
      );
      expect(await say('user')).toBe('sam');
      users.findById.mockRestore();
      expect(await say('request')).toBe(true);
    },
  );
});
