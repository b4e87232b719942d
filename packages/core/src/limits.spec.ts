import { describe, expect, it } from '@jest/globals';
import { RelyingParty } from 'nestjs-webauthn/core';
import { SoftwareAuthenticator } from 'nestjs-webauthn/testing';

const origin = 'https://example.com';
const nested = (depth) => (depth === 0 ? 1 : [nested(depth - 1)]);

async function register({ limits = {}, overrides = {}, change = (json) => json }) {
  const rp = new RelyingParty({ id: 'example.com', name: 'Example', origins: [origin], limits });
  const options = await rp.startRegistration({ user: { id: 'dXNlcg', name: 'ada' } });
  const response = change(new SoftwareAuthenticator({ origin }).create(options, overrides));
  return rp.finishRegistration({ options, response });
}

const outer = (members) => ({ change: (json) => ({ ...json, ...members }) });
const inner = (members) => ({
  change: (json) => ({ ...json, response: { ...json.response, ...members } }),
});
const cbor = (hex) => inner({ attestationObject: Buffer.from(hex, 'hex').toString('base64url') });
const refusal = (code, text) => ({ code, publicMessage: expect.stringContaining(text) });

describe('the limits on a response', () => {
  it('refuse more than 64 KiB, and name the limit', async () => {
    await expect(register(outer({ extra: 'x'.repeat(64_000) }))).resolves.toHaveProperty(
      'credential',
    );
    await expect(register(outer({ extra: 'x'.repeat(65_536) }))).rejects.toMatchObject(
      refusal('response_too_large', '65536'),
    );
  });

  it.each([
    ['bytes, not characters', '€'.repeat(22_000)],
    ['many small items', Array(40_000).fill(0)],
    ['member names', { ['k'.repeat(66_000)]: 0 }],
  ])('count %s', async (_, extra) => {
    await expect(register(outer({ extra }))).rejects.toMatchObject({ code: 'response_too_large' });
  });

  it.each([
    ['the response', (extra) => outer({ extra })],
    ['the client data', (extra) => ({ overrides: { clientData: { extra } } })],
    [
      'authenticator extensions',
      (extra) => ({ overrides: { authenticatorExtensions: { extra } } }),
    ],
  ])('allow 16 levels in %s, and refuse 17', async (_, holding) => {
    await expect(register(holding(nested(15)))).resolves.toHaveProperty('credential');
    await expect(register(holding(nested(16)))).rejects.toMatchObject(
      refusal('nesting_too_deep', '16'),
    );
  });

  it.each([
    ['arrays', '81'],
    ['tags', 'c1'],
  ])('refuse CBOR %s nested deeply enough to exhaust the stack', async (_, head) => {
    await expect(register(cbor(`${head.repeat(40_000)}00`))).rejects.toMatchObject({
      code: 'nesting_too_deep',
    });
  });

  it('can be configured', async () => {
    await expect(register({ limits: { responseBytes: 200 } })).rejects.toMatchObject(
      refusal('response_too_large', '200'),
    );
    await expect(
      register({ limits: { nesting: 20 }, ...outer({ extra: nested(19) }) }),
    ).resolves.toHaveProperty('credential');
  });
});

describe('a malformed response', () => {
  it.each([
    ['nothing', { change: () => undefined }],
    ['null', { change: () => null }],
    ['a list', { change: () => [] }],
    ['no response member', outer({ response: null })],
    ['another credential type', outer({ type: 'password' })],
    ['a number as its ID', outer({ id: 7 })],
    ['an empty ID', outer({ id: '', rawId: '' })],
    ['characters outside base64', outer({ id: 'AA!A', rawId: 'AA!A' })],
    ['base64 of an impossible length', outer({ id: 'AAAAA', rawId: 'AAAAA' })],
    ['an id and a rawId that differ', outer({ rawId: 'AAAA' })],
    ['no attestation object', inner({ attestationObject: undefined })],
    ['client data that is not JSON', { overrides: { clientDataJSON: () => '{' } }],
    ['client data that is null', { overrides: { clientDataJSON: () => 'null' } }],
    ['a list as its origin', { overrides: { clientData: { origin: [origin] } } }],
    ['text as its crossOrigin', { overrides: { clientData: { crossOrigin: '' } } }],
    ['CBOR that is no map', cbor('80')],
    ['CBOR of indefinite length', cbor('bfff')],
    ['a CBOR array that claims 2^64 items', cbor('9bffffffffffffffff')],
    ['a CBOR string longer than the data', cbor('5affffffff00')],
    [
      'bytes after the attestation object',
      {
        change: (json) =>
          cbor(
            `${Buffer.from(json.response.attestationObject, 'base64url').toString('hex')}00`,
          ).change(json),
      },
    ],
  ])('is refused when it holds %s', async (_, input) => {
    await expect(register(input)).rejects.toMatchObject({ code: 'malformed_response' });
  });
});
