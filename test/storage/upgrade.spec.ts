import { createHash, createPrivateKey } from 'node:crypto';
import { copyFileSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, it } from '@jest/globals';
import libsql from 'libsql';
import { EnrollmentLinkUserEntityGuesser } from 'nestjs-webauthn';
import { addPasskey, logIn } from 'nestjs-webauthn/testing';
import { TypeOrmStore } from 'nestjs-webauthn/typeorm';
import type { DataSource } from 'typeorm';
import { optionsAt, outcomeOf } from '../support/answers.js';
import { device, startApp } from '../support/app.js';
import { openDatabase } from './open-database.js';

const original = new URL('fixtures/v1/store.sqlite', import.meta.url);
const { passkeys, linkToken, decoys } = JSON.parse(
  readFileSync(new URL('client.json', original), 'utf8'),
);

const byLink = {
  optionsPath: '/enrol/options',
  resultPath: '/enrol',
  userEntityGuesser: EnrollmentLinkUserEntityGuesser,
  access: ['PUBLIC_ACCESS'],
};

function deviceWith({ settings, credential }) {
  const authenticator = device(settings);
  const privateKey = createPrivateKey({ key: credential.privateKey, format: 'jwk' });
  authenticator.credentials.push({ ...credential, privateKey });
  return authenticator;
}

describe('a database written by version 0.1.0', () => {
  let folder: string, db: DataSource, store: TypeOrmStore, browser;

  beforeEach(async () => {
    folder = mkdtempSync(join(tmpdir(), 'webauthn-upgrade-'));
    const database = join(folder, 'store.sqlite');
    copyFileSync(original, database);
    db = await openDatabase({ type: 'better-sqlite3', driver: libsql, database });
    store = new TypeOrmStore(db);
    const findBy = (column: string) => async (value: string) =>
      (await db.query(`SELECT * FROM accounts WHERE ${column} = ?`, [value]))[0] ?? null;
    ({ browser } = await startApp({
      store,
      userProvider: { findById: findBy('id'), findByName: findBy('name'), describe: (row) => row },
      firewall: {},
      enrollmentLinks: { url: '/recover' },
      controllers: { creation: { byLink } },
    }));
  });
  afterEach(async () => {
    await db.destroy();
    rmSync(folder, { recursive: true });
  });

  async function nameAfterLogin(authenticator, username?: string) {
    const agent = browser();
    expect(outcomeOf(await logIn(agent, authenticator, { username }))).toBe('201');
    return (await agent.get('/me')).body.user.name;
  }

  it('is the very file that was written then', () => {
    expect(createHash('sha256').update(readFileSync(original)).digest('hex')).toBe(
      '173e38045af1707c829645cb6ed00a4588a8946d87f2a6723eb709d83adef904',
    );
  });

  it('has the current schema after the migrations', async () => {
    expect((await db.driver.createSchemaBuilder().log()).upQueries).toEqual([]);
  });

  it.each(passkeys)('logs in with "$label", with and without a username', async (passkey) => {
    const authenticator = deviceWith(passkey);
    expect(await nameAfterLogin(authenticator)).toBe('ada');
    expect(await nameAfterLogin(authenticator, 'ada')).toBe('ada');
  });

  it('keeps labels, counters and the user handle', async () => {
    const owner = { rpId: 'localhost', userId: '1' };
    expect(await store.listCredentials(owner)).toMatchObject(
      passkeys.map(({ label, credential: { id, signCount } }) => ({ id, label, signCount })),
    );
    expect(await store.ensureHandle(owner, 'another')).toBe(passkeys[0].credential.userHandle);
  });

  it('honours its enrolment link, once', async () => {
    const [authenticator, flow] = [device(), { resultPath: '/enrol', token: linkToken }];
    expect(outcomeOf(await addPasskey(browser(), authenticator, flow))).toBe('201');
    expect(await nameAfterLogin(authenticator)).toBe('ada');
    expect(outcomeOf(await addPasskey(browser(), device(), flow))).toBe('403 link_invalid');
  });

  it('shows an unknown name the same decoys as then', async () => {
    const { allowCredentials } = await optionsAt(browser(), '/login', { username: 'nobody' });
    expect(allowCredentials).toEqual(decoys);
  });
});
