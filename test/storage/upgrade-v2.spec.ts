import { createHash, createPrivateKey } from 'node:crypto';
import { copyFileSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, it, jest } from '@jest/globals';
import { Controller, Module, Post } from '@nestjs/common';
import session from 'express-session';
import libsql from 'libsql';
import { ConfirmWithPasskey } from 'nestjs-webauthn';
import { addPasskey, logIn } from 'nestjs-webauthn/testing';
import { TypeOrmStore } from 'nestjs-webauthn/typeorm';
import passport from 'passport';
import { admin, byLink, own } from '../features/managed-app.js';
import { startWithPasswords } from '../features/password-app.js';
import { finish, open, outcome, whoIs } from '../safety/steps.js';
import { ORIGIN, controllers, device, relyingParty } from '../support/app.js';
import { openDatabase } from './open-database.js';

const OTHER_ORIGIN = 'http://localhost:4000';

@Controller()
class PaymentController {
  @Post('pay')
  @ConfirmWithPasskey()
  pay() {}
}

@Module({ controllers: [PaymentController] })
class PaymentModule {}

/** The app that wrote the files, on this database and with these sessions. */
async function startOn(database: string, stored: object) {
  const db = await openDatabase({ type: 'better-sqlite3', driver: libsql, database });
  const [store, sessions] = [new TypeOrmStore(db), new session.MemoryStore()];
  for (const [id, content] of Object.entries(stored)) sessions.set(id, content);
  const findBy = (column: string) => async (value: string) =>
    (await db.query(`SELECT * FROM accounts WHERE ${column} = ?`, [value]))[0] ?? null;
  const userProvider = {
    findById: findBy('id'),
    findByName: findBy('name'),
    describe: (row) => ({ ...row, roles: row.name === 'ada' ? ['ROLE_ADMIN'] : [] }),
  };
  const app = await startWithPasswords(
    {
      store,
      userProvider,
      relyingParty: { ...relyingParty, origins: [ORIGIN, OTHER_ORIGIN], originPinning: true },
      firewall: { secondFactor: { enabled: true } },
      enrollmentLinks: { url: '/recover' },
      controllers: {
        creation: { mine: controllers.creation.mine, byLink },
        request: controllers.request,
        credentials: { mine: { ...own, path: '/devices' } },
        links: { byAdmin: { ...admin, path: '/admin/users/:user_id/links' } },
      },
    },
    {
      imports: [PaymentModule],
      session: false,
      configure: (nest) =>
        nest.use(
          session({ store: sessions, secret: 'a test', resave: false, saveUninitialized: false }),
          passport.session(),
        ),
    },
  );
  app.users.findById = userProvider.findById;
  return { ...app, db, store, sessions };
}

const fixture = (name: string) => new URL(`fixtures/v2/${name}`, import.meta.url);
const json = (name: string) => JSON.parse(readFileSync(fixture(name), 'utf8'));
const { writtenAt, devices, cookies, pending, token, linkToken, decoys } = json('client.json');
const records = json('records.json');

const keyOf = (label: string) =>
  records.credentials.find(({ credential }) => credential.label === label).credential.key;

function deviceOf(label: string, more = {}) {
  const { settings, credential } = devices[label];
  const authenticator = device({ ...settings, ...more });
  const privateKey = createPrivateKey({ key: credential.privateKey, format: 'jwk' });
  authenticator.credentials.push({ ...credential, privateKey });
  return authenticator;
}

