import assert from 'node:assert/strict';
import { performance } from 'node:perf_hooks';
import { WebauthnModule, WebauthnService } from '../../dist/esm/nest/src/index.js';
import { TypeOrmStore } from '../../dist/esm/typeorm/src/index.js';
import { connect, idOf, usersIn } from '../lib/database.js';
import { newDevice } from '../lib/flows.js';
import { RelyingParty, relyingParty } from '../lib/product.js';
import { startNest } from './nest.js';
import { liveHeap, serve } from './serve.js';

const MODEL = '00000000-0000-0000-0000-000000000001';
const size = Number(process.env.RECORDS);
const db = await connect(process.env.DATABASE_URL);
const passkeys = WebauthnModule.forRoot({
  // No imported record meets this policy, so the audit must name every one.
  relyingParty: { ...relyingParty, attestation: { denyAaguids: [MODEL] } },
  userProvider: usersIn(db),
  store: new TypeOrmStore(db),
});
const app = await startNest({ imports: [passkeys] });

const rp = new RelyingParty(relyingParty);
const options = await rp.startRegistration({ user: { id: idOf(1), name: 'user' } });
const { credential } = await rp.finishRegistration({
  options,
  response: newDevice().create(options),
});

async function run() {
  const service = app.get(WebauthnService);
  let heap = 0;
  let paused = 0;
  const sampleAt = (position) => {
    if (position % (size / 10) !== 0) return;
    const start = performance.now();
    heap = Math.max(heap, liveHeap());
    paused += performance.now() - start;
  };
  function* rows() {
    for (let account = 1; account <= size; account++) {
      sampleAt(account);
      yield { ...credential, aaguid: MODEL, id: idOf(account), userHandle: idOf(account), account };
    }
  }

  const start = performance.now();
  const { imported } = await service.importCredentials(rows(), { userId: (row) => row.account });
  let findings = 0;
  for await (const { code } of service.auditCredentials()) sampleAt((findings += code ? 1 : 0));
  assert.deepEqual([imported, findings], [size, size]);
  return { seconds: (performance.now() - start - paused) / 1000, heap };
}

serve(app.getHttpServer(), { run });
