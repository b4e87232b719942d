import { describe, expect, it } from '@jest/globals';
import { Algorithm, RelyingParty, presets } from 'nestjs-webauthn/core';

const rp = new RelyingParty({
  id: 'example.com',
  name: 'Example',
  origins: ['https://example.com'],
});
const user = { id: 'dXNlcg', name: 'ada' };
const create = (profile = {}) => rp.startRegistration({ user, profile });
const request = (profile = {}) => rp.startAuthentication({ profile });
const listed = [{ id: '+/8=', transports: ['usb', 'cable'] }, { id: 'AQID' }];
const descriptors = [
  { type: 'public-key', id: '-_8', transports: ['usb', 'cable'] },
  { type: 'public-key', id: 'AQID', transports: [] },
];

describe('creation options', () => {
  it('have the documented defaults', async () => {
    expect(await create()).toEqual({
      rp: { id: 'example.com', name: 'Example' },
      user: { ...user, displayName: 'ada' },
      challenge: expect.stringMatching(/^[\w-]{43}$/),
      pubKeyCredParams: [-8, -7, -257].map((alg) => ({ type: 'public-key', alg })),
      timeout: 300_000,
      excludeCredentials: [],
      authenticatorSelection: {
        residentKey: 'preferred',
        requireResidentKey: false,
        userVerification: 'preferred',
      },
      hints: [],
      attestation: 'none',
      attestationFormats: [],
      extensions: { credProps: true },
    });
  });

  it('carry every member of the profile', async () => {
    const direct = {
      timeout: 1000,
      hints: ['hybrid'],
      attestation: 'indirect',
      attestationFormats: ['packed'],
      extensions: { credProps: false, minPinLength: true },
    };
    const selection = {
      authenticatorAttachment: 'platform',
      residentKey: 'required',
      userVerification: 'discouraged',
    };
    expect(await create({ ...direct, ...selection, algorithms: [Algorithm.ES256] })).toMatchObject({
      ...direct,
      authenticatorSelection: { ...selection, requireResidentKey: true },
      pubKeyCredParams: [{ alg: -7 }],
    });
  });

  it.each([
    ['passkey', { residentKey: 'required', userVerification: 'preferred' }],
    ['securityKey', { authenticatorAttachment: 'cross-platform', residentKey: 'discouraged' }],
    [
      'platform',
      {
        authenticatorAttachment: 'platform',
        residentKey: 'required',
        userVerification: 'required',
      },
    ],
  ])('follow the preset %s, by name or as a constant', async (preset, selection) => {
    expect((await create({ preset })).authenticatorSelection).toMatchObject(selection);
    expect((await create(presets[preset])).authenticatorSelection).toMatchObject(selection);
  });

  it('let a profile override its preset, but not with undefined', async () => {
    const options = await create({
      preset: 'platform',
      residentKey: 'preferred',
      userVerification: undefined,
    });
    expect(options.authenticatorSelection).toMatchObject({
      residentKey: 'preferred',
      userVerification: 'required',
    });
  });

  it('list the credentials to exclude in base64url', async () => {
    expect((await rp.startRegistration({ user, exclude: listed })).excludeCredentials).toEqual(
      descriptors,
    );
  });

  it.each(['', 'ada@example.com', Buffer.alloc(65).toString('base64url')])(
    'refuse the user handle "%s"',
    async (id) => {
      await expect(rp.startRegistration({ user: { ...user, id } })).rejects.toMatchObject({
        code: 'configuration_invalid',
      });
    },
  );
});

describe('request options', () => {
  it('have the documented defaults', async () => {
    expect(await rp.startAuthentication()).toEqual({
      rpId: 'example.com',
      challenge: expect.stringMatching(/^[\w-]{43}$/),
      timeout: 300_000,
      userVerification: 'preferred',
      allowCredentials: [],
      hints: [],
      extensions: {},
    });
  });

  it('carry the profile and the allow list', async () => {
    const profile = {
      timeout: 1000,
      userVerification: 'required',
      hints: ['security-key'],
      extensions: { largeBlob: { read: true } },
    };
    expect(await rp.startAuthentication({ profile, allow: listed })).toMatchObject({
      ...profile,
      allowCredentials: descriptors,
    });
  });
});

describe.each([
  ['creation', create],
  ['request', request],
])('the challenge of %s options', (_, start) => {
  it('is new each time', async () => {
    const many = await Promise.all(Array.from({ length: 500 }, () => start()));
    expect(new Set(many.map(({ challenge }) => challenge)).size).toBe(500);
  });

  it('has the length of the profile, and at least 16 bytes', async () => {
    expect(Buffer.from((await start({ challengeLength: 16 })).challenge, 'base64url')).toHaveLength(
      16,
    );
    await expect(start({ challengeLength: 15 })).rejects.toMatchObject({
      code: 'configuration_invalid',
    });
  });
});
