import { spawnSync } from 'node:child_process';
import { readFileSync, readdirSync } from 'node:fs';
import { afterEach, describe, expect, it } from '@jest/globals';
import { NestFactory } from '@nestjs/core';
import { addPasskey, logIn, verify } from 'nestjs-webauthn/testing';
import { format } from 'prettier';
import supertest from 'supertest';
import { skipSeconds } from '../safety/steps.js';
import { device } from '../support/app.js';
import { blockOf, writeBuilt } from './pages.js';

const folder = new URL('jwt-app/', import.meta.url);
const after = Object.fromEntries(
  readdirSync(folder).map((name) => [name, readFileSync(new URL(name, folder), 'utf8')]),
);

/** The app with the manual's steps undone. */
function before() {
  const files = { ...after, 'passkeys.ts': '' };
  for (const hunk of blockOf('stateless.md', "2. The app's files", 'diff')
    .split(/^@@ /m)
    .slice(1)) {
    const [name, ...lines] = hunk.trimEnd().split('\n');
    const without = (sign) =>
      lines.flatMap((line) => (line[0] === sign ? [] : `${line.slice(1)}\n`)).join('');
    expect(files[name]).toContain(without('-'));
    files[name] = files[name].replace(without('-'), () => without('+'));
  }
  return files;
}

let app;
afterEach(() => app?.close());
const bearer = ({ accessToken }) => ({ Authorization: `Bearer ${accessToken}` });

async function start({ RootModule, configure }) {
  app = await NestFactory.create(RootModule, { logger: false, abortOnError: false });
  configure(app);
  await app.listen(0, '127.0.0.1');
  const client = supertest(app.getHttpServer());
  const ada = { email: 'ada@example.com', password: 'a long password' };
  await client.post('/v1/auth/register').send(ada).expect(201, { id: 1, email: ada.email });
  return {
    client,
    byPassword: (await client.post('/v1/auth/login').send(ada).expect(201)).body,
    get: (path, tokens) => client.get(`/v1${path}`).set(bearer(tokens)),
    refresh: ({ refreshToken }) => client.post('/v1/auth/refresh').send({ refreshToken }),
  };
}

describe("the manual's JWT app", () => {
  it('is a working app with no passkeys before the steps', async () => {
    const files = before();
    expect(Object.values(files).join()).not.toMatch(/webauthn|passkey/i);
    for (const [name, text] of Object.entries(files)) writeBuilt(`before/${name}`, text);
    const { byPassword, get, refresh } = await start(await import('./build/before/root.module.js'));
    await get('/me', {}).expect(401, { statusCode: 401, message: 'Unauthorized' });
    await get('/billing', (await refresh(byPassword)).body).expect(200);
  });

  it('takes at most 60 lines, and as many as the manual says', async () => {
    expect(blockOf('stateless.md', '1. The module')).toBe(after['passkeys.ts']);
    const style = { parser: 'typescript', singleQuote: true, printWidth: 80 };
    const write = async (name, files) => {
      const texts = await Promise.all(Object.values(files).map((text) => format(text, style)));
      return writeBuilt(`${name}.txt`, texts.join(''));
    };
    const paths = [await write('before', before()), await write('after', after)];
    const { stdout } = spawnSync('git', ['diff', '--no-index', '--numstat', ...paths]);
    const added = parseInt(String(stdout));
    expect(added).toBeLessThanOrEqual(60);
    expect(readFileSync('docs/stateless.md', 'utf8')).toContain(`${added} with blank ones`);
  });

  it('enrols, logs in, steps up and revokes after them', async () => {
    const { client, byPassword, get, refresh } = await start(
      await import('./jwt-app/root.module.js'),
    );
    const key = device({ origin: 'https://example.com' });
    const enrol = (tokens) =>
      addPasskey(client, key, { resultPath: '/v1/passkeys', headers: bearer(tokens) });
    expect((await enrol({ accessToken: byPassword.refreshToken })).status).toBe(401);
    expect((await enrol(byPassword)).status).toBe(201);
    await get('/billing', (await refresh(byPassword)).body).expect(403);

    const login = (await logIn(client, key, { resultPath: '/v1/login' })).body;
    await get('/me', login).expect(200, { id: 1, email: 'ada@example.com' });
    await get('/billing', (await refresh(login)).body).expect(200);

    skipSeconds(301);
    const stale = (await refresh(login).expect(201)).body;
    await get('/billing', stale).expect(403).expect('X-Webauthn-Error', 'verification_required');
    const proved = (await verify(client, key, { resultPath: '/v1/verify', headers: bearer(stale) }))
      .body;
    await get('/billing', proved).expect(200);

    const [passkey] = (await get('/passkeys', proved).expect(200)).body.credentials;
    await client.delete(`/v1/passkeys/${passkey.key}`).set(bearer(proved)).expect(200);
    for (const tokens of [login, stale, proved]) {
      await get('/me', tokens).expect(401);
      await refresh(tokens).expect(401);
    }
    await get('/me', (await refresh(byPassword).expect(201)).body).expect(200);
  });
});
