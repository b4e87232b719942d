import { createHash } from 'node:crypto';
import { afterAll, afterEach, beforeAll, describe, expect, it, jest } from '@jest/globals';
import { Field, ObjectType, Query, ResolveField, Resolver } from '@nestjs/graphql';
import { ConfirmWithPasskey, IsGranted } from 'nestjs-webauthn';
import { launchChromium, openVisitor } from '../browser/chromium.js';
import { startApp } from '../support/app.js';
import { freePort } from '../support/ports.js';
import { describeWithChromium } from '../support/programs.js';
import { Bank, bankWith, outcomeOf, ran } from './bank.js';

afterEach(() => void jest.restoreAllMocks());
const post = (agent, body, headers = {}) => agent.post('/graphql').set(headers).send(body);
const ask = async (agent, query) => outcomeOf((await post(agent, { query })).body);
function skipAnHour() {
  const now = Date.now;
  jest.spyOn(Date, 'now').mockImplementation(() => now() + 3_600_000);
}

describe('a resolver', () => {
  it('admits by its attributes, and refuses with a code', async () => {
    const app = await startApp({}, bankWith());
    const { agent } = await app.member('ada');
    expect(await ask(app.browser(), '{ balance }')).toBe('not_authenticated');
    expect(await ask(agent, '{ balance }')).toBe('five');
    expect(await ask(agent, '{ audit }')).toBe('access_denied');
    skipAnHour();
    expect(await ask(agent, '{ balance }')).toBe('verification_required');
  });

  it('is given the token, or null', async () => {
    const app = await startApp({}, bankWith());
    const { agent, user } = await app.member('ada');
    expect(await ask(agent, '{ whoami }')).toBe(user.id);
    expect(await ask(app.browser(), '{ whoami }')).toBeNull();
  });

  it("passes on the code of the service's error", async () => {
    const app = await startApp({}, bankWith());
    expect(await ask(app.browser(), '{ failing }')).toBe('credential_not_found');
  });

  it('invites a step-up and a repeat only if no mutation has run', async () => {
    const app = await startApp({}, bankWith({ allowBatchedHttpRequests: true }));
    const { agent } = await app.member('ada');
    skipAnHour();
    const invites = async (body) => 'x-webauthn-error' in (await post(agent, body)).headers;
    expect(await invites({ query: '{ whoami balance audit }' })).toBe(true);
    expect(await invites({ query: 'mutation { close __typename }' })).toBe(true);
    expect(ran).toEqual([]);
    expect(await invites({ query: 'mutation { note close }' })).toBe(false);
    expect(await invites({ query: 'mutation { close ... { note } }' })).toBe(false);
    expect(await invites([{ query: 'mutation { note }' }, { query: '{ balance }' }])).toBe(false);
  });
});

describe('a confirmed mutation', () => {
  const query = 'mutation ($to: String!) { pay(to: $to) }';
  const toBob = { query, variables: { to: 'bob' } };

  async function start(options = {}) {
    const app = await startApp({}, bankWith({ allowBatchedHttpRequests: true, ...options }));
    const { agent, authenticator } = await app.member('ada');
    async function confirm(body) {
      const { errorCode, options } = (await post(agent, body)).body.errors[0].extensions;
      expect(errorCode).toBe('confirmation_required');
      const assertion = JSON.stringify(authenticator.get(options));
      return { 'X-Webauthn-Assertion': Buffer.from(assertion).toString('base64url') };
    }
    const send = async (body, headers?) =>
      [(await post(agent, body, headers)).body].flat().map(outcomeOf).join();
    return { app, confirm, send };
  }

  it('may come from a client that offers to upgrade to HTTP/2', async () => {
    const { confirm, send } = await start();
    expect(await send(toBob, { ...(await confirm(toBob)), Upgrade: 'h2c' })).toBe('pay bob');
  });

  it('runs once, and only after its confirmation', async () => {
    const { app, confirm, send } = await start();
    expect(outcomeOf((await post(app.browser(), toBob)).body)).toBe('not_authenticated');
    const proof = await confirm(toBob);
    expect(ran).toEqual([]);
    expect([await send(toBob, proof), await send(toBob, proof)]).toEqual([
      'pay bob',
      'ceremony_unknown',
    ]);
    expect(ran).toEqual(['pay bob']);
  });

  it.each([
    ['variables', { query, variables: { to: 'eve' } }],
    ['operation', { ...toBob, query: 'mutation { pay(to: "eve") }' }],
  ])('is bound to its %s', async (_, other) => {
    const { confirm, send } = await start();
    expect(await send(other, await confirm(toBob))).toBe('ceremony_mismatch');
    expect(ran).toEqual([]);
  });

  it.each([
    ['under two aliases', { query: 'mutation { a: pay(to: "x") b: pay(to: "x") }' }],
    [
      'twice by a fragment',
      { query: 'mutation { pay(to: "x") ...F } fragment F on Mutation { b: pay(to: "y") }' },
    ],
    ['in a batch', [toBob, toBob]],
  ])('is refused %s', async (_, body) => {
    const { confirm, send } = await start();
    expect(await send(body)).toMatch(/^(malformed_request,?)+$/);
    expect(await send(body, await confirm(toBob))).toMatch(/^(malformed_request,?)+$/);
    expect(ran).toEqual([]);
  });

  it('may be persisted, and is bound to what its id stood for', async () => {
    const stored = new Map();
    const cache = { get: async (key) => stored.get(key), set: async () => {} };
    const { confirm, send } = await start({ persistedQueries: { cache }, documentStore: null });
    const sha256Hash = createHash('sha256').update(query).digest('hex');
    const extensions = { persistedQuery: { version: 1, sha256Hash } };
    const body = { variables: toBob.variables, extensions };
    stored.set(`apq:${sha256Hash}`, query);
    expect(await send(body, await confirm(body))).toBe('pay bob');
    const proof = await confirm(body);
    stored.set(`apq:${sha256Hash}`, 'mutation { pay(to: "eve") }');
    expect(await send(body, proof)).toBe('ceremony_mismatch');
    expect(ran).toEqual(['pay bob']);
  });
});

