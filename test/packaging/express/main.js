import assert from 'node:assert/strict';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import express from 'express';
import session from 'express-session';
import { MemoryStore, MemoryUserProvider, createWebauthn } from 'nestjs-webauthn/express';
import { SoftwareAuthenticator, logIn, signUp } from 'nestjs-webauthn/testing';
import passport from 'passport';
import supertest from 'supertest';

for (const peer of ['@nestjs', 'typeorm', 'ioredis', 'redis']) {
  assert(!existsSync(`node_modules/${peer}`), `${peer} was installed.`);
}
for (const part of ['core', 'browser', 'express', 'redis', 'testing']) {
  const name = `nestjs-webauthn/${part}`;
  const [imported, required] = [await import(name), createRequire(import.meta.url)(name)];
  assert.deepEqual(Object.keys(required).sort(), Object.keys(imported));
}

const origin = 'http://localhost:3000';
const webauthn = createWebauthn({
  relyingParty: { id: 'localhost', name: 'Example', origins: [origin] },
  userProvider: MemoryUserProvider,
  store: MemoryStore,
  firewall: { registration: { enabled: true } },
});
const server = express()
  .use(session({ secret: 'test', resave: false, saveUninitialized: false }), passport.session())
  .use(webauthn.router)
  .get('/me', webauthn.isGranted('IS_USER_VERIFIED'), ({ user }, response) => response.json(user))
  .listen(0, '127.0.0.1');
await once(server, 'listening');

const device = new SoftwareAuthenticator({ origin });
const [first, second] = [0, 1].map(() => supertest.agent(server));
assert.equal((await signUp(first, device, { username: 'ada' })).status, 201);
await second.get('/me').expect(401);
assert.equal((await logIn(second, device)).status, 201);
assert.equal((await second.get('/me')).body.name, 'ada');
server.close();
console.log(`Signed up and logged in on Node ${process.version}.`);
