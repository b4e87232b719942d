import { describe, expect, it } from '@jest/globals';
import { LocalMetadata } from 'nestjs-webauthn';
import { logIn, signUp } from 'nestjs-webauthn/testing';
import { device, relyingParty, startApp } from '../support/app.js';
import { issue, packedBy } from '../support/certificates.js';
import { AAGUID, blob, down, entry, publish, statement, vendor } from './publisher.js';

const attestation = packedBy(await issue({ issuer: vendor }));
const key = () => device({ aaguid: AAGUID, attestation });
const strict = { ...relyingParty, attestation: { requireTrusted: true } };

describe('metadata in an app', () => {
  it('refuses a model once it is revoked, says so, and still lets its owners in', async () => {
    const service = await publish(blob(1));
    const metadata = service.source();
    const app = await startApp({ relyingParty: strict, metadata });
    const events = [];
    app.service.on('webauthn.metadata.changed', (event) => events.push(event));
    const owned = key();
    expect((await signUp(app.browser(), owned, { username: 'ada' })).status).toBe(201);

    service.answer = blob(2, [entry('REVOKED')]);
    await metadata.refresh();

    expect(events).toMatchObject([
      { entry: { aaguid: AAGUID }, before: 'FIDO_CERTIFIED_L1', after: 'REVOKED' },
    ]);
    const refused = await signUp(app.browser(), key(), { username: 'bob' });
    expect(refused.body.errorCode).toBe('authenticator_compromised');
    expect((await logIn(app.browser(), owned)).status).toBe(201);
  });

  it('boots during an outage, and asks users to try again', async () => {
    const metadata = (await publish(down)).source();
    const app = await startApp({ relyingParty: strict, metadata });
    const { status, body } = await signUp(app.browser(), key(), { username: 'ada' });
    expect([status, body.errorCode]).toEqual([503, 'trust_unavailable']);
  });

  it('trusts a local statement that is listed before the BLOB', async () => {
    const metadata = [new LocalMetadata(statement()), (await publish(down)).source()];
    const app = await startApp({ relyingParty: strict, metadata });
    expect((await signUp(app.browser(), key(), { username: 'ada' })).status).toBe(201);
  });
});