describe('a field resolver', () => {
  @ObjectType()
  class Person {
    @Field(() => String) name;
  }
  function people(onClass, onField) {
    @Resolver(() => Person)
    @onClass
    class People {
      @Query(() => Person) person() {
        return { name: 'ada' };
      }
      @ResolveField(() => String) @onField salary() {
        return 'high';
      }
    }
    return [Bank, People];
  }
  const none = () => {};
  const guards = { fieldResolverEnhancers: ['guards'] };

  it('is guarded where Nest runs guards on fields', async () => {
    const app = await startApp({}, bankWith(guards, people(none, IsGranted('ROLE_ADMIN'))));
    const { agent } = await app.member('ada', { roles: ['ROLE_ADMIN'] });
    expect(await ask(app.browser(), '{ person { name } }')).toEqual({ name: 'ada' });
    expect(await ask(app.browser(), '{ person { salary } }')).toBe('not_authenticated');
    expect(await ask(agent, '{ person { salary } }')).toEqual({ salary: 'high' });
  });

  it.each([
    ['it would be open', {}, none, IsGranted('ROLE_ADMIN'), /People.salary.*fieldResolverEnh/],
    ['its class would not cover it', {}, IsGranted('ROLE_ADMIN'), none, /fieldResolverEnhancers/],
    [
      'it asks for a confirmation',
      guards,
      none,
      ConfirmWithPasskey(),
      /a mutation.*Move it to one/,
    ],
    ['an attribute is misspelt', guards, none, IsGranted('IS_ADMIN'), /People.*IS_ADMIN/],
  ])('stops the boot if %s', async (_, options, onClass, onField, message) => {
    const starting = startApp({}, bankWith(options, people(onClass, onField)));
    await expect(starting).rejects.toThrow(message);
  });
});

describeWithChromium('passkeyFetch on a GraphQL endpoint', (chromium) => {
  let browser;
  beforeAll(async () => void (browser = await launchChromium(chromium)), 60_000);
  afterAll(() => browser?.close());

  it('steps up and confirms, and runs no mutation twice', async () => {
    const port = await freePort();
    const origin = `http://localhost:${port}`;
    const relyingParty = { id: 'localhost', name: 'Example', origins: [origin] };
    const configure = (nest) => nest.use('/blank', (_, response) => response.send('<p>Bank'));
    const { server } = await startApp({ relyingParty, pages: true }, { ...bankWith(), configure });
    await new Promise((done) => server.close(() => server.listen(port, '127.0.0.1', done)));
    const { page } = await openVisitor(browser, origin);
    await page.goto('/blank');
    await page.evaluate(async () => {
      window.client = await import('/webauthn/client.js');
      client.configure({ endpoints: { stepUp: { resultUrl: '/verify' } } });
      await client.register({ username: 'ada' });
    });
    skipAnHour();
    const send = (query) =>
      page
        .evaluate(async (body) => {
          const headers = { 'Content-Type': 'application/json' };
          return (await client.passkeyFetch('/graphql', { method: 'POST', headers, body })).json();
        }, JSON.stringify({ query }))
        .then(outcomeOf);
    expect(await send('mutation { note close }')).toBe('verification_required');
    expect(await send('mutation { close }')).toBe('close');
    expect(await send('mutation { pay(to: "bob") }')).toBe('pay bob');
    expect(ran).toEqual(['note', 'close', 'pay bob']);
  });
});
