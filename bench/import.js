// An import of a CSV file into PostgreSQL: in batches against row by row, and killed halfway.
import assert from 'node:assert/strict';
import { createECDH } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startApp } from './lib/client.js';
import { createDatabase, idOf } from './lib/database.js';
import { report } from './lib/measure.js';
import { POSTGRES, startServer } from './lib/servers.js';

const [ROWS, SAMPLE, ROUNDS] = [100_000, 10_000, 20];
/** Young and old objects together. A process that needs more dies. */
const CAP = ['--max-heap-size=63'];

/** A new ES256 key, in COSE. */
function newKey() {
  const point = createECDH('prime256v1').generateKeys('hex');
  const cose = `a5010203262001215820${point.slice(2, 66)}225820${point.slice(66)}`;
  return Buffer.from(cose, 'hex').toString('base64url');
}

/** One credential for each of `count` accounts. */
function writeExport(folder, first, count) {
  const path = join(folder, `${first}.csv`);
  const lines = Array.from({ length: count }, (_, index) => first + index).map(
    (account) => `${account},${idOf(account)},${idOf(account)},${newKey()},0\n`,
  );
  writeFileSync(path, `user_id,credential_id,user_handle,public_key,counter\n${lines.join('')}`);
  return path;
}

async function assertHeld(db, count) {
  const [held] = await db.query(
    `SELECT count(*) AS credentials, count(DISTINCT user_hash) AS owners,
      (SELECT count(*) FROM webauthn_users) AS handles FROM webauthn_credentials`,
  );
  assert.deepEqual(Object.values(held).map(Number), [count, count, count]);
}

async function compare(db, start) {
  const app = await start();
  const { batched, single, heap, cap } = await app.ask('measure');
  await app.stop();
  await assertHeld(db, ROWS + SAMPLE);
  report('An import (microseconds for a row)', {
    [`${ROWS} rows in batches`]: [(1000 * batched) / ROWS],
    [`${SAMPLE} rows one by one`]: [(1000 * single) / SAMPLE],
  });
  console.log(
    `Highest heap, garbage included: ${heap.toFixed(1)} MiB, of ${cap.toFixed(1)} allowed`,
  );
}

async function resume(db, start) {
  await db.query('TRUNCATE webauthn_credentials, webauthn_users');
  await assert.rejects((await start()).ask('crashHalfway'), /has ended/);
  const app = await start();
  const { imported, skipped } = await app.ask('finish');
  await app.stop();
  assert.ok(skipped >= ROWS / 2 && imported > 0 && imported + skipped === ROWS);
  await assertHeld(db, ROWS);
  console.log(`Killed halfway and run again: ${skipped} skipped, ${imported} imported`);
}

export default async function () {
  const postgres = await startServer(POSTGRES);
  const folder = mkdtempSync(join(tmpdir(), 'import-'));
  try {
    const { db, url } = await createDatabase(postgres, ROWS + SAMPLE);
    const size = SAMPLE / ROUNDS;
    const FILES = JSON.stringify({
      rows: ROWS,
      whole: writeExport(folder, 1, ROWS),
      samples: Array.from({ length: ROUNDS }, (_, at) =>
        writeExport(folder, ROWS + at * size + 1, size),
      ),
    });
    const start = () => startApp('file-importer', { DATABASE_URL: url, FILES }, CAP);
    await compare(db, start);
    await resume(db, start);
    await db.destroy();
  } finally {
    rmSync(folder, { recursive: true });
    await postgres.close();
  }
}
