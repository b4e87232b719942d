import { inspect } from 'node:util';
import { describe, expect, it } from '@jest/globals';
import { WebauthnError } from 'nestjs-webauthn';
import { logIn } from 'nestjs-webauthn/testing';
import { device, relyingParty } from '../support/app.js';
import { APP_ID, BYTES, client, REFUSED, signed, start, verdict } from '../support/extensions.js';

describe('inputs and outputs', () => {
  const party = { refuseUnrequestedExtensions: true };
  const uvm = [{ method: 2, keyProtection: 4, matcherProtection: 1 }];
  const level = 'userVerificationRequired';

  it.each([
    [{ credProps: true }, client({ credProps: { rk: true } }), { credProps: { rk: true } }],
    [{ prf: {} }, client({ prf: { enabled: true } }), { prf: { enabled: true } }],
    [{ prf: {} }, signed({ 'hmac-secret': true }), { hmacCreateSecret: true }],
    [
      { largeBlob: { support: 'required' } },
      client({ largeBlob: { supported: true } }),
      { largeBlob: { supported: true } },
    ],
    [{ credentialProtectionPolicy: level }, signed({ credProtect: 3 }), { credProtect: level }],
    [{ minPinLength: true }, signed({ minPinLength: 8 }), { minPinLength: 8 }],
    [{ credBlob: BYTES }, signed({ credBlob: true }), { credBlob: true }],
    [{ hmacCreateSecret: true }, client({ hmacCreateSecret: true }), { hmacCreateSecret: true }],
    [
      { hmacCreateSecret: true },
      { ...client({ hmacCreateSecret: true }), ...signed({ 'hmac-secret': false }) },
      { hmacCreateSecret: false },
    ],
    [{ uvm: true }, signed({ uvm: [[2, 4, 1]] }), { uvm }],
    [{ appidExclude: APP_ID }, client({ appidExclude: true }), { appidExclude: true }],
  ])('asks for %j at registration, and reads %j', async (creation, answer, outputs) => {
    const app = await start({ creation, party });
    expect(await app.asked('/register')).toEqual({ credProps: true, ...creation });
    expect((await app.signUp(answer)).status).toBe(201);
    expect(app.outputs()).toEqual(outputs);
  });

  it.each([
    [{ prf: { eval: { first: BYTES } } }, client({ prf: {} }), { prf: {} }],
    [
      { largeBlob: { read: true } },
      client({ largeBlob: { blob: `${BYTES}=` } }),
      { largeBlob: { blob: BYTES } },
    ],
    [
      { largeBlob: { write: BYTES } },
      client({ largeBlob: { written: true } }),
      { largeBlob: { written: true } },
    ],
    [{ getCredBlob: true }, signed({ credBlob: Buffer.from('bytes') }), { credBlob: BYTES }],
    [{ uvm: true }, signed({ uvm: [[2, 4, 1]] }), { uvm }],
    [{ appid: APP_ID }, client({ appid: false }), { appid: false }],
  ])('asks for %j at login, and reads the answer', async (request, answer, outputs) => {
    const app = await start({ request, party });
    await app.signUp();
    expect(await app.asked('/login')).toEqual(request);
    expect((await app.logIn(answer)).status).toBe(201);
    expect(app.outputs()).toEqual(outputs);
  });

  it.each([
    client('text'),
    client({ credProps: true, largeBlob: [], appidExclude: 'true', hmacCreateSecret: 1 }),
    // Only the authenticator can vouch for these.
    client({ credProtect: 3, minPinLength: 8, credBlob: true, uvm: [[2, 4, 1]] }),
    signed({ credProtect: 0, minPinLength: '8', credBlob: 'text', 'hmac-secret': 1, uvm: 2 }),
    signed({ credProtect: 4, minPinLength: -1, uvm: [] }),
    signed({
      uvm: [
        [2, 4, 1],
        [2, 4],
      ],
    }),
  ])('registers, and reports no output, for the malformed %j', async (answer) => {
    const app = await start();
    expect((await app.signUp(answer)).status).toBe(201);
    expect(app.outputs()).toEqual({});
  });

  it('passes a custom input on, and its outputs back', async () => {
    const app = await start({ creation: { acme: { level: 2 } }, party });
    expect(await app.asked('/register')).toMatchObject({ acme: { level: 2 } });
    await app.signUp({ ...client({ acme: 'unsigned' }), ...signed({ acme: 7 }) });
    const { raw } = app.told[0].extensions;
    expect([raw.client, raw.authenticator.get('acme')]).toEqual([{ acme: 'unsigned' }, 7]);
  });

  it.each([
    [{ prf: { eval: {} } }, 'prf.eval.first', 'required'],
    [{ prf: { eval: { first: Buffer.from('salt') } } }, 'prf.eval.first', 'base64url'],
    [{ credBlob: 'ab+/' }, 'credBlob', 'base64url'],
    [{ largeBlob: { write: `${BYTES}=` } }, 'largeBlob.write', 'without padding'],
    [{ largeBlob: { support: true } }, 'largeBlob.support', '"preferred"'],
    [{ largeBlob: { read: true, write: BYTES } }, 'largeBlob', 'only one of'],
    [{ credProtect: 3 }, 'credProtect', 'credentialProtectionPolicy'],
    [{ credentialProtectionPolicy: 3 }, 'credentialProtectionPolicy', level],
    [{ minPinLength: 8 }, 'minPinLength', 'true or false'],
    [{ appidExclude: 'localhost' }, 'appidExclude', 'https URL'],
  ])('stops the boot on the input %j', async (creation, key, mend) => {
    const starting = start({ creation });
    await expect(starting).rejects.toThrow(`"creationProfiles.default.extensions.${key}"`);
    await expect(starting).rejects.toThrow(mend);
  });

  it.each([
    [{ party: { appId: 'http://localhost' } }, 'appId'],
    [{ party: { refuseUnrequestedExtensions: 'yes' } }, 'refuseUnrequestedExtensions'],
    [{ extensionOutputCheckers: [{}] }, 'extensionOutputCheckers[0]'],
  ])('stops the boot on %j', (options, key) => expect(start(options)).rejects.toThrow(key));
});

