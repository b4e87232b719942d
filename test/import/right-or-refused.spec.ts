import { randomUUID } from 'node:crypto';
import { describe, expect, it } from '@jest/globals';
import {
  Algorithm,
  fromSimpleWebAuthn,
  fromSymfonyRecord,
  fromSymfonyRow,
} from 'nestjs-webauthn/core';
import { logIn } from 'nestjs-webauthn/testing';
import { startApp } from '../support/app.js';
import { FORMS, KEY_FORMS, NULLS, register } from './dumps.js';
import { bytes, enrolElsewhere, source } from './old-server.js';

const { authenticator, record, rows } = await enrolElsewhere('user-042');
const [id, key] = [bytes(record.id), bytes(record.publicKey)];
const plain = { credentialID: record.id, publicKey: key, counter: 0 };
const convert = (change: object, options = {}) =>
  fromSimpleWebAuthn({ ...plain, ...change }, { ...source, ...options });
const refusal = (text: RegExp) =>
  expect.objectContaining({ code: 'record_invalid', message: expect.stringMatching(text) });

async function importForAda(row, options = {}) {
  const app = await startApp();
  await app.users.create({ id: 'ada', name: 'ada' });
  const report = await app.service.importCredentials([row], { userId: () => 'ada', ...options });
  const [stored] = await app.store.listCredentials({ ...source, userId: 'ada' });
  async function statusWith(userHandle: string, username?: string) {
    authenticator.credentials[0].userHandle = userHandle;
    return (await logIn(app.browser(), authenticator, { username })).status;
  }
  return { report, stored, statusWith };
}

describe("a credential's ID", () => {
  const keyed = (change: object) => ({ credentialID: undefined, ...change });

  it.each([18, 20, 24])(
    'is kept as it is in base64url, where it is made of %i digits',
    (length) => {
      const credentialID = Buffer.from('7'.padStart(length, '0')).toString('base64url');
      expect(convert({ credentialID }).id).toBe(credentialID);
    },
  );

  it('is taken from external_id beside a UUID, and logs in', async () => {
    const row = convert(keyed({ id: randomUUID(), external_id: record.id }));
    const { stored, statusWith } = await importForAda(row);
    expect([stored.id, await statusWith(record.userHandle)]).toEqual([record.id, 201]);
  });

  it.each([
    randomUUID(),
    '1234',
    'abcd1234',
    '65a1b2c3d4e5f60718293a4b',
    'tz4a98xxat96iws9zmbrgj3a',
  ])("is never a table's own key (case %#)", (id) => {
    expect(() => convert(keyed({ id }))).toThrow(refusal(/"id".*own key.*"credentialID"/));
  });

  it('is refused where two columns could each hold it', () => {
    const row = keyed({ id: 'q8LwX0aPz3q8LwX0aPz3q8Lw', external_id: record.id });
    expect(() => convert(row)).toThrow(refusal(/"id".*"external_id"/));
  });

  it("stays in `id` beside an external_id that is the app's own", () => {
    expect(convert(keyed({ id: record.id, external_id: randomUUID() })).id).toBe(record.id);
  });

  it('is refused as text in a BLOB, until the app or the key says what it is', () => {
    const credentialID = FORMS.textInBlob(id);
    expect(() => convert({ credentialID })).toThrow(refusal(/"credentialID".*text.*idEncoding/));
    expect(convert({ credentialID }, { idEncoding: 'base64' }).id).toBe(record.id);
    expect(convert({ credentialID: id }, { idEncoding: 'base64' }).id).toBe(record.id);
    expect(convert({ credentialID, publicKey: FORMS.textInBlob(key) }).id).toBe(record.id);
    expect(bytes(convert({ credentialID }, { idEncoding: 'raw' }).id)).toEqual(credentialID);
  });

  it('is refused as bare hex, until the app or the key says what it is', () => {
    const credentialID = FORMS.bareHex(id);
    expect(() => convert({ credentialID })).toThrow(refusal(/"credentialID".*hex.*idEncoding/));
    expect(convert({ credentialID }, { idEncoding: 'hex' }).id).toBe(record.id);
    expect(convert({ credentialID }, { idEncoding: 'base64' }).id).toBe(credentialID);
    expect(convert({ credentialID, publicKey: FORMS.bareHex(key) }).id).toBe(record.id);
  });

  it.each(['NULL', '\\N', randomUUID(), `${record.id.slice(0, -1)}B`])(
    'is refused where no encoder wrote it (case %#)',
    (credentialID) => expect(() => convert({ credentialID })).toThrow(refusal(/"credentialID"/)),
  );
});

