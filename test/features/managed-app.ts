import { afterEach } from '@jest/globals';
import libsql from 'libsql';
import {
  CurrentUserEntityGuesser,
  EnrollmentLinkUserEntityGuesser,
  MemoryStore,
  RouteParamUserEntityGuesser,
} from 'nestjs-webauthn';
import { addPasskey, logIn, verify } from 'nestjs-webauthn/testing';
import { TypeOrmStore, webauthnEntities, webauthnMigrations } from 'nestjs-webauthn/typeorm';
import { DataSource } from 'typeorm';
import { outcome } from '../safety/steps.js';
import { controllers, device, startApp } from '../support/app.js';

export const own = {
  userEntityGuesser: CurrentUserEntityGuesser,
  access: ['IS_AUTHENTICATED_FULLY'],
};
export const admin = { userEntityGuesser: RouteParamUserEntityGuesser, access: ['ROLE_ADMIN'] };
export const byLink = {
  optionsPath: '/enrol/options',
  resultPath: '/enrol',
  userEntityGuesser: EnrollmentLinkUserEntityGuesser,
  access: ['PUBLIC_ACCESS'],
};

const databases: DataSource[] = [];
afterEach(async () => {
  for (const db of databases.splice(0)) await db.destroy();
});

async function sqliteStore() {
  const db = new DataSource({
    type: 'better-sqlite3',
    driver: libsql,
    database: ':memory:',
    entities: [...webauthnEntities],
    migrations: [...webauthnMigrations],
    migrationsRun: true,
  });
  databases.push(await db.initialize());
  return new TypeOrmStore(db);
}

export const STORES = [
  ['in memory', async () => new MemoryStore()],
  ['on SQLite', sqliteStore],
] as const;

export const stepUp = (agent, key, flow = {}) =>
  outcome(verify(agent, key, { resultPath: '/verify', ...flow }));
export const tokenOf = ({ url }) => url.split('#token=')[1];

/** The typical app, with endpoints for passkeys and links. `more` adds controllers, by kind. */
export async function startManaged({ more = {} as typeof managed, ...options } = {}, setup = {}) {
  const app = await startApp(
    {
      enrollmentLinks: { url: '/recover' },
      controllers: Object.fromEntries(
        Object.entries(managed).map(([kind, named]) => [kind, { ...named, ...more[kind] }]),
      ),
      ...options,
    },
    setup,
  );
  const keysOf = async ({ id }) => (await app.service.listCredentials(id)).map(({ key }) => key);

  /** A user with two passkeys, who is logged in with the first. */
  async function withTwo(name: string, settings = {}) {
    const member = await app.member(name, settings);
    const [first] = await keysOf(member.user);
    const spare = device();
    await addPasskey(member.agent, spare, { resultPath: '/devices/add' });
    const [second] = (await keysOf(member.user)).filter((key) => key !== first);
    return { ...member, spare, first, second };
  }

  /** Collects the events of one name. */
  function heard(name) {
    const events: Record<string, unknown>[] = [];
    app.service.on(name, (event) => events.push(event));
    return events;
  }
  const tryLogIn = (key) => outcome(logIn(app.browser(), key));
  return { ...app, keysOf, withTwo, heard, tryLogIn };
}

const managed: Record<string, object> = {
  creation: { ...controllers.creation, byLink },
  request: controllers.request,
  credentials: {
    mine: { ...own, path: '/devices' },
    byAdmin: { ...admin, path: '/admin/users/:user_id/devices' },
  },
  links: { byAdmin: { ...admin, path: '/admin/users/:user_id/links' } },
};
