import { afterEach, describe, expect, it } from '@jest/globals';
import libsql from 'libsql';
import { MemoryStore } from 'nestjs-webauthn';
import { logIn } from 'nestjs-webauthn/testing';
import { TypeOrmStore } from 'nestjs-webauthn/typeorm';
import { enrol, knownUser, use } from '../../packages/testing/src/contract/records.js';
import { openDatabase } from '../storage/open-database.js';
import { relyingParty, startApp } from '../support/app.js';

const databases = [];
afterEach(() => Promise.all(databases.splice(0).map((db) => db.destroy())));

async function openSql() {
  const db = await openDatabase({ type: 'better-sqlite3', driver: libsql, database: ':memory:' });
  databases.push(db);
  return Object.assign(new TypeOrmStore(db), { query: (sql) => db.query(sql) });
}

/** An app's own store, which writes whatever flag it is given. */
class ObedientStore extends MemoryStore {
  flags = new Map();

  async recordUse(key, given) {
    this.flags.set(key, given.backupEligible);
    return super.recordUse(key, given);
  }

  async findCredential(key) {
    const found = await super.findCredential(key);
    return found && this.flags.has(key) ? { ...found, backupEligible: this.flags.get(key) } : found;
  }
}

const OURS = [
  ['memory', async () => new MemoryStore()],
  ['SQL', openSql],
];

/** Logs in with these flags. Gives the refusal's code, or what the login counts as. */
async function outcomeAt(app, authenticator, backupEligible, signCount) {
  const [agent, overrides] = [app.browser(), { backupEligible, signCount }];
  const { body } = await logIn(agent, authenticator, { overrides });
  if (body.errorCode) return body.errorCode;
  return (await agent.get('/me')).body.token.deviceBound ? 'bound' : 'synced';
}

async function enrolled(store, settings, options = {}) {
  const app = await startApp({ store, ...options });
  const { authenticator, user } = await app.member('ada', settings);
  const [record] = await store.listCredentials({ rpId: 'localhost', userId: user.id });
  const signs = (eligible, count) => outcomeAt(app, authenticator, eligible, count);
  return { app, authenticator, record, signs, stored: () => store.findCredential(record.key) };
}

/** Puts the record back as an import would leave it: with counter 12, and no backup flags. */
async function imported(store) {
  const member = await enrolled(store, {});
  const { record } = member;
  const credential = { ...record, signCount: 12, backupEligible: null, backupState: null };
  await store.removeCredential(record, record.key, { keepOne: false });
  expect(await store.addCredential({ credential, evidence: null }, { limit: 9 })).toBe('added');
  return member;
}

describe.each([...OURS, ["an app's own", async () => new ObedientStore()]])(
  'backup eligibility is fixed at enrolment, with the store: %s',
  (_, open) => {
    it('so one vault in two apps is neither locked out nor device-bound', async () => {
      const { signs, stored } = await enrolled(await open(), { backupEligible: true });
      expect(await signs(true, 3)).toBe('synced');
      for (const eligible of [false, false, true]) expect(await signs(eligible, 0)).toBe('synced');
      expect(await stored()).toMatchObject({ backupEligible: true, signCount: 3 });
    });

    it('so a device-bound key gains no laxer counter by a flip', async () => {
      const { app, signs, stored } = await enrolled(await open(), {});
      expect(await signs(true, 5)).toBe('synced');
      expect(await signs(true, 2)).toBe('counter_refused');
      expect(app.log.at(-1)).toContain('Enrol it anew, or accept it in a counterChecker.');
      expect(await signs(false, 2)).toBe('counter_refused');
      expect(app.log.at(-1)).not.toContain('counterChecker');
      expect((await stored()).backupEligible).toBe(false);
    });

    it('so a key that was enrolled without a PIN gains no verification by a flip', async () => {
      const { app, authenticator } = await enrolled(await open(), { userVerified: false });
      const [agent, overrides] = [app.browser(), { backupEligible: true, userVerified: true }];
      for (let login = 0; login < 2; login++) {
        expect((await logIn(agent, authenticator, { overrides })).status).toBe(201);
        await agent.get('/verified').expect(403);
      }
    });

    it('or by the first login of an import, whose old counter does not lock it out', async () => {
      const { signs, stored } = await imported(await open());
      for (const eligible of [true, false, false]) expect(await signs(eligible, 0)).toBe('synced');
      expect(await stored()).toMatchObject({ backupEligible: true, signCount: 12 });
    });

    it('and an import that is device-bound keeps its counter', async () => {
      const { signs } = await imported(await open());
      expect(await signs(false, 0)).toBe('counter_refused');
      expect(await signs(false, 13)).toBe('bound');
      expect(await signs(true, 0)).toBe('counter_refused');
    });
  },
);

describe.each(OURS)('of two first logins at once, the %s store', (_, open) => {
  it.each([true, false])('keeps the eligibility of the first: %s', async (first) => {
    const store = await open();
    const { key } = await enrol(store, await knownUser(store), { backupEligible: null });
    for (const backupEligible of [first, !first])
      await store.recordUse(key, { ...use, backupEligible });
    expect((await store.findCredential(key)).backupEligible).toBe(first);
  });
});

describe('a synced passkey whose flag a login under 0.1.0 cleared', () => {
  async function cleared(options = {}) {
    const store = await openSql();
    const member = await enrolled(store, { backupEligible: true }, options);
    await member.signs(true, 3);
    await store.query('UPDATE webauthn_credentials SET backup_eligible = 0, backup_state = 0');
    return { ...member, store };
  }

  it('is known by its evidence, and logs in again', async () => {
    const { signs } = await cleared();
    for (const eligible of [false, true, false]) expect(await signs(eligible, 0)).toBe('synced');
  });

  it('is not device-bound after the upgrade, though its counter rises', async () => {
    const { app, store, authenticator } = await cleared();
    const upgraded = await startApp({ store, userProvider: app.users });
    expect(await outcomeAt(upgraded, authenticator, false, 4)).toBe('synced');
  });

  it('passes a strict policy with the flag of its enrolment', async () => {
    const { signs } = await cleared({ relyingParty: { ...relyingParty, strict: true } });
    expect(await signs(true, 0)).toBe('synced');
  });

  it('is judged by its stored flag where no evidence was kept', async () => {
    const { signs } = await cleared({ keepEvidence: false });
    expect(await signs(true, 0)).toBe('counter_refused');
  });

  it('is judged by its stored flag, with a warning, where the store cannot scan', async () => {
    const { app, store, signs } = await cleared();
    store.scanCredentials = () => Promise.reject(new Error('Not implemented.'));
    expect(await signs(true, 4)).toBe('synced');
    expect(await signs(true, 0)).toBe('counter_refused');
    expect(app.log.join()).toMatch(/evidence of \w+ cannot be read/);
  });
});

describe('a flip', () => {
  it('is shown to the counterChecker and to listeners, beside the record', async () => {
    const [readings, events] = [[], []];
    const counterChecker = { checkCounter: (reading) => (readings.push(reading), 'accept') };
    const { app, signs } = await enrolled(new MemoryStore(), {}, { counterChecker });
    app.service.on('webauthn.backup.changed', (event) => events.push(event));
    await signs(true, 5);
    const [credential, signed] = [
      { backupEligible: false },
      { backupEligible: true, backupState: true },
    ];
    expect(readings).toMatchObject([{ credential, ...signed, userVerified: true }]);
    expect(events).toMatchObject([{ credential, before: credential, signed }]);
  });
});
