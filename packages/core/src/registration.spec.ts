import { randomBytes } from 'node:crypto';
import { describe, expect, it } from '@jest/globals';
import { isoCBOR } from '@simplewebauthn/server/helpers';
import { Algorithm, RelyingParty } from 'nestjs-webauthn/core';
import { SoftwareAuthenticator } from 'nestjs-webauthn/testing';

const origin = 'https://example.com';
const user = { id: 'dXNlci1oYW5kbGU', name: 'ada' };
const otherId = randomBytes(32).toString('base64url');

/** Runs a registration. `edit` changes the response after it was signed. */
async function register({
  party = {},
  profile = {},
  overrides = {},
  edit = undefined,
  finish = {},
} = {}) {
  const rp = new RelyingParty({ id: 'example.com', name: 'Example', origins: [origin], ...party });
  const options = await rp.startRegistration({ user, profile });
  const response = new SoftwareAuthenticator({ origin }).create(options, overrides);
  edit?.(response);
  return rp.finishRegistration({ options, response, ...finish });
}

const editObject =
  (change) =>
  ({ response }) => {
    const object = isoCBOR.decodeFirst(
      new Uint8Array(Buffer.from(response.attestationObject, 'base64url')),
    );
    change(object);
    response.attestationObject = Buffer.from(isoCBOR.encode(object)).toString('base64url');
  };
const editData = (change) =>
  editObject((object) =>
    object.set('authData', new Uint8Array(change(Buffer.from(object.get('authData'))))),
  );
const statement = (format, members = {}) => ({
  attestation: () => ({ format, statement: new Map(Object.entries(members)) }),
});
const framedBy = (topOrigin?) => ({ clientData: { crossOrigin: true, topOrigin } });
const partner = { topOrigins: ['https://partner.example'] };

