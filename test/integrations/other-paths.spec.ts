import { once } from 'node:events';
import { afterEach, describe, expect, it } from '@jest/globals';
import { GraphQLSchemaHost } from '@nestjs/graphql';
import { WsAdapter } from '@nestjs/platform-ws';
import { SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import { useServer } from 'graphql-ws/use/ws';
import WebSocket, { WebSocketServer } from 'ws';
import { startApp } from '../support/app.js';
import { freePort } from '../support/ports.js';
import { bankWith } from './bank.js';

const sockets = [];
afterEach(() => sockets.splice(0).forEach((one) => one.terminate()));

async function open(url, protocol?) {
  const socket = new WebSocket(url, protocol);
  sockets.push(socket);
  await once(socket, 'open');
  return async (message) => {
    socket.send(JSON.stringify(message));
    return String((await once(socket, 'message'))[0]);
  };
}

it('holds a gateway that answers at every path to the rule for /', async () => {
  const port = await freePort();
  @WebSocketGateway(port, { host: '127.0.0.1' })
  class Chat {
    @SubscribeMessage('ask') ask() {
      return { event: 'answer', data: 'secret' };
    }
  }
  const accessControl = [
    { path: '/login', roles: ['PUBLIC_ACCESS'] },
    { path: '/', roles: ['IS_USER_VERIFIED'] },
  ];
  await startApp(
    { accessControl },
    { providers: [Chat], configure: (nest) => nest.useWebSocketAdapter(new WsAdapter(nest)) },
  );
  const send = await open(`ws://127.0.0.1:${port}/login`);
  expect(await send({ event: 'ask' })).toContain('not_authenticated');
});

describe('graphql-ws at a path of its own', () => {
  const roles = ['IS_USER_VERIFIED'];

  it("meets the HTTP endpoint's rule where no option names that path", async () => {
    const app = await startApp({ accessControl: [{ path: '/graphql', roles }] }, bankWith());
    const { schema } = app.app.get(GraphQLSchemaHost);
    const server = new WebSocketServer({ server: app.server, path: '/live' });
    useServer({ schema, context: ({ extra }) => ({ req: extra.request }) }, server);
    const send = await open(
      `ws://127.0.0.1:${app.server.address().port}/live`,
      'graphql-transport-ws',
    );
    await send({ type: 'connection_init' });
    const payload = { query: 'mutation { note }' };
    expect(await send({ type: 'subscribe', id: '1', payload })).toContain('not_authenticated');
  });

  it.each([
    ['api', '/ws/graphql'],
    ['', '/graphql'],
  ])('is not taken for another endpoint under the prefix "%s", at %s', async (prefix, path) => {
    const subscriptions = {
      'graphql-ws': { server: new WebSocketServer({ noServer: true, path }) },
    };
    const forAll = bankWith({ useGlobalPrefix: true });
    const forStaff = bankWith({ useGlobalPrefix: true, path: '/admin/graphql', subscriptions });
    const app = await startApp(
      { accessControl: [{ path: '/admin', roles }] },
      {
        ...forAll,
        imports: [...forAll.imports, ...forStaff.imports],
        configure: (nest) => nest.setGlobalPrefix(prefix),
      },
    );
    const send = await open(
      `ws://127.0.0.1:${app.server.address().port}${path}`,
      'graphql-transport-ws',
    );
    await send({ type: 'connection_init' });
    const payload = { query: 'mutation { note }' };
    expect(await send({ type: 'subscribe', id: '1', payload })).toContain('not_authenticated');
  });

  it.each([
    ['staff', 'not_authenticated'],
    ['all', '"note":"note"'],
  ])(
    'is judged by its schema, the one for %s, whatever path the client picks',
    async (which, answer) => {
      const schemas = {};
      const [forAll, forStaff] = Object.entries({ all: '/graphql', staff: '/admin/graphql' }).map(
        ([name, path]) => bankWith({ path, transformSchema: (schema) => (schemas[name] = schema) }),
      );
      const app = await startApp(
        { accessControl: [{ path: '/admin', roles }] },
        { ...forAll, imports: [...forAll.imports, ...forStaff.imports] },
      );
      const context = ({ extra }) => ({ req: extra.request });
      useServer({ schema: schemas[which], context }, new WebSocketServer({ server: app.server }));
      const send = await open(
        `ws://127.0.0.1:${app.server.address().port}/graphql`,
        'graphql-transport-ws',
      );
      await send({ type: 'connection_init' });
      const payload = { query: 'mutation { note }' };
      expect(await send({ type: 'subscribe', id: '1', payload })).toContain(answer);
    },
  );

  it('lends its rule to no operation over HTTP', async () => {
    const subscriptions = { 'graphql-ws': { path: '/' } };
    const app = await startApp(
      { accessControl: [{ path: '/graphql' }, { path: '/', roles }] },
      {
        ...bankWith({ subscriptions, useGlobalPrefix: true }),
        configure: (nest) => nest.setGlobalPrefix('api'),
      },
    );
    const { body } = await app.browser().post('/api/graphql').send({ query: 'mutation { note }' });
    expect(body).toEqual({ data: { note: 'note' } });
  });

  it.each([
    ['', '/graphql'],
    ['/api', '/graphql'],
    ['/api', '/api/graphql'],
    ['/api', '/subscriptions'],
  ])('under the prefix "%s" meets the rule for %s', async (prefix, path) => {
    const subscriptions = { 'graphql-ws': { path: '/subscriptions' } };
    const app = await startApp(
      { accessControl: [{ path, roles: ['IS_USER_VERIFIED'] }] },
      {
        ...bankWith({ subscriptions, useGlobalPrefix: true }),
        configure: (nest) => nest.setGlobalPrefix(prefix),
      },
    );
    const send = await open(
      `ws://127.0.0.1:${app.server.address().port}${prefix}/subscriptions`,
      'graphql-transport-ws',
    );
    await send({ type: 'connection_init' });
    expect(
      await send({ type: 'subscribe', id: '1', payload: { query: 'mutation { note }' } }),
    ).toContain('not_authenticated');
  });
});

it("holds a gateway to the rule for its adapter's path, however that is spelled", async () => {
  @WebSocketGateway()
  class Chat {
    @SubscribeMessage('ask') ask() {
      return { event: 'answer', data: 'secret' };
    }
  }
  class AtPath extends WsAdapter {
    create(port, options) {
      return super.create(port, { ...options, path: '/ws' });
    }
  }
  const { server } = await startApp(
    { accessControl: [{ path: '/ws', roles: ['IS_USER_VERIFIED'] }] },
    { providers: [Chat], configure: (nest) => nest.useWebSocketAdapter(new AtPath(nest)) },
  );
  const send = await open(`ws://127.0.0.1:${server.address().port}//a/ws`);
  expect(await send({ event: 'ask' })).toContain('not_authenticated');
});

it('stops the boot for root fields on which Nest runs no guard', async () => {
  const accessControl = [{ path: '/graphql', roles: ['IS_USER_VERIFIED'] }];
  const setup = bankWith({ resolvers: { Query: { balance: () => 'open' } } });
  await expect(startApp({ accessControl }, setup)).rejects.toThrow('@Resolver() class');
});

describe.each([
  ['one for writes', [{ path: '/', methods: ['POST', 'DELETE'], roles: ['IS_USER_VERIFIED'] }]],
  [
    'an open one for GET',
    [
      { path: '/graphql', methods: ['GET'], roles: ['PUBLIC_ACCESS'] },
      { path: '/', roles: ['IS_USER_VERIFIED'] },
    ],
  ],
])('with rules by method, such as %s', (_, accessControl) => {
  it('holds a mutation over a socket to the rule for POST', async () => {
    const app = await startApp(
      { accessControl },
      bankWith({ subscriptions: { 'graphql-ws': true } }),
    );
    const send = await open(
      `ws://127.0.0.1:${app.server.address().port}/graphql`,
      'graphql-transport-ws',
    );
    await send({ type: 'connection_init' });
    const payload = { query: 'mutation { note }' };
    expect(await send({ type: 'subscribe', id: '1', payload })).toContain('not_authenticated');
  });
});
