import { describe, expect, it } from '@jest/globals';
import {
  Algorithm,
  RelyingParty,
  fromSimpleWebAuthn,
  fromSymfonyRecord,
  fromSymfonyRow,
  fromU2f,
} from 'nestjs-webauthn/core';
import { relyingParty } from '../support/app.js';
import { bytes, enrolElsewhere, source } from './old-server.js';

const { authenticator, record, rows } = await enrolElsewhere('zoë');
const { id, publicKey, userHandle, algorithm } = record;
const identity = { id, publicKey, algorithm, ...source };
const viaJson = (value: unknown) => JSON.parse(JSON.stringify(value));
const refusal = (text: string) =>
  expect.objectContaining({ code: 'record_invalid', message: expect.stringContaining(text) });

describe('records of the Symfony bundle', () => {
  it('leaves unknown flags null, and does not trust the attestation', () => {
    expect(fromSymfonyRecord(rows.symfonyRecord, source)).toEqual({
      ...identity,
      userHandle,
      signCount: 0,
      transports: ['usb', 'nfc'],
      aaguid: record.aaguid,
      backupEligible: null,
      backupState: null,
      uvInitialized: null,
      attestation: { format: 'unknown', type: 'basic', trusted: false },
    });
  });

  it('reads a line of JSON that Windows saved', () => {
    const line = `\uFEFF${JSON.stringify(rows.symfonyRecord)}\r`;
    expect(fromSymfonyRecord(line, source)).toMatchObject(identity);
  });

  it('says so when it is given a Doctrine row, whose handle it would misread', () => {
    expect(() => fromSymfonyRecord(rows.symfonyRow, source)).toThrow(refusal('fromSymfonyRow'));
  });

  it.each<[string, object, object]>([
    ['v4 transports', {}, { transports: ['usb', 'nfc'], userHandle }],
    ['no v4 transports', { transports: 'a:0:{}' }, { transports: [] }],
    ['v5 transports', { transports: '["hybrid", "ble"]' }, { transports: ['hybrid', 'ble'] }],
    ['a PostgreSQL array', { transports: '{usb,ble}' }, { transports: ['usb', 'ble'] }],
    ['a bigint as text', { counter: '4294967295' }, { signCount: 4294967295 }],
    [
      '0 and 1',
      { backup_eligible: 1, backup_status: 0 },
      { backupEligible: true, backupState: false },
    ],
    [
      't and f',
      { backup_status: 't', uv_initialized: 'f' },
      { backupState: true, uvInitialized: false },
    ],
    ['a BIT column', { uv_initialized: Buffer.of(1) }, { uvInitialized: true }],
    ['a binary handle', { user_handle: Buffer.of(0xff, 0) }, { userHandle: '_wA' }],
    ['a numeric handle', { user_handle: 42 }, { userHandle: 'NDI' }],
    [
      'a binary AAGUID',
      { aaguid: Buffer.alloc(16, 0xab) },
      { aaguid: 'abababab-abab-abab-abab-abababababab' },
    ],
    ['a raw U2F key', { credential_public_key: rows.u2f.publicKey }, {}],
    [
      'text as bytes',
      { public_key_credential_id: Buffer.from(rows.symfonyRow.public_key_credential_id) },
      {},
    ],
  ])('reads a row with %s', (_, change, expected) => {
    const converted = fromSymfonyRow({ ...rows.symfonyRow, ...change }, source);
    expect(converted).toMatchObject({ ...identity, ...expected });
  });

  it.each<[string, unknown]>([
    ['public_key_credential_id', null],
    ['public_key_credential_id', ''],
    ['public_key_credential_id', 'not base64!'],
    ['public_key_credential_id', 'A'.repeat(1368)],
    ['credential_public_key', 'cHVibGljS2V5'],
    ['credential_public_key', Buffer.alloc(65, 4).toString('base64')],
    ['user_handle', null],
    ['user_handle', ''],
    ['user_handle', 'x'.repeat(65)],
    ['counter', null],
    ['counter', -1],
    ['counter', 1.5],
    ['counter', '4294967296'],
    ['transports', 'a:1:{i:0;O:3:"Foo":0:{}}'],
    ['transports', [1]],
    ['aaguid', 'yubikey'],
    ['backup_eligible', 'maybe'],
  ])('names a bad %s (case %#)', (name, value) => {
    const row = { ...rows.symfonyRow, [name]: value };
    expect(() => fromSymfonyRow(row, source)).toThrow(refusal(`"${name}"`));
  });
});

