// The released store and user provider stand for an app's own. They see today's public imports alone.
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, writeFileSync } from 'node:fs';
import { join as joinPath } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import libsql from 'libsql';
import { MemoryStore } from 'nestjs-webauthn';
import { addPasskey, logIn, signUp, storeContract } from 'nestjs-webauthn/testing';
import { TypeOrmStore } from 'nestjs-webauthn/typeorm';
import { MemoryStore as OwnStore } from '../../build/released/own/server/src/store/memory-store.js';
import { MemoryUserProvider as OwnUsers } from '../../build/released/own/server/src/users/memory-user-provider.js';
import { storeContract as releasedContract } from '../../build/released/own/testing/src/contract/store.js';
import { startManaged, stepUp, tokenOf } from '../../build/released/test/features/managed-app.js';
import { outcome, whoIs } from '../../build/released/test/safety/steps.js';
import { openDatabase } from '../../build/released/test/storage/open-database.js';
import { device } from '../../build/released/test/support/app.js';
import { RELEASE, ROOT, TREE } from './tree.js';

describe("a store written for 0.1.0, under today's contract,", () => {
  const store = new OwnStore();
  for (const { name, run } of storeContract) it(name, () => run(store));
});

describe('MemoryStore, under the contract of 0.1.0,', () => {
  const store = new MemoryStore();
  for (const { name, run } of releasedContract) it(name, () => run(store));
});

describe('TypeOrmStore, under the contract of 0.1.0,', () => {
  let db, store;
  beforeAll(async () => {
    db = await openDatabase({ type: 'better-sqlite3', driver: libsql, database: ':memory:' });
    store = new TypeOrmStore(db);
  });
  afterAll(() => db.destroy());
  for (const { name, run } of releasedContract) it(name, () => run(store));
});

describe('an app whose store and user provider were written for 0.1.0', () => {
  async function start() {
    const users = new OwnUsers();
    const app = await startManaged({ store: new OwnStore(), userProvider: users });
    async function join(username: string) {
      const [agent, key, spare] = [app.browser(), device(), device()];
      expect(await outcome(signUp(agent, key, { username, label: 'first' }))).toBe('201');
      const adding = addPasskey(agent, spare, { resultPath: '/devices/add', label: 'spare' });
      expect(await outcome(adding)).toBe('201');
      const user = await users.findByName(username);
      const held = await app.service.listCredentials(user.id);
      const spareKey = held.find(({ label }) => label === 'spare').key;
      return { agent, key, spare, spareKey, user };
    }
    return { ...app, join, ada: await join('ada') };
  }

  it.each([
    ['with', 'ada'],
    ['without', undefined],
  ])('logs a user in %s a username, and steps them up', async (_, username) => {
    const { ada, browser } = await start();
    const agent = browser();
    expect(await outcome(logIn(agent, ada.key, { username }))).toBe('201');
    expect(await whoIs(agent)).toBe('ada');
    expect(await stepUp(agent, ada.spare)).toBe('201');
    await agent.get('/recent').expect(200);
  });

  it('refuses a name that is taken', async () => {
    const { browser } = await start();
    expect(await outcome(signUp(browser(), device(), { username: 'ADA' }))).toBe(
      '409 username_taken',
    );
  });

  it('lets a user rename and remove a passkey, which ends its login', async () => {
    const { ada, browser, service, tryLogIn } = await start();
    const other = browser();
    expect(await outcome(logIn(other, ada.spare))).toBe('201');
    await ada.agent.patch(`/devices/${ada.spareKey}`).send({ label: 'Phone' }).expect(200);
    expect(await service.listCredentials(ada.user.id)).toContainEqual(
      expect.objectContaining({ key: ada.spareKey, label: 'Phone' }),
    );
    await ada.agent.delete(`/devices/${ada.spareKey}`).expect(200);
    expect([await whoIs(other), await whoIs(ada.agent)]).toEqual([null, 'ada']);
    expect(await tryLogIn(ada.spare)).toMatch(/^401/);
  });

  it("lets an admin disable and enable a user's passkey", async () => {
    const { ada, join, tryLogIn } = await start();
    ada.user.roles.push('ROLE_ADMIN');
    const bob = await join('bob');
    const path = `/admin/users/${bob.user.id}/devices/${bob.spareKey}`;
    await ada.agent.patch(path).send({ disabled: true }).expect(200);
    expect(await tryLogIn(bob.spare)).toBe('401 credential_disabled');
    await ada.agent.patch(path).send({ disabled: false }).expect(200);
    expect(await tryLogIn(bob.spare)).toBe('201');
  });

  it('honours an enrolment link, once', async () => {
    const { ada, browser, service, tryLogIn } = await start();
    const token = tokenOf(await service.issueEnrollmentLink(ada.user.id));
    const redeem = (key) => outcome(addPasskey(browser(), key, { resultPath: '/enrol', token }));
    const found = device();
    expect([await redeem(found), await redeem(device())]).toEqual(['201', '403 link_invalid']);
    expect(await tryLogIn(found)).toBe('201');
  });
});

