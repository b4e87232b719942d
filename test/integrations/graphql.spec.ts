import { expressMiddleware } from '@as-integrations/express5';
import { describe, expect, it } from '@jest/globals';
import { ApolloDriver } from '@nestjs/apollo';
import { GraphQLModule, Query, Resolver, Subscription } from '@nestjs/graphql';
import express from 'express';
import { createClient } from 'graphql-ws';
import WebSocket from 'ws';
import { startApp } from '../support/app.js';

@Resolver()
class Secrets {
  @Query(() => String) secret() {
    return 'secret';
  }
  @Subscription(() => String) async *news() {
    yield { news: 'secret' };
  }
}

const roles = ['ROLE_ADMIN'];
function start(accessControl, options = {}, configure?) {
  const graphql = GraphQLModule.forRoot({
    driver: ApolloDriver,
    autoSchemaFile: true,
    subscriptions: { 'graphql-ws': true },
    ...options,
  });
  return startApp({ accessControl }, { imports: [graphql], providers: [Secrets], configure });
}

const outcomeOf = ({ data, errors }) => errors?.[0].extensions.errorCode ?? Object.values(data)[0];
const ask = async (agent, path = '/graphql') =>
  outcomeOf((await agent.post(path).send({ query: '{ secret }' })).body);

async function subscribe({ server }, connectionParams = {}) {
  const url = `ws://127.0.0.1:${server.address().port}/graphql`;
  const client = createClient({
    url,
    webSocketImpl: WebSocket,
    connectionParams,
    retryAttempts: 0,
  });
  try {
    return outcomeOf((await client.iterate({ query: 'subscription { news }' }).next()).value);
  } catch (errors) {
    if (!Array.isArray(errors)) throw errors;
    return outcomeOf({ errors });
  } finally {
    await client.dispose();
  }
}

describe('a GraphQL operation', () => {
  it.each(['/graphql', '/'])('meets the rule for %s', async (path) => {
    const app = await start([{ path: '/register' }, { path, roles }]);
    expect(await ask(app.browser())).toBe('not_authenticated');
    expect(await subscribe(app)).toBe('not_authenticated');
    expect(await ask((await app.member('bob')).agent)).toBe('access_denied');
    expect(await ask((await app.member('ada', { roles })).agent)).toBe('secret');
    expect(app.log.join()).not.toContain('matches no route');
  });

  it('is open under a public rule', async () => {
    const app = await start([{ path: '/graphql' }, { path: '/', roles }]);
    expect([await ask(app.browser()), await subscribe(app)]).toEqual(['secret', 'secret']);
  });

  it('meets the rule of its endpoint below it, where a driver mounts it as middleware', async () => {
    const mount = (nest) =>
      nest.use('/graphql', express.json(), (...args) => {
        const apollo = nest.get(GraphQLModule).graphQlAdapter.instance;
        return expressMiddleware(apollo, { context: async ({ req }) => ({ req }) })(...args);
      });
    const app = await start([{ path: /\.png$/ }, { path: /^\/graphql$/, roles }], {}, mount);
    expect(await ask(app.browser(), '/graphql/a.png')).toBe('not_authenticated');
  });

  it.each([
    ['/', [{ path: '/login' }, { path: '/', roles }], '/login/x'],
    ['/orgs/:org/graphql', [{ path: /^\/orgs\/[^/]+\/graphql$/, roles }], '/orgs/a/graphql/x'],
  ])('does so too where that is %s', async (path, rules, url) => {
    const mount = (nest) =>
      nest.use(path, express.json(), (...args) => {
        const apollo = nest.get(GraphQLModule).graphQlAdapter.instance;
        return expressMiddleware(apollo, { context: async ({ req }) => ({ req }) })(...args);
      });
    const app = await start(rules, { path }, mount);
    expect(await ask(app.browser(), url)).toBe('not_authenticated');
  });

  it('cannot pick a public rule by a parameter of the prefix', async () => {
    const app = await start(
      [{ path: '/login' }, { path: '/graphql', roles }],
      { useGlobalPrefix: true },
      (nest) => nest.setGlobalPrefix(':lang'),
    );
    expect(await ask(app.browser(), '/login/graphql')).toBe('not_authenticated');
  });

  it('is refused when the context holds only what the client said', async () => {
    const context = ({ connectionParams }) => ({ req: connectionParams });
    const app = await start([{ path: '/graphql', roles }], { context });
    expect(await subscribe(app, { url: '/open', headers: {} })).toBe('configuration_invalid');
  });
});