describe('a handle of the Symfony bundle', () => {
  const asText = (handle: string) => Buffer.from(handle).toString('base64url');

  it('is not misread when a JSON record is given as a row', () => {
    expect(() => fromSymfonyRow(rows.symfonyRecord, source)).toThrow(refusal(/fromSymfonyRecord/));
  });

  it('is not misread when a row with camel-case names is given as a record', () => {
    const row = {
      publicKeyCredentialId: FORMS.base64(id),
      credentialPublicKey: FORMS.base64(key),
      userHandle: 'user-042',
      counter: 0,
    };
    expect(() => fromSymfonyRecord(row, source)).toThrow(refusal(/fromSymfonyRow/));
    expect(fromSymfonyRow(row, source).userHandle).toBe(record.userHandle);
  });

  it.each([undefined, 'ada'])('logs in as bytes or as text, named %s', async (username) => {
    const { statusWith } = await importForAda(fromSymfonyRow(rows.symfonyRow, source));
    const foreign = asText('user-043');
    const handles = [record.userHandle, asText(record.userHandle), foreign, asText(foreign)];
    const statuses: number[] = [];
    for (const handle of handles) statuses.push(await statusWith(handle, username));
    expect(statuses).toEqual([201, 201, 401, 401]);
  });

  it('may be spelt as a null is, since the bundle always has one', () => {
    const row = { ...rows.symfonyRow, user_handle: 'nan' };
    expect(fromSymfonyRow(row, source).userHandle).toBe(asText('nan'));
    const json = { ...rows.symfonyRecord, userHandle: asText('4') };
    expect(fromSymfonyRecord(json, source).userHandle).toBe('NA');
  });

  it.each(['', 'Zm9v'])('gives way to userHandle: %j', (userHandle) => {
    const given = { ...source, userHandle };
    expect(fromSymfonyRecord(rows.symfonyRecord, given).userHandle).toBe(userHandle);
    const row = { ...rows.symfonyRow, user_handle: null };
    expect(fromSymfonyRow(row, given).userHandle).toBe(userHandle);
  });
});

describe('a value from a dump', () => {
  it.each(['wrapped', 'extendedJson', 'mysqlHex'])('is read as %s', (form) => {
    const row = { credentialID: FORMS[form](id), publicKey: FORMS[form](key) };
    expect(convert(row)).toMatchObject({ id: record.id, publicKey: record.publicKey });
  });

  it.each(Object.keys(KEY_FORMS))('is read as a key in %s', async (form) => {
    for (const algorithm of [Algorithm.ES256, Algorithm.EdDSA]) {
      const made = await register({ algorithm });
      const publicKey = KEY_FORMS[form](made.publicKey);
      expect(convert({ publicKey }).publicKey).toBe(made.record.publicKey);
    }
  });

  it('is read as an RSA key in PEM only once its algorithm is named', async () => {
    const made = await register({ algorithm: Algorithm.PS256 });
    const publicKey = KEY_FORMS.pem(made.publicKey);
    expect(() => convert({ publicKey })).toThrow(refusal(/"publicKey".*rsaAlgorithm/));
    for (const named of [
      convert({ publicKey }, { rsaAlgorithm: Algorithm.PS256 }),
      convert({ publicKey, algorithm: '-37' }),
      convert({ publicKey: { ...KEY_FORMS.jwk(made.publicKey), alg: 'PS256' } }),
    ]) {
      expect(named.publicKey).toBe(made.record.publicKey);
    }
  });

  it.each(NULLS)('is nothing if it is %s', (nothing) => {
    const names = ['userHandle', 'transports', 'aaguid', 'deviceType', 'backedUp'];
    expect(convert(Object.fromEntries(names.map((name) => [name, nothing])))).toEqual(convert({}));
  });

  it.each(['65a1b2c3d4e5f60718293a4b', randomUUID(), '42'])(
    'is an unknown handle if it has several readings (case %#)',
    (userHandle) => expect(convert({ userHandle }).userHandle).toBe(''),
  );
});