describe('rows of SimpleWebAuthn, Auth.js and better-auth', () => {
  const key = bytes(publicKey);
  const deviceBound = { userHandle: '', backupEligible: false, backupState: false };

  it.each<[string, object, object]>([
    ['a passkey', rows.simpleWebAuthn, { userHandle, backupEligible: null, uvInitialized: null }],
    [
      'an older authenticator',
      { credentialID: bytes(id), credentialPublicKey: key, counter: 7 },
      { signCount: 7 },
    ],
    [
      'bytes written as JSON',
      viaJson({ id: bytes(id), publicKey: new Uint8Array(key), counter: 0 }),
      {},
    ],
    [
      'a bytea dump',
      { cred_id: id, cred_public_key: `\\x${key.toString('hex')}`, counter: '0' },
      {},
    ],
    [
      'a registrationInfo',
      { credential: rows.simpleWebAuthn, credentialDeviceType: 'multiDevice', userVerified: false },
      { backupEligible: true, uvInitialized: false },
    ],
    ['an Auth.js row', rows.authJs, { ...deviceBound, transports: ['usb', 'nfc'] }],
    ['a better-auth row', rows.betterAuth, deviceBound],
  ])('reads %s', (_, row, expected) => {
    expect(fromSimpleWebAuthn(row, source)).toMatchObject({ ...identity, ...expected });
  });

  it.each([Algorithm.EdDSA, Algorithm.RS256])(
    'finds algorithm %i in the key',
    async (algorithm) => {
      const { rows } = await enrolElsewhere('ada', { algorithm });
      expect(fromSimpleWebAuthn(rows.authJs, source).algorithm).toBe(algorithm);
    },
  );

  it.each(['Zm9v', ''])("prefers the given handle %j to the row's", (userHandle) => {
    const converted = fromSimpleWebAuthn(rows.simpleWebAuthn, { ...source, userHandle });
    expect(converted.userHandle).toBe(userHandle);
  });

  it("never takes the table's own key for a lost credential ID", () => {
    const row = { ...rows.betterAuth, credentialID: null };
    expect(() => fromSimpleWebAuthn(row, source)).toThrow(refusal('"credentialID" is missing'));
  });

  it("does not count a record with no handle as any named user's", async () => {
    const party = new RelyingParty(relyingParty);
    const options = await party.startAuthentication({});
    const credential = fromSimpleWebAuthn(rows.authJs, source);
    const given = { options, credential, response: authenticator.get(options) };
    await expect(party.finishAuthentication(given)).resolves.toMatchObject({ userVerified: true });
    await expect(
      party.finishAuthentication({ ...given, userHandle: 'Zm9v' }),
    ).rejects.toMatchObject({
      code: 'user_handle_mismatch',
    });
  });
});

it('makes of a U2F registration a device-bound key that has never verified its user', () => {
  expect(fromU2f(rows.u2f, source)).toMatchObject({
    ...identity,
    userHandle: '',
    signCount: 0,
    backupEligible: false,
    uvInitialized: false,
  });
});

it.each([fromSymfonyRecord, fromSymfonyRow, fromSimpleWebAuthn, fromU2f])(
  '%p refuses what is not a row',
  (convert) => {
    for (const row of [null, undefined, 1, 'text', [], {}]) {
      expect(() => convert(row, source)).toThrow(refusal(''));
    }
  },
);
