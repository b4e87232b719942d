import { afterEach, describe, expect, it } from '@jest/globals';
import { loadSettings } from '../../examples/portal/src/settings.js';
import { START_TIMEOUT, exampleProcess } from '../support/example-process.js';
import { startPortal } from '../support/portal-process.js';
import { freePort } from '../support/ports.js';
import { Visitor } from './visitor.js';

const cleanUps: (() => Promise<unknown>)[] = [];
afterEach(async () => void (await Promise.all(cleanUps.splice(0).map((end) => end()))));

it.each(['express', 'jwt-api'])(
  'starts the %s example, and signs up on it',
  async (name) => {
    const example = await exampleProcess(name);
    cleanUps.push(example.stop);
    await example.start();
    const visitor = new Visitor();
    expect((await visitor.get(example, '/me')).status).toBe(401);
    const { status, body } = await visitor.signUp(example, 'ada');
    expect(status).toBe(201);
    if (name === 'jwt-api') visitor.headers.Authorization = `Bearer ${body.accessToken}`;
    expect((await visitor.get(example, '/me')).body.name).toBe('ada');
  },
  START_TIMEOUT,
);

describe("the portal's settings", () => {
  it.each([
    ['DATABASE_URL', 'mongodb://user:hunter2@localhost/portal'],
    ['DATABASE_URL', 'hunter2'],
    ['REDIS_URL', 'http://:hunter2@localhost'],
    ['RATE_LIMIT', '-1'],
    ['TRUST_PROXY', 'true'],
  ])('refuses %s=%s, and shows no password', (name, value) => {
    expect(() => loadSettings({ [name]: value })).toThrow(`${name} must be`);
    expect(() => loadSettings({ [name]: value })).not.toThrow('hunter2');
  });

  it.each([
    ['postgresql', 'postgres'],
    ['mysql', 'mysql'],
  ])('takes a %s:// URL', (scheme, type) => {
    const url = `${scheme}://localhost/portal`;
    expect(loadSettings({ DATABASE_URL: url }).database).toEqual({ type, url });
  });

  it(
    'does not start without the Redis that it was given',
    async () => {
      const REDIS_URL = `redis://127.0.0.1:${await freePort()}`;
      await expect(startPortal({ REDIS_URL })).rejects.toThrow('ECONNREFUSED');
    },
    START_TIMEOUT,
  );

  it(
    'makes every cookie Secure behind a trusted HTTPS proxy',
    async () => {
      const settings = { ORIGIN: 'https://example.com', TRUST_PROXY: 'loopback', RATE_LIMIT: '0' };
      const portal = await startPortal(settings);
      cleanUps.push(portal.close);
      const visitor = new Visitor(undefined, { 'X-Forwarded-Proto': 'https' });
      expect((await visitor.signUp(portal, 'ada')).get('Set-Cookie')).toEqual([
        expect.stringMatching(/^__Host-webauthn\..*; Secure/),
        expect.stringMatching(/^connect\.sid=.*; Secure/),
      ]);
    },
    START_TIMEOUT,
  );
});
