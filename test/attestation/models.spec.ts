import {
  createHash,
  createPublicKey,
  generateKeyPairSync,
  sign,
  type KeyObject,
} from 'node:crypto';
import { describe, expect, it } from '@jest/globals';
import type { Attester } from 'nestjs-webauthn/testing';
import { RSA, issue } from '../support/certificates.js';
import { MODEL, brokenMetadata, enrol, entryFor, maker, metadataOf } from './enrol.js';

const { root, leaf, key } = await maker();
const rival = await maker();
const TRUSTED = { trusted: true };
const COMPROMISED = { code: 'authenticator_compromised' };
const UNCERTIFIED = { code: 'authenticator_not_certified' };
const report = (status: string, year = 2020) => ({ status, effectiveDate: `${year}-01-01` });
const leak = (der: Buffer) => ({
  status: 'ATTESTATION_KEY_COMPROMISE',
  certificate: der.toString('base64'),
});

describe('a model in the metadata', () => {
  it('is trusted through its own roots', async () => {
    const policy = { metadata: metadataOf(entryFor(root)), requireTrusted: true };
    expect(await enrol(policy, key)).toMatchObject(TRUSTED);
    expect(await enrol(policy, rival.key)).toMatchObject({ code: 'attestation_untrusted' });
  });

  it.each([{ allowAaguids: [MODEL] }, { minCertificationLevel: 'L1' as const }])(
    'cannot be claimed by another trusted maker under %j',
    async (rule) => {
      const metadata = metadataOf(entryFor(root, report('FIDO_CERTIFIED_L1')));
      const policy = { metadata, roots: [rival.root.pem], ...rule };
      expect(await enrol(policy, key)).toMatchObject(TRUSTED);
      expect(await enrol(policy, rival.key)).toMatchObject({ code: 'attestation_untrusted' });
    },
  );

  it.each([
    ['revoked', [report('FIDO_CERTIFIED'), report('REVOKED', 2021)], COMPROMISED],
    [
      'revoked, then uncertified',
      [report('REVOKED'), report('NOT_FIDO_CERTIFIED', 2021)],
      COMPROMISED,
    ],
    ['certified anew', [report('FIDO_CERTIFIED', 2021), report('REVOKED')], TRUSTED],
    ['to be revoked', [report('REVOKED', 2999)], TRUSTED],
    [
      'bypassed, then updated',
      [report('USER_VERIFICATION_BYPASS'), report('UPDATE_AVAILABLE', 2021)],
      COMPROMISED,
    ],
    ['open to remote attack', [report('USER_KEY_REMOTE_COMPROMISE')], COMPROMISED],
    ['open to physical attack', [report('USER_KEY_PHYSICAL_COMPROMISE')], COMPROMISED],
    ['leaked as a whole', [report('ATTESTATION_KEY_COMPROMISE')], COMPROMISED],
    ['leaked in this batch', [leak(leaf.der)], COMPROMISED],
    ['leaked at its root', [leak(root.der)], COMPROMISED],
    ['leaked in another batch', [leak(rival.leaf.der)], TRUSTED],
  ])('is judged by its status when %s', async (_name, reports, verdict) => {
    const metadata = metadataOf(entryFor(root, ...reports));
    expect(await enrol({ metadata }, key)).toMatchObject(verdict);
  });

  it("leaves the app's next signature alone when a leaked key is of another type", async () => {
    const { privateKey } = generateKeyPairSync('ed25519');
    const pem = privateKey.export({ type: 'pkcs8', format: 'pem' });
    const metadata = metadataOf(entryFor(root, leak((await issue({ algorithm: RSA })).der)));
    const check = () => sign(null, Buffer.of(1), pem).length > 0;
    expect(await enrol({ metadata, check }, key)).toMatchObject(TRUSTED);
  });

  it.each([
    [[report('FIDO_CERTIFIED_L2'), report('FIDO_CERTIFIED')], TRUSTED],
    [[report('FIDO_CERTIFIED_L3plus'), report('UPDATE_AVAILABLE', 2021)], TRUSTED],
    [[report('FIDO_CERTIFIED_L1plus')], UNCERTIFIED],
    [[report('FIDO_CERTIFIED_L2'), report('NOT_FIDO_CERTIFIED', 2021)], UNCERTIFIED],
    [[], UNCERTIFIED],
  ])('is held to level L2 with %j', async (reports, verdict) => {
    const metadata = metadataOf(entryFor(root, ...reports));
    expect(await enrol({ metadata, minCertificationLevel: 'L2' }, key)).toMatchObject(verdict);
  });

  it('refuses during an outage only where trust is required', async () => {
    const policy = { metadata: brokenMetadata, roots: [root.pem] };
    expect(await enrol(policy, key)).toMatchObject(TRUSTED);
    const strict = await enrol({ ...policy, requireTrusted: true }, key);
    expect(strict).toMatchObject({ code: 'trust_unavailable' });
  });

  it('does not hold up a record-only site when the look-up never answers', async () => {
    const metadata = { ...brokenMetadata, findByAaguid: () => new Promise<never>(() => {}) };
    expect(await enrol({ metadata }, key)).toMatchObject({ trusted: false });
  });
});

describe('a U2F key', () => {
  const pointOf = (privateKey: KeyObject) =>
    createPublicKey(privateKey).export({ type: 'spki', format: 'der' }).subarray(-65);
  const attestation: Attester = ({ authenticatorData, clientDataHash, credential }) => {
    const signed = Buffer.concat([
      Buffer.of(0),
      authenticatorData.subarray(0, 32),
      clientDataHash,
      Buffer.from(credential.id, 'base64url'),
      pointOf(credential.privateKey),
    ]);
    const fields = { sig: sign('sha256', signed, leaf.privateKey), x5c: [leaf.der] };
    return { format: 'fido-u2f', statement: new Map(Object.entries(fields)) };
  };

  it('is found by its key identifier', async () => {
    const metadata = metadataOf({
      ...entryFor(root, report('FIDO_CERTIFIED')),
      aaguid: undefined,
      attestationCertificateKeyIdentifiers: [
        createHash('sha1').update(pointOf(leaf.privateKey)).digest('hex'),
      ],
    });
    const result = await enrol({ metadata, minCertificationLevel: 'L1' }, { attestation });
    expect(result).toMatchObject(TRUSTED);
  });

  it.each([
    [{ allowAaguids: [MODEL] }, 'authenticator_not_allowed'],
    [{ minCertificationLevel: 'L1' as const }, 'authenticator_not_certified'],
  ])('gains nothing under %j from an AAGUID that it did not sign', async (rule, code) => {
    const metadata = metadataOf(entryFor(root, report('FIDO_CERTIFIED_L2')));
    const policy = { metadata, roots: [root.pem], ...rule };
    expect(await enrol(policy, { attestation, aaguid: MODEL })).toMatchObject({ code });
  });
});
