import { describe, expect, it } from '@jest/globals';
import { verifyAuthenticationResponse, verifyRegistrationResponse } from '@simplewebauthn/server';
import { Algorithm } from 'nestjs-webauthn/core';
import { SoftwareAuthenticator } from 'nestjs-webauthn/testing';

const origin = 'https://example.com';
const challenge = 'Y2hhbGxlbmdl';
const creation = { rp: { id: 'example.com' }, user: { id: 'dXNlcg' }, challenge };
const request = { rpId: 'example.com', challenge };
const expected = {
  expectedChallenge: challenge,
  expectedOrigin: origin,
  expectedRPID: 'example.com',
};
const named = (name) => expect.objectContaining({ name });
const dataOf = ({ response }) => Buffer.from(response.authenticatorData, 'base64url');

describe('SoftwareAuthenticator', () => {
  it.each(['ES256', 'EdDSA', 'RS256'])(
    'makes %s responses that another verifier accepts',
    async (name) => {
      const device = new SoftwareAuthenticator({
        origin,
        algorithm: Algorithm[name],
        attestation: 'self',
      });
      const made = await verifyRegistrationResponse({
        ...expected,
        response: device.create(creation),
      });
      const { credential } = made.registrationInfo;
      const used = await verifyAuthenticationResponse({
        ...expected,
        credential,
        response: device.get(request),
      });
      expect([made.verified, used.verified]).toEqual([true, true]);
    },
  );

  it('refuses to register when it holds an excluded credential', () => {
    const device = new SoftwareAuthenticator({ origin });
    const excludeCredentials = [device.create(creation)];
    expect(() => device.create({ ...creation, excludeCredentials })).toThrow(
      named('InvalidStateError'),
    );
    expect(device.credentials).toHaveLength(1);
  });

  it('signs with the newest credential that the options allow', () => {
    const device = new SoftwareAuthenticator({ origin });
    const [first, second] = [device.create(creation), device.create(creation)];
    expect(device.get(request).id).toBe(second.id);
    expect(device.get({ ...request, allowCredentials: [first] }).id).toBe(first.id);
    expect(
      device.get({ ...request, allowCredentials: [first] }, { credentialId: second.id }).id,
    ).toBe(second.id);
  });

  it.each([{ rpId: 'example.org' }, { allowCredentials: [{ id: 'AAAA' }] }])(
    'has nothing to sign with for %j',
    (change) => {
      const device = new SoftwareAuthenticator({ origin });
      device.create(creation);
      expect(() => device.get({ ...request, ...change })).toThrow(named('NotAllowedError'));
    },
  );

  it('applies an override to one response, and a setting to all that follow', () => {
    const device = new SoftwareAuthenticator({ origin });
    device.create(creation);
    const next = (overrides?) => {
      const data = dataOf(device.get(request, overrides));
      return { flags: data[32], counter: data.readUInt32BE(33) };
    };
    expect(next({ userVerified: false, signCount: 9 })).toEqual({ flags: 0b1, counter: 9 });
    expect(next()).toEqual({ flags: 0b101, counter: 1 });
    Object.assign(device, { backupEligible: true, counter: 'zero' });
    expect(next()).toEqual({ flags: 0b11101, counter: 0 });
    device.backupState = false;
    expect(next()).toEqual({ flags: 0b1101, counter: 0 });
  });
});
