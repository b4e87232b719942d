import { generateKeyPairSync, randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it, jest } from '@jest/globals';
import libsql from 'libsql';
import { Algorithm, MemoryUserProvider, type WebauthnModuleOptions } from 'nestjs-webauthn';
import { addPasskey, logIn, signUp } from 'nestjs-webauthn/testing';
import { TypeOrmStore, webauthnEntities, webauthnMigrations } from 'nestjs-webauthn/typeorm';
import { DataSource } from 'typeorm';
import { answerAt, optionsAt, outcomeOf, swapRsaKey } from '../support/answers.js';
import { device, startApp } from '../support/app.js';

const folder = mkdtempSync(join(tmpdir(), 'webauthn-field-'));
const opened: DataSource[] = [];
afterAll(async () => {
  for (const db of opened) await db.destroy();
  rmSync(folder, { recursive: true });
});

async function startOnSqlite(
  options: Partial<WebauthnModuleOptions> = {},
  file = `${opened.length}.sqlite`,
) {
  const db = await new DataSource({
    type: 'better-sqlite3',
    driver: libsql,
    database: join(folder, file),
    entities: webauthnEntities,
    migrations: webauthnMigrations,
    migrationsRun: true,
  }).initialize();
  opened.push(db);
  const store = new TypeOrmStore(db);
  const app = await startApp({ store, ...options });
  const stored = async () =>
    (await store.scanCredentials('', 100)).map(({ credential }) => credential);
  return { ...app, stored, agent: app.browser() };
}

describe('values that databases mangle, on SQLite', () => {
  it('keeps a 1023-byte ID, an RSA-4096 key and the highest counter whole', async () => {
    const { agent, stored } = await startOnSqlite();
    const key = device({ algorithm: Algorithm.RS256 });
    const id = randomBytes(1023).toString('base64url');
    const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 4096 });
    const json = await answerAt(
      agent,
      key,
      '/register',
      { username: 'ada' },
      { credentialId: id, signCount: 4294967294 },
    );
    const publicKey = swapRsaKey(json, privateKey);
    key.credentials[0].privateKey = privateKey;
    await agent.post('/register').send(json).expect(201);

    expect(outcomeOf(await logIn(agent, key, { username: 'ada' }))).toBe('201');
    expect(await stored()).toMatchObject([{ id, publicKey, signCount: 4294967295 }]);
    expect(outcomeOf(await logIn(agent, key, { overrides: { signCount: 4294967295 } }))).toBe(
      '401 counter_refused',
    );
  }, 60_000);

  it('tells apart two IDs that differ only in letter case', async () => {
    const { agent } = await startOnSqlite();
    const users = [
      ['ada', 'abcd', device()],
      ['bob', 'ABCD', device()],
    ] as const;
    for (const [username, id, key] of users) {
      await signUp(agent, key, { username, overrides: { credentialId: id.repeat(8) } });
    }
    for (const [name, , key] of users) {
      expect(outcomeOf(await logIn(agent, key))).toBe('201');
      expect((await agent.get('/me')).body.user.name).toBe(name);
    }
  });

  it.each([
    ['300 bytes long', 'x'.repeat(300)],
    ['a number', 42],
    ['zero', 0],
  ])('works with a user id that is %s', async (_, id) => {
    let user;
    const { agent, stored } = await startOnSqlite({
      userProvider: {
        findById: async (wanted) => (wanted === String(id) ? user : null),
        findByName: async (name) => (name === user?.name ? user : null),
        describe: () => user,
        create: async ({ name }) => (user = { id, name }),
        remove: async () => (user = undefined),
      },
    });
    const second = device();
    expect(outcomeOf(await signUp(agent, device(), { username: 'ada' }))).toBe('201');
    expect(outcomeOf(await addPasskey(agent, second, { resultPath: '/devices/add' }))).toBe('201');
    expect(outcomeOf(await logIn(agent, second))).toBe('201');
    expect((await agent.get('/me')).body.user.id).toBe(id);
    const owner = { userId: String(id), userHandle: second.credentials[0].userHandle };
    expect(await stored()).toMatchObject([owner, owner]);
  });

  it.each([
    '👩‍👩‍👧 🔑',
    ' Zoe\u0308 Zoë ',
    `<img src=x onerror="alert('&amp;')">`,
    "'); DROP TABLE x; -- :id ? $1",
  ])('keeps the display name and label %j exactly', async (text) => {
    const { agent, stored } = await startOnSqlite();
    await signUp(agent, device(), { username: 'ada', displayName: text, label: text });
    await addPasskey(agent, device(), { resultPath: '/devices/add', label: text });
    expect(await stored()).toMatchObject([{ label: text }, { label: text }]);
    const reply = await agent
      .post('/devices/add/options')
      .expect('Content-Type', /^application\/json/);
    expect(reply.body.user.displayName).toBe(text);
  });

  it('trims and normalises a username before the provider sees it', async () => {
    const userProvider = new MemoryUserProvider();
    const asked = jest.spyOn(userProvider, 'findByName');
    const { agent } = await startOnSqlite({ userProvider });
    const key = device();
    expect(outcomeOf(await signUp(agent, key, { username: '  Zoe\u0308 ' }))).toBe('201');
    expect(outcomeOf(await logIn(agent, key, { username: '\tZoe\u0308\u00a0\n' }))).toBe('201');
    expect(outcomeOf(await signUp(agent, device(), { username: 'Zo\u00eb' }))).toBe(
      '409 username_taken',
    );
    expect([...new Set(asked.mock.calls.flat())]).toEqual(['Zo\u00eb']);
    expect((await agent.get('/me')).body.user.name).toBe('Zo\u00eb');
  });
});

describe('two instances on one database', () => {
  it('finishes on one what the other began, once, and under the policy it began with', async () => {
    const userProvider = new MemoryUserProvider();
    const first = await startOnSqlite(
      { userProvider, requestProfiles: { default: { userVerification: 'required' } } },
      'shared.sqlite',
    );
    const second = await startOnSqlite({ userProvider }, 'shared.sqlite');
    const key = device();
    // Cookies ignore ports, so one jar serves both instances, as it does behind a load balancer.
    const { agent } = first;
    Object.assign(second.agent, { jar: agent.jar });
    const finish = async (path, json) => outcomeOf(await second.agent.post(path).send(json));

    expect(
      await finish('/register', await answerAt(agent, key, '/register', { username: 'ada' })),
    ).toBe('201');
    const json = await answerAt(agent, key, '/login', { username: 'ada' });
    expect(await finish('/login', json)).toBe('201');
    expect(outcomeOf(await agent.post('/login').send(json))).toBe('401 ceremony_unknown');
    const unverified = await answerAt(agent, key, '/login', {}, { userVerified: false });
    expect(await finish('/login', unverified)).toBe('401 user_not_verified');

    const decoysAt = async (app) =>
      (await optionsAt(app.agent, '/login', { username: 'nobody' })).allowCredentials;
    expect(await decoysAt(second)).toEqual(await decoysAt(first));
  });
});
