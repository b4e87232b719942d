import 'reflect-metadata';
import { describe, expect, it } from '@jest/globals';
import * as x509 from '@peculiar/x509';
import { LocalMetadata } from 'nestjs-webauthn';
import { enrol } from '../attestation/enrol.js';
import { issue, packedBy } from '../support/certificates.js';
import { AAGUID, KEY_ID, blob, entry, publish, statement, vendor, watch } from './publisher.js';

const [L1, L2, LEAK] = ['FIDO_CERTIFIED_L1', 'FIDO_CERTIFIED_L2', 'ATTESTATION_KEY_COMPROMISE'];
const TRUSTED = { trusted: true };
const COMPROMISED = { code: 'authenticator_compromised' };
const UNCERTIFIED = {
  code: 'authenticator_not_certified',
  message: expect.stringContaining('Use a newer authenticator, or ask for a lower level.'),
};
const [leaf, otherBatch] = [await issue({ issuer: vendor }), await issue({ issuer: vendor })];
const [ours, theirs] = [leaf, otherBatch].map(({ der }) => der.toString('base64'));

const report = (status, year = 2020, more = {}) => ({
  status,
  effectiveDate: `${year}-01-01`,
  ...more,
});
const model = (...statusReports) => ({ ...entry(), statusReports });
const sourceOf = async (...entries) => (await publish(blob(1, entries))).source();
const judge = async (entries, policy = {}, by = leaf) =>
  enrol(
    { metadata: await sourceOf(...entries), requireTrusted: true, ...policy },
    { aaguid: AAGUID, attestation: packedBy(by) },
  );
const withFirmware = (hex) =>
  issue({
    issuer: vendor,
    extensions: [new x509.Extension('1.3.6.1.4.1.45724.1.1.5', false, Buffer.from(hex, 'hex'))],
  });

describe('status reports', () => {
  const sunset = (sunsetDate) => ({ sunsetDate });
  it.each([
    ['retired', [report(L1), report('RETIRED', 2021)], COMPROMISED],
    ['to be retired', [report(L1), report('RETIRED', 2999)], TRUSTED],
    ['retired, then certified', [report('RETIRED'), report(L1, 2021)], TRUSTED],
    ['revoked on the day of its certification', [report('REVOKED'), report(L1)], COMPROMISED],
    ['revoked, and certified with no date', [report('REVOKED'), { status: L1 }], COMPROMISED],
    [
      'revoked, then FIPS certified',
      [report('REVOKED'), report('FIPS140_CERTIFIED_L2', 2021)],
      COMPROMISED,
    ],
    ['revoked with a batch', [report('REVOKED', 2020, { batchCertificate: theirs })], COMPROMISED],
    ['under a warning that has ended', [report(LEAK, 2020, sunset('2021-01-01'))], TRUSTED],
    ['under a warning that will end', [report(LEAK, 2020, sunset('2999-01-01'))], COMPROMISED],
    ['under a warning with a garbled end', [report(LEAK, 2020, sunset('soon'))], COMPROMISED],
    ['of an unknown status', [report('SOMETHING_NEW')], TRUSTED],
  ])('decide on a model that is %s', async (_name, reports, verdict) => {
    expect(await judge([model(...reports)])).toMatchObject(verdict);
  });

  it.each([
    LEAK,
    'USER_KEY_REMOTE_COMPROMISE',
    'USER_KEY_PHYSICAL_COMPROMISE',
    'USER_VERIFICATION_BYPASS',
  ])('limit %s to its batchCertificate', async (status) => {
    const naming = (batchCertificate) => [model(report(status, 2020, { batchCertificate }))];
    expect(await judge(naming(theirs))).toMatchObject(TRUSTED);
    for (const batch of [ours, 'AAAA', 7])
      expect(await judge(naming(batch))).toMatchObject(COMPROMISED);
  });

  it('count both certificates of a leak', async () => {
    const both = { certificate: theirs, batchCertificate: ours };
    expect(await judge([model(report(LEAK, 2020, both))])).toMatchObject(COMPROMISED);
  });

  it('refuse a flawed model that does not show its batch', async () => {
    const flaw = report('USER_KEY_REMOTE_COMPROMISE', 2020, { batchCertificate: theirs });
    const metadata = await sourceOf(model(flaw));
    expect(await enrol({ metadata }, { aaguid: AAGUID })).toMatchObject(COMPROMISED);
  });

  it.each([
    ['255', '020200ff', UNCERTIFIED],
    ['256', '02020100', TRUSTED],
    ['70000', '0203011170', TRUSTED],
    ['negative', '0202ffff', UNCERTIFIED],
    ['no integer', '04020100', UNCERTIFIED],
    ['not stated', null, TRUSTED],
  ])(
    'hold a level that starts at firmware 256 against one that is %s',
    async (_name, hex, verdict) => {
      const entries = [model(report(L1), report(L2, 2021, { authenticatorVersion: 256 }))];
      const by = hex ? await withFirmware(hex) : leaf;
      expect(await judge(entries, { minCertificationLevel: 'L2' }, by)).toMatchObject(verdict);
      expect(await judge(entries, { minCertificationLevel: 'L1' }, by)).toMatchObject(TRUSTED);
    },
  );

  it('keep old firmware revoked when only a later one is certified', async () => {
    const entries = [model(report('REVOKED'), report(L1, 2021, { authenticatorVersion: 2 }))];
    expect(await judge(entries, {}, await withFirmware('020101'))).toMatchObject(COMPROMISED);
    expect(await judge(entries, {}, await withFirmware('020102'))).toMatchObject(TRUSTED);
  });

  it.each([
    [sunset('2999-01-01'), TRUSTED],
    [sunset('2021-01-01'), UNCERTIFIED],
    [sunset('soon'), UNCERTIFIED],
    [{ authenticatorVersion: 'new' }, UNCERTIFIED],
    [{ url: 7 }, TRUSTED],
  ])('weigh a certification with %j', async (more, verdict) => {
    const entries = [model(report(L1, 2020, more))];
    expect(await judge(entries, { minCertificationLevel: 'L1' })).toMatchObject(verdict);
  });

  it('reach the app with every member', async () => {
    const whole = report('FIPS140_CERTIFIED_L2', 2020, {
      sunsetDate: '2999-01-01',
      authenticatorVersion: 3,
      batchCertificate: ours,
      certificate: theirs,
      url: 'https://example.com/fips',
      certificationDescriptor: 'Example Key',
      certificateNumber: '12',
      certificationPolicyVersion: '1.4.0',
      certificationProfiles: ['enterprise'],
      certificationRequirementsVersion: '1.6',
      fipsRevision: 3,
      fipsPhysicalSecurityLevel: 4,
      stillUnknown: true,
    });
    for (const source of [await sourceOf(model(whole)), new LocalMetadata(model(whole))]) {
      expect((await source.findByAaguid(AAGUID)).statusReports).toEqual([whole]);
    }
  });

  it.each([{ sunsetDate: '1/2/30' }, { authenticatorVersion: 1.5 }, { batchCertificate: 'AAAA' }])(
    'stop the boot when a local one has %j',
    (more) => {
      expect(() => new LocalMetadata(model(report(L1, 2020, more)))).toThrow(Object.keys(more)[0]);
    },
  );
});

