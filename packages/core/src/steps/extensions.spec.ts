import { describe, expect, it } from '@jest/globals';
import { RelyingParty, WebauthnError } from 'nestjs-webauthn/core';
import { SoftwareAuthenticator } from 'nestjs-webauthn/testing';

const origin = 'https://example.com';
const site = { id: 'example.com', name: 'Example', origins: [origin] };
const REFUSED = 'extension_refused';

/** Runs both ceremonies with the same extensions, and returns each one's error, or null. */
async function errorsOf(party, extensions, overrides = {}) {
  const [plain, rp] = [new RelyingParty(site), new RelyingParty({ ...site, ...party })];
  const device = new SoftwareAuthenticator({ origin });
  const creation = await plain.startRegistration({ user: { id: 'YWRh', name: 'ada' } });
  const first = device.create(creation);
  const { credential } = await plain.finishRegistration({ options: creation, response: first });
  const request = await plain.startAuthentication();
  const [asserted, created] = [device.get(request, overrides), device.create(creation, overrides)];
  const results = await Promise.allSettled([
    rp.finishRegistration({ options: { ...creation, extensions }, response: created }),
    rp.finishAuthentication({
      options: { ...request, extensions },
      response: asserted,
      credential,
    }),
  ]);
  return results.map((result) => (result.status === 'fulfilled' ? null : result.reason));
}

const codesOf = (errors) => errors.map((error) => (error ? error.code : 'ok'));
const checkedBy = (...checks) => ({
  extensionOutputCheckers: checks.map((checkExtensions) => ({ checkExtensions })),
});

describe('with refuseUnrequestedExtensions', () => {
  const party = { refuseUnrequestedExtensions: true };

  it.each([
    ['uvm', { uvm: true }, 'ok'],
    ['uvm', { uvm: false }, REFUSED],
    ['uvm', undefined, REFUSED],
    ['toString', {}, REFUSED],
    ['credProtect', { credentialProtectionPolicy: 'userVerificationRequired' }, 'ok'],
    ['credProtect', { prf: {} }, REFUSED],
    ['credBlob', { getCredBlob: true }, 'ok'],
    ['hmac-secret', { hmacCreateSecret: true }, 'ok'],
    ['hmac-secret', { hmacGetSecret: {} }, 'ok'],
    ['hmac-secret', { prf: {} }, 'ok'],
    ['hmac-secret-mc', { prf: {} }, 'ok'],
  ])('the signed output %s, after the inputs %j, gives %s', async (name, inputs, code) => {
    const errors = await errorsOf(party, inputs, { authenticatorExtensions: { [name]: true } });
    expect(codesOf(errors)).toEqual([code, code]);
  });

  it("a browser's own output is refused, and named for the log", async () => {
    const error = { code: REFUSED, message: expect.stringContaining('"other"') };
    const errors = await errorsOf(party, {}, { clientExtensionResults: { other: 1 } });
    expect(errors).toMatchObject([error, error]);
  });
});

describe('an extension checker', () => {
  it.each([
    [true, 'ok'],
    [undefined, 'ok'],
    [false, REFUSED],
  ])('that answers %s, after one that passes, gives %s', async (verdict, code) => {
    const party = checkedBy(
      () => true,
      async () => verdict,
    );
    expect(codesOf(await errorsOf(party, {}))).toEqual([code, code]);
  });

  it('is told the ceremony, the inputs and the outputs', async () => {
    const told = {};
    const party = checkedBy(({ ceremony, ...reading }) => void (told[ceremony] = reading));
    await errorsOf(party, { minPinLength: true }, { authenticatorExtensions: { minPinLength: 6 } });
    const reading = { inputs: { minPinLength: true }, outputs: { minPinLength: 6 } };
    expect(told).toMatchObject({ registration: reading, authentication: reading });
  });

  it('that throws refuses, with its error as the cause', async () => {
    const cause = new Error('The PIN is too short.');
    const error = { code: REFUSED, cause, message: expect.stringContaining(cause.message) };
    const party = checkedBy(() => Promise.reject(cause));
    expect(await errorsOf(party, {})).toMatchObject([error, error]);
  });

  it('may refuse with a code of its own', async () => {
    const party = checkedBy(() => Promise.reject(new WebauthnError('access_denied')));
    expect(codesOf(await errorsOf(party, {}))).toEqual(['access_denied', 'access_denied']);
  });
});

describe('a key from U2F', () => {
  const appId = `${origin}/app-id.json`;

  it.each([
    [{ appId }, {}, appId, true, 'ok'],
    [{}, { appid: appId }, appId, true, 'ok'],
    [{ appId }, {}, site.id, false, 'ok'],
    [{}, {}, site.id, true, 'ok'],
    [{ appId }, {}, appId, false, 'rp_id_mismatch'],
    [{ appId }, {}, site.id, true, 'rp_id_mismatch'],
    [{}, {}, appId, true, 'rp_id_mismatch'],
  ])(
    'under %j and the inputs %j, signing for %s with appid %s, gives %s',
    async (party, inputs, rpId, appid, code) => {
      const errors = await errorsOf(party, inputs, { rpId, clientExtensionResults: { appid } });
      expect(codesOf(errors)[1]).toBe(code);
    },
  );
});

it.each(['Zahle 5 € an Zoë', '支払いを確認してください'])(
  'the signed text %s reaches a checker as it was signed',
  async (text) => {
    const party = checkedBy(({ outputs }) => outputs.raw.authenticator.get('note') === text);
    const errors = await errorsOf(party, {}, { authenticatorExtensions: { note: text } });
    expect(codesOf(errors)).toEqual(['ok', 'ok']);
  },
);
