import { afterEach, describe, expect, it } from '@jest/globals';
import { UseGuards } from '@nestjs/common';
import { Mutation, Query, Resolver } from '@nestjs/graphql';
import { SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import { createClient } from 'graphql-ws';
import { CurrentToken, IsGranted } from 'nestjs-webauthn';
import { signUp } from 'nestjs-webauthn/testing';
import { io } from 'socket.io-client';
import WebSocket from 'ws';
import { RECENT, bearer, fromCookie, jwt, stateless } from '../laws/jwt-guards.js';
import { device, startApp } from '../support/app.js';
import { bankWith, outcomeOf } from './bank.js';

// The app's guard reads a cookie, and keeps its user elsewhere than on the request.

const stops = [];
afterEach(async () => {
  for (const stop of stops.splice(0)) await stop();
});

let seatIn;
const seating = {
  canActivate(context) {
    const holder = context.getArgByIndex(context.getType() === 'ws' ? 0 : 2);
    const request = holder.request ?? holder.req.extra?.request ?? holder.req;
    seatIn(holder).user = jwt.verify(fromCookie(request));
    return true;
  },
};

/** Eve's fresh passkey token, beside a password's token of her own, and beside Ada's. */
async function headersAt(app) {
  const eves = (await signUp(app.browser(), device(), { username: 'eve' })).body.jwt;
  const ada = await app.users.create({ name: 'ada' });
  return [jwt.decode(eves).sub, ada.id].map((sub) => ({
    Cookie: `jwt=${jwt.sign({ sub })}`,
    ...bearer(eves),
  }));
}

@Resolver()
class Pay {
  @Query(() => String) hello() {
    return 'hello';
  }

  @Mutation(() => String) @UseGuards(seating) @IsGranted(RECENT) after() {
    return 'paid';
  }

  @Mutation(() => String) @IsGranted(RECENT) @UseGuards(seating) before() {
    return 'paid';
  }

  @Mutation(() => String) @UseGuards(seating) byToken(@CurrentToken() token) {
    return token && 'paid';
  }
}

describe.each([
  ['context.user', (context) => context],
  ['context.req.user', ({ req }) => req],
  ['context.req.extra.user', ({ req }) => req.extra],
])('over graphql-ws, a user at %s', (_, seat) => {
  it("gains nothing from another's passkey", async () => {
    seatIn = seat;
    const app = await startApp(
      { firewall: stateless },
      { ...bankWith({ subscriptions: { 'graphql-ws': true } }, [Pay]), session: false },
    );
    async function send(field, headers) {
      const client = createClient({
        url: `ws://127.0.0.1:${app.server.address().port}/graphql`,
        webSocketImpl: class extends WebSocket {
          constructor(url, protocol) {
            super(url, protocol, { headers });
          }
        },
      });
      stops.push(() => client.dispose());
      return outcomeOf((await client.iterate({ query: `mutation { ${field} }` }).next()).value);
    }
    const [own, mixed] = await headersAt(app);
    for (const field of ['before', 'after', 'byToken']) {
      expect([field, await send(field, own), await send(field, mixed)]).toEqual([
        field,
        'paid',
        'not_authenticated',
      ]);
    }
  });
});

@WebSocketGateway()
class Till {
  @SubscribeMessage('pay') @IsGranted(RECENT) @UseGuards(seating) pay(client) {
    client.emit('answer', 'paid');
  }
}

it.each([
  ['client.user', (client) => client],
  ['client.data.user', ({ data }) => data],
  ['client.handshake.user', ({ handshake }) => handshake],
])("on Socket.IO, a user at %s gains nothing from another's passkey", async (_, seat) => {
  seatIn = seat;
  const app = await startApp({ firewall: stateless }, { providers: [Till], session: false });
  function send(extraHeaders) {
    const socket = io(`http://127.0.0.1:${app.server.address().port}`, { extraHeaders });
    stops.push(() => socket.close());
    return new Promise((done) =>
      socket
        .on('answer', done)
        .on('exception', ({ errorCode }) => done(errorCode))
        .emit('pay'),
    );
  }
  const [own, mixed] = await headersAt(app);
  expect([await send(own), await send(mixed)]).toEqual(['paid', 'not_authenticated']);
});