describe('a malformed entry', () => {
  const revoked = report('REVOKED');
  const keys = { attestationCertificateKeyIdentifiers: [KEY_ID.slice(2), KEY_ID] };
  it.each([
    ['a short key identifier', keys],
    ['key identifiers that are no list', { attestationCertificateKeyIdentifiers: 7 }],
    ['an AAGUID that only its statement gets right', { aaguid: 'abc' }],
    [
      'a broken statement that alone names it',
      { aaguid: null, metadataStatement: { aaguid: AAGUID } },
    ],
    ['a report that is none', { statusReports: [null, { status: 7 }, revoked] }],
    ['one report in place of a list', { statusReports: revoked }],
    ['a date that is a number', { statusReports: [{ ...revoked, effectiveDate: 2999 }] }],
    ['a certificate that is a list', { statusReports: [{ ...revoked, certificate: [] }] }],
  ])('keeps its revocation beside %s', async (_name, fault) => {
    expect(await judge([{ ...model(revoked), ...fault }])).toMatchObject(COMPROMISED);
  });

  it('is found by its sound key identifier, with its statement and a warning', async () => {
    const metadataStatement = statement({ aaguid: undefined, ...keys });
    const source = await sourceOf({ ...keys, metadataStatement, statusReports: [revoked] });
    const { log } = watch(source);
    expect(await source.findByKeyIdentifier(KEY_ID)).toMatchObject({
      metadataStatement: { description: 'Clé Example' },
      statusReports: [revoked],
    });
    expect(log).toEqual([expect.stringContaining('40 hex digits')]);
  });

  it('vouches for nothing when one of its statuses cannot be read', async () => {
    const verdict = await judge([model(report(L1), { status: ['REVOKED'] })]);
    expect(verdict).toMatchObject({ code: 'attestation_untrusted' });
  });

  it.each([
    [report(L1), report('RETIRED')],
    [report(LEAK, 2020, { certificate: theirs }), revoked],
  ])('does not hide behind a milder twin: %#', async (mild, grave) => {
    expect(await judge([model(mild), model(grave)])).toMatchObject(COMPROMISED);
  });
});

describe('a change of status', () => {
  const certified = report(L1, 2024);
  it.each([
    ['a revocation of the same day, listed first', [report('REVOKED', 2024), certified], 'REVOKED'],
    ['a revocation of the same day, listed last', [certified, report('REVOKED', 2024)], 'REVOKED'],
    ['a leak that is dated before the certification', [certified, report(LEAK, 2023)], LEAK],
    ['a revocation that was lifted long ago', [certified, report('REVOKED', 2023)], null],
    ['an older name for the same level', [certified, report('FIDO_CERTIFIED', 2024)], null],
  ])('is told rightly for %s', async (_name, reports, after) => {
    const service = await publish(blob(1, [model(certified)]));
    const source = service.source();
    const { changes } = watch(source);
    await source.refresh();
    for (const no of [2, 3]) {
      service.answer = blob(no, [model(...(no === 2 ? reports : reports.toReversed()))]);
      await source.refresh();
      expect(changes).toEqual(after ? [[AAGUID, L1, after]] : []);
    }
  });
});