describe('a date', () => {
  const time = Date.UTC(2024, 0, 31, 9, 30);

  it.each<[unknown, number | null]>([
    ['2024-01-31T09:30:00.000Z', time],
    ['2024-01-31 10:30:00.000000+01', time],
    ['2024-01-31T04:00-05:30', time],
    ['2024-01-31 09:30:00', time],
    ['2024-01-31', Date.UTC(2024, 0, 31)],
    [time / 1000, time],
    [`${time / 1000}`, time],
    [time, time],
    [`${time}`, time],
    [{ $date: '2024-01-31T09:30:00Z' }, time],
    [{ $date: { $numberLong: `${time}` } }, time],
    ['NULL', null],
    ['', null],
    ['0000-00-00 00:00:00', null],
  ])('is read from %j', async (given, expected) => {
    const { stored } = await importForAda(record, { lastUsedAt: () => given });
    expect(stored.lastUsedAt).toBe(expected);
  });

  it.each([
    '2024-02-30',
    '20240131',
    time * 1000,
    2024,
    45322,
    2460340.9,
    20240131,
    '202401310930',
    20240131093000,
  ])('is refused as %j', async (given) => {
    const { report } = await importForAda(record, { createdAt: () => given });
    expect(report.refused).toMatchObject([{ cause: expect.stringMatching(/"createdAt".*ISO/) }]);
  });
});

describe('a credential that was switched off', () => {
  it.each([{ disabled: true }, { is_revoked: 't' }, { deletedAt: '2024-01-31' }, { enabled: 0 }])(
    'is refused with %j',
    async (state) => {
      const text = new RegExp(`"${Object.keys(state)[0]}".*would enable`);
      const { report } = await importForAda({ ...record, ...state });
      expect(report.refused).toMatchObject([{ cause: expect.stringMatching(text) }]);
      expect(() => fromSymfonyRow({ ...rows.symfonyRow, ...state }, source)).toThrow(refusal(text));
    },
  );

  it('is not seen in columns that say it is on', () => {
    const state = { disabled: 'f', revoked: 'N', deleted_at: '0000-00-00 00:00:00', active: 1 };
    expect(convert({ ...state, disabled_at: '\\N' })).toEqual(convert({}));
  });
});

it.each([
  ['\\N', null],
  ['NULL', null],
  ['None', 'None'],
])('the label %s is stored as %j', async (label, expected) => {
  expect((await importForAda(record, { label: () => label })).stored.label).toBe(expected);
});

describe('an unknown option', () => {
  it.each([
    ['dryrun', 'dryRun'],
    ['dry-run', 'dryRun'],
    ['dry', 'dryRun'],
    ['created_at', 'createdAt'],
  ])('such as %s stops the import, and names %s', async (name, meant) => {
    await expect(importForAda(record, { [name]: true })).rejects.toMatchObject({
      code: 'configuration_invalid',
      message: expect.stringMatching(`"${name}".*"${meant}"`),
    });
  });

  it("of the app's own is left alone", async () => {
    const { report } = await importForAda(record, { file: 'a.csv', user_id: 'owner' });
    expect(report.imported).toBe(1);
  });
});
