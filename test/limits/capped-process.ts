// Runs one scenario, and prints its findings as JSON. heap.spec.ts bundles and starts it.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import express from 'express';
import session from 'express-session';
import {
  CurrentUserEntityGuesser,
  MemoryStore,
  MemoryUserProvider,
  createWebauthn,
} from 'nestjs-webauthn/express';
import { SoftwareAuthenticator, addPasskey, signUp } from 'nestjs-webauthn/testing';
import passport from 'passport';
import supertest from 'supertest';

const origin = 'http://localhost:3000';
const ignore = () => {};
const webauthn = createWebauthn({
  relyingParty: { id: 'localhost', name: 'Example', origins: [origin] },
  userProvider: new MemoryUserProvider(),
  store: new MemoryStore(),
  logger: { debug: ignore, log: ignore, warn: ignore, error: console.error },
  firewall: { registration: { enabled: true } },
  // So long a window that no client is forgotten by age, however slow the machine.
  rateLimit: { seconds: 3600 },
  controllers: {
    creation: {
      mine: {
        optionsPath: '/add/options',
        resultPath: '/add',
        userEntityGuesser: CurrentUserEntityGuesser,
        access: ['IS_AUTHENTICATED_FULLY'],
      },
    },
  },
});
const server = express()
  .use(session({ secret: 'a test', resave: false, saveUninitialized: false }))
  .use(passport.session(), webauthn.router)
  .listen(0, '127.0.0.1');
await once(server, 'listening');

const agent = supertest.agent(server);
const device = () => new SoftwareAuthenticator({ origin });
const encoded = (length) => randomBytes(length).toString('base64url');

/** Ada has 64 passkeys, each with the longest ID. */
async function fillAccount() {
  const longest = () => ({ overrides: { credentialId: encoded(1023) } });
  await signUp(agent, device(), { username: 'ada', ...longest() });
  for (let i = 1; i < 64; i++) {
    const { status } = await addPasskey(agent, device(), { resultPath: '/add', ...longest() });
    if (status !== 201) throw new Error(`Passkey ${i + 1} got ${status}.`);
  }
}

async function registration(overrides = {}, fields = {}) {
  const { body } = await agent.post('/register/options').send({ username: 'bob' });
  const made = device().create(body, overrides);
  return { ...made, response: { ...made.response, ...fields } };
}

async function pastLimits() {
  const findings = {};
  async function send(name, path, body) {
    const text = typeof body === 'string' ? body : JSON.stringify(body);
    const start = performance.now();
    const { status, body: reply } = await agent.post(path).type('json').send(text);
    const ms = Math.round((performance.now() - start) * 10) / 10;
    findings[name] = { status, code: reply.errorCode, message: reply.errorMessage, ms };
  }
  const register = async (name, overrides, fields = {}) =>
    send(name, '/register', await registration(overrides, fields));

  await fillAccount();
  await send('credentials', '/add/options', {});
  await register('credential ID', { credentialId: encoded(1024) });
  const key = device();
  key.create((await agent.post('/register/options').send({ username: 'bob' })).body);
  const { body: options } = await agent.post('/login/options');
  await send('user handle', '/login', key.get(options, { userHandle: encoded(65) }));
  await register('response', {}, { padding: 'x'.repeat(65_536) });
  await send('10 MB body', '/login', { padding: 'x'.repeat(10_000_000) });
  await send('JSON nesting', '/login', '['.repeat(30_000) + ']'.repeat(30_000));
  const nested = Buffer.alloc(40_000, 0x81).toString('base64url');
  await register('CBOR nesting', {}, { attestationObject: nested });
  const statement = new Map([['x5c', Array(9).fill(randomBytes(500))]]);
  await register('certificates', { attestation: () => ({ format: 'packed', statement }) });
  await send('username', '/register/options', { username: 'x'.repeat(257) });
  await send('display name', '/register/options', { username: 'b', displayName: 'x'.repeat(257) });
  await send('label', '/register', { ...(await registration()), label: 'x'.repeat(101) });
  for (let i = 0; i < 600; i++) await agent.post('/login/options');
  await send('rate', '/login/options', {});
  return findings;
}

/** Opens logins that nobody finishes, each from a /64 of its own, and without HTTP for speed. */
async function abandon(count, body) {
  const response = { status: ignore, header: ignore, send: ignore };
  const middleware = { session: { regenerate: ignore }, logIn: ignore };
  const start = performance.now();
  const heapMb: number[] = [];
  for (let i = 1; i <= count; i++) {
    const ip = `2001:db8:${(i >> 16).toString(16)}:${(i & 0xffff).toString(16)}::1`;
    const request = { method: 'POST', headers: {}, ...middleware, ip, body };
    await webauthn.service.startLogin({ request, response });
    if (i % (count / 4) !== 0) continue;
    globalThis.gc();
    heapMb.push(Math.round(process.memoryUsage().heapUsed / 2 ** 20));
  }
  const seconds = Math.round((performance.now() - start) / 1000);
  const { status } = await signUp(supertest.agent(server), device(), { username: 'eve' });
  return { count, heapMb, seconds, status };
}

const scenarios = {
  pastLimits,
  abandoned: (count) => abandon(count, {}),
  longLists: (count) => fillAccount().then(() => abandon(count, { username: 'ada' })),
};
const [scenario, count] = process.argv.slice(2);
console.log(JSON.stringify(await scenarios[scenario](Number(count))));
webauthn.close();
server.close();