describe('what version 0.2.0 stored', () => {
  const OUT = '401 not_authenticated';
  let folder: string, app: Awaited<ReturnType<typeof startOn>>;

  beforeEach(async () => {
    // Ceremonies, links and recent verifications all expire.
    jest.spyOn(Date, 'now').mockReturnValue(writtenAt + 1000);
    folder = mkdtempSync(join(tmpdir(), 'webauthn-upgrade-'));
    copyFileSync(fixture('store.sqlite'), join(folder, 'store.sqlite'));
    app = await startOn(join(folder, 'store.sqlite'), json('sessions.json'));
  });
  afterEach(async () => {
    await app.db.destroy();
    rmSync(folder, { recursive: true });
  });

  /** A browser that has kept these cookies since then. */
  function browserWith(kept: string[]) {
    const agent = app.browser();
    agent.jar.setCookies(kept, '127.0.0.1', '/');
    return agent;
  }

  async function nameAfterLogin(authenticator, username?: string) {
    const agent = app.browser();
    expect(await outcome(logIn(agent, authenticator, { username }))).toBe('201');
    return whoIs(agent);
  }

  const redeem = (key) =>
    outcome(addPasskey(app.browser(), key, { resultPath: '/enrol', token: linkToken }));

  it('is in the very files that were written then', () => {
    const hash = createHash('sha256');
    for (const name of ['store.sqlite', 'sessions.json', 'client.json', 'records.json'])
      hash.update(readFileSync(fixture(name)));
    expect(hash.digest('hex')).toBe(
      'eb130cd5e5952a4e2f17daf3dd3fecec3fff23b3cf826cc70ea27609987ec39e',
    );
  });

  describe('in its tables', () => {
    it('has the current schema after the migrations', async () => {
      expect((await app.db.driver.createSchemaBuilder().log()).upQueries).toEqual([]);
    });

    it('reads back whole: every passkey, its evidence, the handle and the link', async () => {
      expect(await app.store.scanCredentials('', 100)).toMatchObject(records.credentials);
      expect(await app.store.listLinks()).toMatchObject(records.links);
      expect(await app.store.ensureHandle({ rpId: 'localhost', userId: '1' }, 'another')).toBe(
        devices.synced.credential.userHandle,
      );
    });

    it.each(['synced', 'device-bound', 'enabled again'])(
      'logs in with the passkey that is %s, with and without a username',
      async (label) => {
        const authenticator = deviceOf(label);
        expect(await nameAfterLogin(authenticator)).toBe('ada');
        expect(await nameAfterLogin(authenticator, 'ada')).toBe('ada');
      },
    );

    it.each([
      ['disabled by its owner', '200'],
      ['disabled by an admin', '403 access_denied'],
    ])('refuses the passkey that is %s, and answers her enabling it with %s', async (label, to) => {
      expect(await outcome(logIn(app.browser(), deviceOf(label)))).toBe('401 credential_disabled');
      const request = browserWith(cookies.passkey).patch(`/devices/${keyOf(label)}`);
      expect(await outcome(request.send({ disabled: false }))).toBe(to);
    });

    it('honours its enrolment link, once', async () => {
      const authenticator = device();
      expect(await redeem(authenticator)).toBe('201');
      expect(await nameAfterLogin(authenticator)).toBe('bob');
      expect(await redeem(device())).toBe('403 link_invalid');
    });

    it('ends the link when its issuer loses a passkey', async () => {
      await app.service.removeCredential('1', keyOf('synced'));
      expect(await redeem(device())).toBe('403 link_invalid');
    });

    it('shows an unknown name the same decoys as then', async () => {
      const { allowCredentials } = await open(app.browser(), '/login', { username: 'nobody' });
      expect(allowCredentials).toEqual(decoys);
    });
  });

  describe('of a pending ceremony', () => {
    it.each([
      ['at the origin that asked', ORIGIN, '201', 'ada'],
      ['at no other origin', OTHER_ORIGIN, '401 origin_mismatch', null],
    ])('finishes a login %s', async (_, origin, expected, name) => {
      const agent = browserWith(cookies.loggingIn);
      const assertion = deviceOf('synced', { origin }).get(pending.login);
      expect(await finish(agent, '/login', assertion)).toBe(expected);
      expect(await whoIs(agent)).toBe(name);
    });

    it('finishes an enrolment', async () => {
      const authenticator = device();
      const credential = authenticator.create(pending.enrolment);
      expect(await finish(browserWith(cookies.passkey), '/devices/add', credential)).toBe('201');
      expect(await nameAfterLogin(authenticator)).toBe('ada');
    });

    it('finishes the confirmation of a request', async () => {
      const assertion = JSON.stringify(deviceOf('synced').get(pending.confirmation));
      await browserWith(cookies.passkey)
        .post('/pay')
        .set('X-Webauthn-Assertion', Buffer.from(assertion).toString('base64url'))
        .send({ amount: 5 })
        .expect(201);
    });

    it('finishes a second factor', async () => {
      const agent = browserWith(cookies.secondFactor);
      expect(await whoIs(agent)).toBeNull();
      const assertion = deviceOf('synced').get(pending.secondFactor);
      expect(await finish(agent, '/login/second-factor', assertion)).toBe('201');
      expect(await whoIs(agent)).toBe('ada');
    });
  });

  describe('of a login', () => {
    it("keeps a passkey's session and its facts, until that passkey is removed", async () => {
      const agent = browserWith(cookies.passkey);
      expect((await agent.get('/me')).body).toMatchObject({ user: { name: 'ada' }, token });
      await app.service.removeCredential('1', keyOf('device-bound'));
      expect(await outcome(agent.get('/me'))).toBe(OUT);
    });

    it("keeps a password's session, and its step-up for the holder of the proof alone", async () => {
      expect(await outcome(browserWith(cookies.steppedUp).get('/recent'))).toBe('200');
      const copy = browserWith(cookies.steppedUp.filter((one) => one.startsWith('connect.sid=')));
      expect(await whoIs(copy)).toBe('ada');
      expect(await outcome(copy.get('/recent'))).toBe('403 verification_required');
    });

    it('does not bring back a session whose passkey was disabled and enabled again', async () => {
      expect(await outcome(browserWith(cookies.withdrawn).get('/me'))).toBe(OUT);
    });

    it("resumes the facts in an app's own token, until their passkey is removed", async () => {
      const claims = { userId: '1', rpId: 'localhost', token };
      expect(await app.service.resumeLogin(claims)).toMatchObject(claims);
      await app.service.removeCredential('1', keyOf('device-bound'));
      await expect(app.service.resumeLogin(claims)).rejects.toMatchObject({ status: 401 });
    });
  });
});