describe('extensionOutputCheckers', () => {
  const checkers = (...checks) => ({
    extensionOutputCheckers: checks.map((checkExtensions) => ({ checkExtensions })),
  });

  it('are told the ceremony, its inputs and its outputs, once the signature holds', async () => {
    const readings = [];
    const app = await start({
      request: { uvm: true },
      ...checkers((one) => void readings.push(one)),
    });
    const forged = () => ({
      format: 'packed',
      statement: new Map(Object.entries({ alg: -7, sig: Buffer.alloc(70) })),
    });
    expect((await app.signUp({ attestation: forged })).status).toBe(401);
    await app.signUp(signed({ minPinLength: 6 }));
    await app.logIn();

    const [{ credential }] = await app.stored();
    const forger = device();
    forger.create(
      { rp: relyingParty, user: { id: credential.userHandle }, challenge: BYTES },
      { credentialId: credential.id },
    );
    expect((await logIn(app.browser(), forger)).status).toBe(401);

    expect(readings).toMatchObject([
      { ceremony: 'registration', inputs: { credProps: true }, outputs: { minPinLength: 6 } },
      { ceremony: 'authentication', inputs: { uvm: true } },
    ]);
  });

  it.each([
    ['returns false', () => false],
    ['resolves to false', () => Promise.resolve(false)],
    ['throws', () => Promise.reject(new Error('internal detail'))],
  ])('store nothing when one %s', async (_, refuse) => {
    let check = refuse;
    const app = await start(
      checkers(
        () => true,
        () => check(),
      ),
    );
    const response = await app.signUp();
    expect(verdict(response)).toEqual(REFUSED);
    expect(response.text).not.toContain('internal detail');
    expect([await app.stored(), await app.users.findByName('ada')]).toEqual([[], null]);

    check = () => true;
    await app.signUp();
    const before = structuredClone(await app.stored());
    check = refuse;
    expect(verdict(await app.logIn())).toEqual(REFUSED);
    expect(await app.stored()).toEqual(before);
  });

  it('can tell the user why', async () => {
    const publicMessage = 'Set a longer PIN.';
    const error = new WebauthnError('extension_refused', 'Short PIN.', { publicMessage });
    const app = await start(checkers(() => Promise.reject(error)));
    expect((await app.signUp()).body.errorMessage).toBe(publicMessage);
  });
});

describe('refuseUnrequestedExtensions', () => {
  it.each([
    client({ acme: 1 }),
    client({ constructor: 1 }),
    client({ prf: { results: { first: BYTES } } }),
    signed({ credProtect: 2 }),
    signed({ uvm: [[2, 4, 1]] }),
  ])('refuses %j in both ceremonies, which is otherwise accepted', async (answer) => {
    const inputs = { creation: { uvm: false }, request: { uvm: false } };
    const app = await start({ ...inputs, party: { refuseUnrequestedExtensions: true } });
    expect(verdict(await app.signUp(answer))).toEqual(REFUSED);
    expect((await app.signUp()).status).toBe(201);
    expect(verdict(await app.logIn(answer))).toEqual(REFUSED);

    const lenient = await start(inputs);
    expect((await lenient.signUp(answer)).status).toBe(201);
    expect((await lenient.logIn(answer)).status).toBe(201);
  });
});

describe('PRF results that a client posts', () => {
  const SECRET = 'c2VjcmV0LXRoYXQtc3RheXMtcHV0';
  const posted = client({
    prf: { enabled: true, results: { first: SECRET, second: SECRET } },
    hmacGetSecret: { output1: SECRET },
  });
  const dump = (value) => inspect(value, { depth: null, maxStringLength: null });

  it('are in nothing that the module hands on, logs or stores', async () => {
    const seen = [];
    const note = (value) => void seen.push(value);
    const app = await start({ extensionOutputCheckers: [{ checkExtensions: note }] });
    for (const name of ['registration.succeeded', 'authentication.succeeded', 'ceremony.failed']) {
      app.service.on(`webauthn.${name}`, note);
    }
    const replies = [
      await app.signUp(posted),
      await app.logIn(posted),
      await app.logIn({ ...posted, userPresent: false }),
    ];
    expect(replies.map(({ status }) => status)).toEqual([201, 201, 401]);
    expect([seen.length, app.told.length]).toEqual([5, 3]);

    const stored = await app.stored();
    expect(stored[0].evidence.response.clientExtensionResults).toEqual({ prf: { enabled: true } });
    const told = [...seen, ...app.told].map((one) => ({
      ...one,
      request: one.request?.body,
      response: null,
    }));
    expect(dump([told, stored, app.log, replies.map(({ text }) => text)])).not.toContain(SECRET);
  });
});