describe('a program that was typed against 0.1.0', () => {
  const report = execFileSync('git', ['show', `${RELEASE}:api-report.txt`], { cwd: ROOT });
  const [, texts] = /const ENGLISH: \{([^}]+)\}/.exec(String(report));
  const program = `
    import type { ImportReport, UserProvider } from 'nestjs-webauthn';
    import type { Messages } from 'nestjs-webauthn/browser';
    import type { AuthenticationResult, CredentialRecord, ExtensionOutputs } from 'nestjs-webauthn/core';
    import { TypeOrmStore } from 'nestjs-webauthn/typeorm';
    import type { DataSource } from 'typeorm';

    export const read = (texts: Messages): string[] => [texts.logIn, texts['error.cancelled']];
    export const written: Messages = { ${texts.replaceAll('string;', "'',")} };

    export const refusedOf = (report: ImportReport) => report.refused;

    export const passed = (
      credential: CredentialRecord,
      extensions: ExtensionOutputs,
    ): AuthenticationResult<CredentialRecord> =>
      ({ credential, extensions, userVerified: true, verificationTrusted: true });

    export class UsersService implements UserProvider<string> {
      findById = async (id: string) => id;
      findByName = this.findById;
      describe = (id: string) => ({ id, name: id });
      async search(query: { page: number }) {
        return { items: [], page: query.page };
      }
    }

    export class CountingStore extends TypeOrmStore {
      signUps = 0;
      constructor(readonly database: DataSource) {
        super(database);
      }
    }`;

  it('compiles against the installed package, with declarations', () => {
    const app = joinPath(TREE, 'typed-app');
    // Only of a package under node_modules does the compiler refuse to name what is not exported.
    for (const name of ['dist', 'package.json']) {
      const installed = joinPath(app, 'node_modules/nestjs-webauthn', name);
      cpSync(joinPath(TREE, name), installed, { recursive: true });
    }
    const compilerOptions = {
      module: 'nodenext',
      types: ['node'],
      strict: true,
      skipLibCheck: true,
      declaration: true,
      emitDeclarationOnly: true,
    };
    const config = { compilerOptions, files: ['program.ts'] };
    writeFileSync(joinPath(app, 'package.json'), '{ "type": "module" }');
    writeFileSync(joinPath(app, 'tsconfig.json'), JSON.stringify(config));
    writeFileSync(joinPath(app, 'program.ts'), program);

    const tsc = joinPath(ROOT, 'node_modules/typescript/bin/tsc');
    const { stdout, status } = spawnSync(process.execPath, [tsc, '-p', app], { encoding: 'utf8' });
    expect({ stdout, status }).toEqual({ stdout: '', status: 0 });
  }, 120_000);
});
