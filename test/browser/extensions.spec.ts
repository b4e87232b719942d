import { createHash, generateKeyPairSync, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:https';
import { afterAll, afterEach, beforeAll, expect, it } from '@jest/globals';
import { fromU2f } from 'nestjs-webauthn';
import { startApp } from '../support/app.js';
import { issue } from '../support/certificates.js';
import { describeWithChromium } from '../support/programs.js';
import { launchChromium, openVisitor } from './chromium.js';

const HOST = 'keys.example.test';
const U2F = {
  protocol: 'u2f',
  transport: 'usb',
  hasResidentKey: false,
  hasUserVerification: false,
};
const base64url = (text) => Buffer.from(text).toString('base64url');

/** Runs in the page: one ceremony, which keeps PRF results out of what it posts. */
async function ceremony({ path, body }) {
  const post = async (url, json) => {
    const headers = { 'Content-Type': 'application/json' };
    return (await fetch(url, { method: 'POST', headers, body: JSON.stringify(json) })).json();
  };
  const options = await post(`${path}/options`, body);
  const prompt = options.user
    ? navigator.credentials.create({
        publicKey: PublicKeyCredential.parseCreationOptionsFromJSON(options),
      })
    : navigator.credentials.get({
        publicKey: PublicKeyCredential.parseRequestOptionsFromJSON(options),
      });
  const json = (await prompt).toJSON();
  const secret = json.clientExtensionResults.prf?.results?.first;
  delete json.clientExtensionResults.prf?.results;
  return { ...(await post(path, json)), secret };
}

describeWithChromium('extensions and attestation in Chromium', (chromiumPath) => {
  let browser, server, origin;

  beforeAll(async () => {
    const { pem, privateKey, certificate } = await issue({ subject: `CN=${HOST}` });
    server = createServer({ cert: pem, key: privateKey.export({ type: 'pkcs8', format: 'pem' }) });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    origin = `https://${HOST}:${server.address().port}`;
    const spki = certificate.publicKey.export({ type: 'spki', format: 'der' });
    browser = await launchChromium(chromiumPath, [
      `--ignore-certificate-errors-spki-list=${createHash('sha256').update(spki).digest('base64')}`,
      `--host-resolver-rules=MAP ${HOST} 127.0.0.1, MAP * ~NOTFOUND`,
      '--no-proxy-server',
    ]);
  }, 60_000);

  afterEach(async () => {
    await Promise.all(browser.contexts().map((context) => context.close()));
    server.removeAllListeners('request');
  });

  afterAll(async () => {
    await browser?.close();
    server?.closeAllConnections();
    server?.close();
  });

  /** Opens a page of a new app. Every output that Chromium sends must have been asked for. */
  async function visit({ device = {}, creation = {}, party = {} }) {
    const successes = [];
    let login = {};
    const app = await startApp(
      {
        relyingParty: {
          id: HOST,
          name: 'Example',
          origins: [origin],
          refuseUnrequestedExtensions: true,
          ...party,
        },
        creationProfiles: { default: creation },
        firewall: {
          registration: { enabled: true },
          authentication: { optionsBuilder: { buildOptions: () => ({ extensions: login }) } },
          successHandler: { onSuccess: (success) => void successes.push(success) },
        },
      },
      { configure: (nest) => nest.use('/page', (_, response) => response.send('<p>Hello</p>')) },
    );
    server.on('request', app.app.getHttpAdapter().getInstance());
    const visitor = await openVisitor(browser, origin);
    const { page } = visitor;
    await visitor.device.switchDevice(device);
    await page.goto('/page');
    const posted = [];
    page.on('request', (request) => posted.push(request.postData()));

    async function run(path, body = { username: 'ada' }) {
      const { errorCode, secret } = await page.evaluate(ceremony, { path, body });
      expect(errorCode).toBeUndefined();
      return { ...successes.pop(), secret };
    }
    function logIn(extensions = {}) {
      login = extensions;
      return run('/login');
    }
    return { ...app, ...visitor, posted, run, logIn, signUp: () => run('/register') };
  }

  it.each([
    ['required', true],
    ['discouraged', false],
  ])(
    'tells by credProps whether a key is discoverable, when that is %s',
    async (residentKey, rk) => {
      const site = await visit({
        device: { ctap2Version: 'ctap2_1', transport: 'usb' },
        creation: { residentKey },
      });
      expect((await site.signUp()).extensions.credProps).toEqual({ rk });
    },
  );

  it('derives the same PRF secret at each login, and posts none', async () => {
    const site = await visit({
      device: { ctap2Version: 'ctap2_1', hasPrf: true },
      creation: { extensions: { prf: {} } },
    });
    expect((await site.signUp()).extensions.prf).toEqual({ enabled: true });

    const derive = async (salt) =>
      (await site.logIn({ prf: { eval: { first: base64url(salt) } } })).secret;
    const secret = await derive('notes');
    expect(Buffer.from(secret, 'base64url')).toHaveLength(32);
    expect(await derive('notes')).toBe(secret);
    expect(await derive('photos')).not.toBe(secret);
    expect(site.posted.join()).toContain('"prf"');
    expect(site.posted.join()).not.toContain(secret);
  });

  it('writes a large blob at one login, and reads it at the next', async () => {
    const site = await visit({
      device: { ctap2Version: 'ctap2_1', hasLargeBlob: true },
      creation: { residentKey: 'required', extensions: { largeBlob: { support: 'required' } } },
    });
    const blob = randomBytes(500).toString('base64url');
    const largeBlob = async (input) =>
      (await site.logIn({ largeBlob: input })).extensions.largeBlob;
    expect((await site.signUp()).extensions.largeBlob).toEqual({ supported: true });
    expect(await largeBlob({ write: blob })).toEqual({ written: true });
    expect(await largeBlob({ read: true })).toEqual({ blob });
  });

  it('reads the outputs that a security key signs', async () => {
    const [credBlob, credProtect] = [base64url('kept'), 'userVerificationRequired'];
    const site = await visit({
      device: {
        ctap2Version: 'ctap2_1',
        transport: 'usb',
        hasCredBlob: true,
        hasMinPinLength: true,
      },
      creation: {
        userVerification: 'required',
        extensions: { credentialProtectionPolicy: credProtect, minPinLength: true, credBlob },
      },
    });
    expect((await site.signUp()).extensions).toMatchObject({
      credProtect,
      minPinLength: 4,
      credBlob: true,
    });
    expect((await site.logIn({ getCredBlob: true })).extensions.credBlob).toBe(credBlob);
  });

  it.each([
    ['packed', { transport: 'usb' }],
    ['fido-u2f', U2F],
  ])('verifies direct attestation in the format %s', async (format, device) => {
    const site = await visit({
      device,
      creation: { attestation: 'direct', residentKey: 'discouraged' },
    });
    const { credential } = await site.signUp();
    expect(credential.attestation).toMatchObject({ format, type: 'basic', trusted: false });
    expect((await site.logIn()).credential.id).toBe(credential.id);
  });

  it('logs in with a key from U2F days, and will not enrol it twice, given only appId', async () => {
    const appId = `${origin}/app-id.json`;
    const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
    const keyHandle = randomBytes(64);
    const held = {
      credentialId: keyHandle.toString('base64'),
      rpId: appId,
      privateKey: privateKey.export({ type: 'pkcs8', format: 'der' }).toString('base64'),
      isResidentCredential: false,
      signCount: 7,
    };
    const site = await visit({ device: { ...U2F, credentials: [held] }, party: { appId } });
    const user = await site.users.create({ name: 'ada', displayName: 'Ada' });
    const row = {
      keyHandle: keyHandle.toString('base64url'),
      publicKey: publicKey
        .export({ type: 'spki', format: 'der' })
        .subarray(-65)
        .toString('base64url'),
      counter: 7,
    };
    const report = await site.service.importCredentials([row], {
      convert: (old) => fromU2f(old, { rpId: HOST }),
      userId: () => user.id,
    });
    expect(report).toMatchObject({ imported: 1, refused: [] });

    expect(await site.logIn()).toMatchObject({
      user,
      credential: { signCount: 8 },
      extensions: { appid: true },
    });
    await expect(site.run('/devices/add', {})).rejects.toThrow('InvalidStateError');
  });
});
