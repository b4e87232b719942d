import { describe, expect, it } from '@jest/globals';
import { RelyingParty } from 'nestjs-webauthn/core';
import { SoftwareAuthenticator } from 'nestjs-webauthn/testing';

const origin = 'https://example.com';
const topOrigins = ['https://example.org'];
const [MISMATCH, FRAME] = ['token_binding_mismatch', 'cross_origin_refused'];

/** Runs both ceremonies with the same client data, and returns the outcome of each. */
async function outcomes(clientData, { tokenBindingId, ...party } = {}) {
  const rp = new RelyingParty({ id: 'example.com', name: 'Example', origins: [origin], ...party });
  const device = new SoftwareAuthenticator({ origin });
  const creation = await rp.startRegistration({ user: { id: 'YWRh', name: 'ada' } });
  const { credential } = await rp.finishRegistration({
    options: creation,
    response: device.create(creation),
  });
  const options = await rp.startAuthentication();
  const [asserted, created] = [
    device.get(options, { clientData }),
    device.create(creation, { clientData }),
  ];
  const results = await Promise.allSettled([
    rp.finishRegistration({ options: creation, response: created, tokenBindingId }),
    rp.finishAuthentication({ options, response: asserted, credential, tokenBindingId }),
  ]);
  return results.map((result) => (result.status === 'fulfilled' ? 'ok' : result.reason.code));
}

describe('in both ceremonies', () => {
  it.each([
    [{ status: 'present', id: 'AQI' }, undefined, 'ok'],
    [{ status: 'present', id: '-_8' }, '+/8=', 'ok'],
    [{ status: 'present', id: 'AQI' }, 'AQM', MISMATCH],
    [{ status: 'supported', id: 'AQI' }, 'AQI', MISMATCH],
    [{ status: 'present' }, 'AQI', MISMATCH],
    [{ status: 'present', id: '' }, '', MISMATCH],
    ['unused', 'AQI', MISMATCH],
    [undefined, 'AQI', MISMATCH],
  ])(
    'token binding %j on the connection %j gives %s',
    async (tokenBinding, tokenBindingId, code) => {
      expect(await outcomes({ tokenBinding }, { tokenBindingId })).toEqual([code, code]);
    },
  );

  it.each([
    [{ crossOrigin: true }, {}, FRAME],
    [{ topOrigin: topOrigins[0] }, {}, FRAME],
    [{ crossOrigin: true }, { topOrigins }, 'ok'],
    [{ crossOrigin: true, topOrigin: topOrigins[0] }, { topOrigins }, 'ok'],
    [{ crossOrigin: true, topOrigin: '' }, { topOrigins }, FRAME],
    [{ crossOrigin: true, topOrigin: 'https://example.net' }, { topOrigins }, FRAME],
    [{ crossOrigin: true, topOrigin: topOrigins[0] }, { relatedOrigins: topOrigins }, FRAME],
  ])('a frame with %j under %j gives %s', async (clientData, party, code) => {
    expect(await outcomes(clientData, party)).toEqual([code, code]);
  });
});
