// Logins on PostgreSQL, each as an account picked at random from the whole table.
import assert from 'node:assert/strict';
import { randomInt } from 'node:crypto';
import { performance } from 'node:perf_hooks';
import { repeat, startApp } from './lib/client.js';
import { createDatabase, idOf } from './lib/database.js';
import { newDevice, standard } from './lib/flows.js';
import { interleave, median, percentile, report } from './lib/measure.js';
import { generatePrisma } from './lib/prisma.js';
import { RelyingParty, relyingParty } from './lib/product.js';
import { POSTGRES, REDIS, startServer } from './lib/servers.js';

const device = newDevice();

/** Gives every account a credential, in one statement. They all share the device's key. */
async function fill(db, { publicKey, algorithm, transports, aaguid, attestation }) {
  const hashOf = (text) => `left(encode(sha256(convert_to(${text}, 'UTF8')), 'hex'), 32)`;
  await db.query(
    `INSERT INTO webauthn_credentials (credential_key, user_hash, rp_id, handle_hash, sign_count,
       backup_eligible, backup_state, uv_initialized, disabled, created_at, record)
     SELECT ${hashOf('raw')}, ${hashOf(`'["' || id || '"]'`)}, 'localhost',
       ${hashOf(`'["localhost","' || text || '"]'`)}, 0, false, false, true, false, 0,
       ($1::jsonb || jsonb_build_object('id', text, 'userHandle', text, 'userId', id::text))::json
     FROM accounts, lpad(id::text, 18, '0') raw, encode(convert_to(raw, 'UTF8'), 'base64') text`,
    [{ publicKey, algorithm, transports, aaguid, attestation }],
  );
  await db.query('VACUUM ANALYZE');
  await db.query('CHECKPOINT');
}

/** Returns the milliseconds that each of `count` logins took, and those that all took. */
async function logIns({ app, size }, count, width) {
  const done = [];
  const begun = performance.now();
  await repeat(count, width, async () => {
    const [send, account] = [app.browser(), randomInt(size) + 1];
    const id = idOf(account);
    const get = (options) => {
      const { response, ...rest } = device.get(options);
      return { ...rest, id, rawId: id, response: { ...response, userHandle: id } };
    };
    const start = performance.now();
    await standard.logIn(send, { get });
    done.push({ send, account, time: performance.now() - start });
  });
  const total = performance.now() - begun;
  await repeat(count, 8, async (index) =>
    assert.equal(await standard.whoAmI(done[index].send), `user${done[index].account}`),
  );
  return { times: done.map(({ time }) => time), total };
}

async function tableScans({ db }) {
  const sql = `SELECT seq_scan FROM pg_stat_user_tables WHERE relname = 'webauthn_credentials'`;
  return Number((await db.query(sql))[0].seq_scan);
}

const sampler = (site) => async () => 1000 * median((await logIns(site, 100, 1)).times);

async function compareStores({ url, size }) {
  generatePrisma();
  const [apps, samplers] = [[], {}];
  try {
    for (const STORE of ['TypeOrmStore', 'PrismaStore', 'DrizzleStore']) {
      apps.push(await startApp('on-postgres', { DATABASE_URL: url, STORE }));
      samplers[STORE] = sampler({ app: apps.at(-1), size });
    }
    const samples = await interleave(samplers, { warmUp: 15, rounds: 25 });
    report('A login through each store (microseconds)', samples);
  } finally {
    for (const app of apps) await app.stop();
  }
}

async function compareSizes(small, large) {
  const scans = await tableScans(large);
  const sizes = { '10,000 credentials': sampler(small), '1,000,000 credentials': sampler(large) };
  report(
    'A login on PostgreSQL (microseconds)',
    await interleave(sizes, { warmUp: 10, rounds: 25 }),
  );

  const before = await large.app.ask('statements');
  await logIns(large, 1000, 1);
  console.log(
    `\nStatements of the store for a login and its first request: ${((await large.app.ask('statements')) - before) / 1000}`,
  );
  console.log(`Scans of the whole credentials table: ${(await tableScans(large)) - scans}`);
}

async function measureRate(title, site) {
  await logIns(site, 2000, 16);
  const { times, total } = await logIns(site, 10_000, 16);
  const [p50, p99] = [0.5, 0.99].map((share) => percentile(times, share).toFixed(1));
  const rate = Math.round(times.length / (total / 1000));
  console.log(`${title}, 16 at a time: ${rate} logins a second, p50 ${p50} ms, p99 ${p99} ms`);
}

export default async function () {
  const rp = new RelyingParty(relyingParty);
  const options = await rp.startRegistration({ user: { id: idOf(1), name: 'user' } });
  const { credential } = await rp.finishRegistration({ options, response: device.create(options) });
  const [postgres, redis] = [await startServer(POSTGRES), await startServer(REDIS)];
  const sites = [];
  try {
    for (const size of [10_000, 1_000_000]) {
      const { db, url } = await createDatabase(postgres, size);
      await fill(db, credential);
      sites.push({ db, url, size, app: await startApp('on-postgres', { DATABASE_URL: url }) });
    }
    const [small, large] = sites;
    const env = { DATABASE_URL: large.url, REDIS_URL: redis.url };
    sites.push({ size: large.size, app: await startApp('on-postgres', env) });
    await compareSizes(small, large);
    await compareStores(small);
    await measureRate('PostgreSQL', large);
    await measureRate('PostgreSQL and Redis', sites[2]);
  } finally {
    for (const { app, db } of sites) await Promise.all([app.stop(), db?.destroy()]);
    await Promise.all([postgres.close(), redis.close()]);
  }
}
