import { describe, expect, it } from '@jest/globals';
import { MemoryStore, type AuditFinding, type WebauthnService } from 'nestjs-webauthn';
import { addPasskey } from 'nestjs-webauthn/testing';
import { ORIGIN, controllers, device, relyingParty, startApp } from '../support/app.js';
import { issue, packedBy } from '../support/certificates.js';
import { MODEL, brokenMetadata, daysFromNow, entryFor, maker, metadataOf } from './enrol.js';

const { root, key } = await maker();
const under = (attestation: object) => ({ relyingParty: { ...relyingParty, attestation } });
const strict = under({ roots: [root.pem], requireTrusted: true });

async function audit({ service }: { service: WebauthnService }) {
  const findings: AuditFinding[] = [];
  for await (const finding of service.auditCredentials()) findings.push(finding);
  return findings;
}

describe('the evidence of a registration', () => {
  it('is its options and response as they were, without PRF output', async () => {
    const app = await startApp();
    const agent = app.browser().set('Origin', ORIGIN);
    const { body } = await agent.post('/register/options').send({ username: 'ada' });
    const clientExtensionResults = { prf: { enabled: true, results: { first: 'c2VjcmV0' } } };
    const response = device(key).create(body, { clientExtensionResults });
    await agent.post('/register').send(response).expect(201);

    const [{ evidence }] = await app.store.scanCredentials('', 10);
    expect({ ...evidence?.options, status: 'ok', errorMessage: '' }).toEqual(body);
    const kept = { ...response, clientExtensionResults: { prf: { enabled: true } } };
    expect(evidence?.response).toEqual(kept);
  });

  it('is not kept with keepEvidence: false', async () => {
    const app = await startApp({ keepEvidence: false });
    await app.member('ada', key);
    expect(await app.store.scanCredentials('', 10)).toMatchObject([{ evidence: null }]);
  });
});

describe('an audit', () => {
  it("reports what today's roots refuse, and changes nothing", async () => {
    const { store, member } = await startApp();
    await member('ada', key);
    const { user } = await member('bob');
    const before = structuredClone(await store.scanCredentials('', 10));

    expect(await audit(await startApp({ store }))).toEqual([]);
    expect(await audit(await startApp({ store, ...strict }))).toMatchObject([
      { credential: { userId: user.id }, code: 'attestation_untrusted', basis: 'evidence' },
    ]);
    expect(await store.scanCredentials('', 10)).toEqual(before);
  });

  it.each([
    [true, 'evidence'],
    [false, 'record'],
  ])('reports a model that was revoked since (keepEvidence: %s)', async (keepEvidence, basis) => {
    const entry = entryFor(root);
    const app = await startApp({ ...strict, keepEvidence, metadata: metadataOf(entry) });
    await app.member('ada', key);
    expect(await audit(app)).toEqual([]);
    entry.statusReports.push({ status: 'REVOKED' });
    expect(await audit(app)).toMatchObject([{ code: 'authenticator_compromised', basis }]);
  });

  it("uses the endpoint's policy while that exists, and then the relying party's", async () => {
    const { store, member } = await startApp();
    const { agent } = await member('ada', key);
    await addPasskey(agent, device(key), { resultPath: '/devices/add', label: 'Spare' });
    const policy = { denyAaguids: [MODEL] };
    const mine = { ...controllers.creation.mine, profile: { attestationPolicy: policy } };

    const byProfile = await startApp({ store, controllers: { creation: { mine } } });
    expect(await audit(byProfile)).toMatchObject([{ credential: { label: 'Spare' } }]);
    expect(await audit(await startApp({ store, controllers: {}, ...under(policy) }))).toHaveLength(
      2,
    );
  });

  it('does not hold a certificate that has expired since against its key', async () => {
    const old = await issue({ ca: true, notBefore: daysFromNow(-9) });
    const leaf = await issue({
      issuer: old,
      notBefore: daysFromNow(-9),
      notAfter: daysFromNow(-2),
    });
    const first = await startApp();
    await first.member('ada', { attestation: packedBy(leaf) });
    const [{ credential, evidence }] = await first.store.scanCredentials('', 1);
    const store = new MemoryStore();
    await store.ensureHandle(credential, credential.userHandle);
    const earlier = { ...credential, createdAt: daysFromNow(-5).getTime() };
    await store.addCredential({ credential: earlier, evidence }, { limit: 1 });

    const policy = under({ roots: [old.pem], requireTrusted: true });
    expect(await audit(await startApp({ store, ...policy }))).toEqual([]);
    expect(await audit(await startApp({ store: first.store, ...policy }))).toHaveLength(1);
  });

  it('reaches every credential of a large store once, past damaged evidence', async () => {
    const app = await startApp(strict);
    await app.member('ada', key);
    const [{ credential, evidence }] = await app.store.scanCredentials('', 1);
    const damaged = evidence && { ...evidence, response: {} };
    const keys = Array.from({ length: 450 }, (_, index) => String(index).padStart(32, '0'));
    for (const copy of keys) {
      const entry = { credential: { ...credential, key: copy }, evidence: damaged };
      await app.store.addCredential(entry, { limit: 1000 });
    }
    expect((await audit(app)).map((finding) => finding.credential.key)).toEqual(keys);
  });

  it.each([true, false])('fails in a metadata outage (keepEvidence: %s)', async (keepEvidence) => {
    const app = await startApp({ keepEvidence, metadata: brokenMetadata });
    await app.member('ada', key);
    await expect(audit(app)).rejects.toMatchObject({ code: 'trust_unavailable' });
  });
});
