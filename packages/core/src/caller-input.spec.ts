import { describe, expect, it } from '@jest/globals';
import { RelyingParty } from 'nestjs-webauthn/core';
import { SoftwareAuthenticator } from 'nestjs-webauthn/testing';

const origin = 'https://example.com';
const site = { id: 'example.com', name: 'Example', origins: [origin] };
const user = { id: 'YWRh', name: 'ada' };
const model = 'aaaaaaaa-1111-2222-3333-444444444444';

/** Runs both ceremonies as plain JavaScript would, with more members laid over each input. */
async function run(more) {
  const rp = new RelyingParty({ ...site, ...more.party });
  const device = new SoftwareAuthenticator({ origin, aaguid: model });
  const creation = await rp.startRegistration({ user, ...more.startRegistration });
  const { credential } = await rp.finishRegistration({
    options: { ...creation, ...more.creation },
    response: device.create(creation),
    ...more.finishRegistration,
  });
  const request = await rp.startAuthentication(more.startAuthentication);
  return rp.finishAuthentication({
    options: { ...request, ...more.request },
    response: device.get(request),
    credential: { ...credential, ...more.stored },
    ...more.finishAuthentication,
  });
}

describe('a mistake by the caller of RelyingParty', () => {
  it.each([
    ['party', { userVerification: 'required' }, 'userVerification'],
    ['party', { origins: origin }, 'origins'],
    ['party', { securedRpIds: 'dev.example.com' }, 'securedRpIds'],
    ['party', { limits: { nesting: NaN } }, 'limits.nesting'],
    ['party', { attestation: 'direct' }, 'attestation'],
    ['party', { attestation: { requireTrust: true } }, 'attestation.requireTrust'],
    ['party', { attestation: { allowAaguids: '' } }, 'attestation.allowAaguids'],
    ['party', { attestation: { check: false } }, 'attestation.check'],
    ['startRegistration', { userVerification: 'required' }, 'userVerification'],
    ['startRegistration', { profile: 'platform' }, 'profile'],
    ['startRegistration', { profile: { preset: 'constructor' } }, 'profile.preset'],
    ['startRegistration', { profile: { userVerification: true } }, 'profile.userVerification'],
    ['startRegistration', { profile: { requireTrusted: true } }, 'profile.requireTrusted'],
    [
      'startRegistration',
      { profile: { attestationPolicy: { requireTrusted: true } } },
      'profile.attestationPolicy.roots',
    ],
    ['creation', { user: { id: 'ada@example.com' } }, 'options.user.id'],
    [
      'creation',
      { authenticatorSelection: { userVerification: 'REQUIRED' } },
      'options.authenticatorSelection.userVerification',
    ],
    ['finishRegistration', { options: undefined }, 'options'],
    ['finishRegistration', { profile: {} }, 'profile'],
    ['finishRegistration', { conditional: 'false' }, 'conditional'],
    ['finishRegistration', { at: NaN }, 'at'],
    [
      'finishRegistration',
      { attestationPolicy: { denyAaguids: model } },
      'attestationPolicy.denyAaguids',
    ],
    [
      'finishRegistration',
      { attestationPolicy: { denyAaguids: [model.replaceAll('-', '')] } },
      'attestationPolicy.denyAaguids[0]',
    ],
    ['startAuthentication', { allowCredentials: [{ id: 'AA' }] }, 'allowCredentials'],
    ['startAuthentication', { profile: { preset: 'platform' } }, 'profile.preset'],
    ['request', { userVerification: 'Required' }, 'options.userVerification'],
    ['request', { allowCredentials: { id: 'AA' } }, 'options.allowCredentials'],
    ['stored', { signCount: undefined, counter: 9 }, 'credential.signCount'],
    ['finishAuthentication', { credential: null }, 'credential'],
    ['finishAuthentication', { requireUserVerification: true }, 'requireUserVerification'],
    ['finishAuthentication', { userId: 'Ym9i' }, 'userId'],
    ['finishAuthentication', { userHandle: '?' }, 'userHandle'],
    ['finishAuthentication', { establishVerification: 'false' }, 'establishVerification'],
  ])('in %s, %j, is refused by its key', async (place, members, key) => {
    await expect(run({ [place]: members })).rejects.toMatchObject({
      code: 'configuration_invalid',
      message: expect.stringContaining(`"${key}"`),
    });
  });

  it("is not seen in absent values, or in the caller's own members of options, records and a finish call", async () => {
    const more = {
      party: { topOrigins: undefined },
      creation: { status: 'ok', authenticatorSelection: null },
      request: { status: 'ok', allowCredentials: null },
      stored: { label: 'Laptop' },
      finishAuthentication: { userHandle: null, userVerified: false },
    };
    expect(await run(more)).toMatchObject({ credential: { label: 'Laptop' } });
  });
});