describe('a registration', () => {
  it.each(['ES256', 'EdDSA', 'RS256'])(
    'gives the record of an %s key as plain JSON',
    async (name) => {
      const aaguid = '01020304-0506-0708-090a-0b0c0d0e0f10';
      const overrides = {
        algorithm: Algorithm[name],
        credentialId: otherId,
        aaguid,
        signCount: 7,
        backupEligible: true,
        backupState: false,
      };
      const result = await register({ overrides });
      expect(JSON.parse(JSON.stringify(result.credential))).toEqual(result.credential);
      expect(result).toEqual({
        extensions: { raw: { client: {}, authenticator: new Map() } },
        userPresent: true,
        userVerified: true,
        credential: expect.objectContaining({
          id: otherId,
          publicKey: expect.stringMatching(/^[\w-]+$/),
          algorithm: Algorithm[name],
          userHandle: user.id,
          rpId: 'example.com',
          signCount: 7,
          transports: ['internal'],
          aaguid,
          backupEligible: true,
          backupState: false,
          uvInitialized: true,
          attestation: { format: 'none', type: 'none', trusted: false },
        }),
      });
    },
  );

  it.each(['ES256', 'EdDSA', 'RS256'])(
    'accepts %s self attestation, without trusting it',
    async (name) => {
      const { credential } = await register({
        overrides: { algorithm: Algorithm[name], attestation: 'self' },
      });
      expect(credential.attestation).toEqual({ format: 'packed', type: 'self', trusted: false });
    },
  );

  it('records a key as unverified when verification was only preferred', async () => {
    const result = await register({ overrides: { userVerified: false } });
    expect(result).toMatchObject({ userVerified: false, credential: { uvInitialized: false } });
  });

  it('needs no presence when the server opened it as conditional', async () => {
    const overrides = { userPresent: false, userVerified: false };
    expect(await register({ overrides, finish: { conditional: true } })).toMatchObject(overrides);
  });

  it.each([
    [
      'a frame inside a listed site',
      { party: partner, overrides: framedBy('https://partner.example') },
    ],
    [
      'a frame that an older browser does not name, once frames are allowed',
      { party: partner, overrides: framedBy() },
    ],
    [
      'a related origin',
      {
        party: { relatedOrigins: ['https://example.org'] },
        overrides: { origin: 'https://example.org' },
      },
    ],
    [
      'a credential ID of 1023 bytes',
      { overrides: { credentialId: randomBytes(1023).toString('base64url') } },
    ],
    [
      'extension outputs that were not asked for',
      {
        overrides: {
          authenticatorExtensions: { credProtect: 2, other: [true] },
          clientExtensionResults: { other: 1 },
        },
      },
    ],
  ])('accepts %s', async (_, input) => {
    expect((await register(input)).credential.userHandle).toBe(user.id);
  });

  it.each([
    [null, []],
    [undefined, []],
    ['usb', []],
    [
      ['cable', 'telepathy'],
      ['cable', 'telepathy'],
    ],
    [['usb', 'usb', 7, '<b>', 'x'.repeat(33)], ['usb']],
  ])('keeps the transports %j as %j', async (transports, kept) => {
    const { credential } = await register({
      edit: ({ response }) => Object.assign(response, { transports }),
    });
    expect(credential.transports).toEqual(kept);
  });

  it('reads padded base64 with no transports or extension results', async () => {
    const padded = (text) => Buffer.from(text, 'base64url').toString('base64');
    const credentialId = Buffer.alloc(32, 0xfb).toString('base64url');
    const edit = (json) => {
      const { clientDataJSON, attestationObject } = json.response;
      json.rawId = padded(json.rawId);
      json.response = {
        clientDataJSON: padded(clientDataJSON),
        attestationObject: padded(attestationObject),
      };
      delete json.clientExtensionResults;
    };
    expect((await register({ overrides: { credentialId }, edit })).credential.id).toBe(
      credentialId,
    );
  });

  it.each([
    [
      'the client data of a login',
      'type_mismatch',
      { overrides: { clientData: { type: 'webauthn.get' } } },
    ],
    [
      'another challenge',
      'challenge_mismatch',
      { overrides: { clientData: { challenge: otherId } } },
    ],
    ['another origin', 'origin_mismatch', { overrides: { origin: 'https://example.org' } }],
    ['a cross-origin frame', 'cross_origin_refused', { overrides: framedBy() }],
    [
      'a frame inside an unlisted site',
      'cross_origin_refused',
      { party: partner, overrides: framedBy('https://example.org') },
    ],
    ['another RP ID', 'rp_id_mismatch', { overrides: { rpId: 'example.org' } }],
    ['an absent user', 'user_not_present', { overrides: { userPresent: false } }],
    [
      'an unverified user, where required',
      'user_not_verified',
      { profile: { userVerification: 'required' }, overrides: { userVerified: false } },
    ],
    [
      'a backup of a key that cannot be backed up',
      'backup_flags_invalid',
      { overrides: { backupState: true } },
    ],
    [
      'an algorithm that was not offered',
      'algorithm_not_allowed',
      { profile: { algorithms: [Algorithm.EdDSA] } },
    ],
    [
      'a point that is not on the curve',
      'public_key_invalid',
      { edit: editData((data) => data.fill(1, data.length - 32)) },
    ],
    [
      'an outer ID that is not the attested one',
      'credential_id_mismatch',
      { edit: (json) => Object.assign(json, { id: otherId, rawId: otherId }) },
    ],
    [
      'a credential ID of 1024 bytes',
      'credential_id_too_long',
      { overrides: { credentialId: randomBytes(1024).toString('base64url') } },
    ],
    [
      'an unknown attestation format',
      'attestation_unsupported',
      { overrides: statement('unheard-of') },
    ],
    [
      'a statement under the format none',
      'attestation_invalid',
      { overrides: statement('none', { alg: -7 }) },
    ],
    [
      'self attestation with no signature',
      'attestation_invalid',
      { overrides: statement('packed', { alg: -7 }) },
    ],
    [
      'self attestation of other data',
      'attestation_invalid',
      { overrides: { attestation: 'self' }, edit: editData((data) => data.fill(9, 33, 37)) },
    ],
    [
      'self attestation that names another algorithm',
      'attestation_invalid',
      {
        overrides: { attestation: 'self' },
        edit: editObject((object) => object.get('attStmt').set('alg', -257)),
      },
    ],
    [
      'an attestation object with no format',
      'malformed_response',
      { edit: editObject((object) => object.delete('fmt')) },
    ],
    [
      'authenticator data with no credential',
      'malformed_response',
      { edit: editData((data) => data.fill(5, 32, 33).subarray(0, 37)) },
    ],
    [
      'authenticator data that is cut short',
      'malformed_response',
      { edit: editData((data) => data.subarray(0, -1)) },
    ],
    [
      'authenticator data with bytes left over',
      'malformed_response',
      { edit: editData((data) => Buffer.concat([data, Buffer.of(0)])) },
    ],
  ])('refuses %s with %s', async (_, code, input) => {
    await expect(register(input)).rejects.toMatchObject({ code });
  });

  it('answers damage to any byte of a signed attestation with a coded error', async () => {
    const rp = new RelyingParty({ id: 'example.com', name: 'Example', origins: [origin] });
    const options = await rp.startRegistration({ user });
    const json = new SoftwareAuthenticator({ origin, attestation: 'self' }).create(options);
    const bytes = Buffer.from(json.response.attestationObject, 'base64url');
    for (let at = 0; at < bytes.length; at++) {
      for (const mask of [0x01, 0x20, 0xff]) {
        const attestationObject = Buffer.from(bytes)
          .fill(bytes[at] ^ mask, at, at + 1)
          .toString('base64url');
        const response = { ...json, response: { ...json.response, attestationObject } };
        await expect(rp.finishRegistration({ options, response })).rejects.toMatchObject({
          name: 'WebauthnError',
        });
      }
    }
  });
});
