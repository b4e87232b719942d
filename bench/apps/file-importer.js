import assert from 'node:assert/strict';
import { performance } from 'node:perf_hooks';
import { setTimeout } from 'node:timers';
import { getHeapStatistics } from 'node:v8';
import { fromSimpleWebAuthn } from '../../dist/esm/core/src/index.js';
import { WebauthnModule, WebauthnService, readRows } from '../../dist/esm/nest/src/index.js';
import { TypeOrmStore } from '../../dist/esm/typeorm/src/index.js';
import { connect, usersIn } from '../lib/database.js';
import { relyingParty } from '../lib/product.js';
import { startNest } from './nest.js';
import { serve } from './serve.js';

const { whole, samples, rows } = JSON.parse(process.env.FILES);
const db = await connect(process.env.DATABASE_URL);
const store = new TypeOrmStore(db);
const passkeys = WebauthnModule.forRoot({ relyingParty, userProvider: usersIn(db), store });
const app = await startNest({ imports: [passkeys] });

async function importFile(path, more) {
  const start = performance.now();
  const report = await app.get(WebauthnService).importCredentials(readRows(path), {
    convert: (row) => fromSimpleWebAuthn(row, { rpId: relyingParty.id }),
    userId: (row) => row.user_id,
    ...more,
  });
  assert.deepEqual(report.refused, []);
  return { ...report, time: performance.now() - start };
}

async function measure() {
  let [single, heap] = [0, 0];
  // The samples are taken in pauses of the import, so that both meet the same tables and the same load.
  async function onProgress(done) {
    heap = Math.max(heap, process.memoryUsage().heapUsed / 2 ** 20);
    const path = samples[(done.rows * samples.length) / rows - 1];
    if (path) single += (await importFile(path, { batchSize: 1 })).time;
  }
  const { time } = await importFile(whole, { onProgress });
  return {
    batched: time - single,
    single,
    heap,
    cap: getHeapStatistics().heap_size_limit / 2 ** 20,
  };
}

/** Ends this process as a crash would, a moment into the batch that follows the first half. */
function crashHalfway() {
  const crash = () => process.kill(process.pid, 'SIGKILL');
  return importFile(whole, {
    onProgress: (done) => done.rows === rows / 2 && void setTimeout(crash, 150),
  });
}

serve(app.getHttpServer(), { measure, crashHalfway, finish: () => importFile(whole) });
