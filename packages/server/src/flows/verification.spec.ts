import { describe, expect, it } from '@jest/globals';
import { startRuntime } from '../../../../test/support/runtime.js';
import { Browser, HOME, startSite } from '../../../../test/support/site.js';
import { enforceConfirmation } from './confirmation.js';

const idsIn = ({ allowCredentials }) => allowCredentials.map(({ id }) => id);
const TOUCH = { userVerified: false };

async function start(options = {}) {
  const site = await startSite(options);
  const [pin, weak, bobs] = [
    await site.passkeyOf('ada'),
    await site.passkeyOf('ada', TOUCH),
    await site.passkeyOf('bob'),
  ];
  return { ...site, pin, weak, bobs, browser: await site.loggedIn('ada') };
}

describe('a verification', () => {
  it('offers its own user only the passkeys that verify, and others all', async () => {
    const { browser, pin, weak } = await start();
    expect(idsIn(await browser.options('/step-up'))).toEqual([pin.id]);
    expect(idsIn(await new Browser().options('/users/ada/verify'))).toEqual([pin.id, weak.id]);
  });

  it('of anyone logs nobody in, and gives no token', async () => {
    const { pin, results } = await start();
    const stranger = new Browser();
    for (const path of ['/verify', '/users/ada/verify']) {
      expect((await stranger.prove(path, pin)).code).toBe('ok');
      expect(results.at(-1)).toMatchObject({ user: { id: 'ada' }, token: null });
    }
    expect(await stranger.user()).toBeNull();
  });

  it("adds to a login only by its user's best passkeys", async () => {
    const { browser, pin, weak, bobs, results } = await start();
    for (const device of [bobs, weak]) {
      expect((await browser.prove('/verify', device)).code).toBe('ok');
      expect([results.at(-1).token, await browser.token()]).toEqual([null, null]);
    }
    await browser.prove('/verify', pin);
    expect(await browser.token()).toMatchObject({ credentialKey: pin.key });
    expect(results.at(-1).token).toEqual(await browser.token());
  });

  it('by a touch counts, but neither undoes nor renews a PIN', async () => {
    const { browser, pin, results } = await start();
    await browser.prove('/step-up', pin, {}, TOUCH);
    expect(await browser.token()).toMatchObject({ userPresent: true, userVerified: false });
    await browser.prove('/step-up', pin);
    const verified = await browser.token();
    await browser.prove('/step-up', pin, {}, TOUCH);
    expect([verified.userVerified, results.at(-1).token, await browser.token()]).toEqual([
      true,
      verified,
      verified,
    ]);
  });

  it('is refused for another user, and by a passkey that a better one has overtaken', async () => {
    const { passkeyOf, loggedIn, logs } = await startSite();
    const [weak, browser] = [await passkeyOf('ada', TOUCH), await loggedIn('ada')];
    const [first, second] = [
      await browser.options('/users/ada/verify'),
      await browser.options('/step-up'),
    ];
    expect((await browser.post('/users/bob/verify', weak.get(first))).code).toBe(
      'ceremony_mismatch',
    );
    expect(logs.at(-1)).toContain('another user');
    await passkeyOf('ada');
    expect((await browser.post('/step-up', weak.get(second))).code).toBe('credential_not_allowed');
  });

  it("with sameCredential takes the login's own passkey, and no other user", async () => {
    const { loggedIn, pin, passkeyOf } = await start({
      endpoints: { 'request.named': { sameCredential: true } },
    });
    await passkeyOf('ada');
    const browser = await loggedIn(pin);
    expect(idsIn(await browser.options('/same'))).toEqual([pin.id]);
    expect((await browser.options('/users/bob/verify')).errorCode).toBe('access_denied');
  });

  it.each([
    [true, 'ok'],
    [false, 'configuration_invalid'],
  ])("can be finished as a login by the app's route (Passport: %s)", async (hasPassport, code) => {
    const { route, service, passkeyOf } = await startSite({ hasPassport });
    route('/in', (request, response) => service.finishLogin({ request, response }, 'open'));
    const [browser, device] = [new Browser(), await passkeyOf('ada')];
    expect((await browser.post('/in', device.get(await browser.options('/verify')))).code).toBe(
      code,
    );
    expect(await browser.user()).toBe(hasPassport ? 'ada' : null);
  });

  it('can mend IS_DEVICE_BOUND if any passkey of the user is bound', async () => {
    const { route, webauthn, passkeyOf, browser, logs } = await start();
    route('/bound', () => {}, webauthn.isGranted('IS_DEVICE_BOUND'));
    await passkeyOf('ada', { backupEligible: true });
    expect((await browser.get('/bound')).code).toBe('verification_required');
    expect(logs.at(-1)).toMatch(/^debug A guard refused.*enrolled as device-bound/);
  });
});

describe('a confirmation', () => {
  async function startPaying() {
    const site = await start();
    const rewrite = (request, _, next) => {
      request.url = '/pay';
      next();
    };
    site.route(
      '/pay',
      () => {},
      rewrite,
      site.webauthn.confirmWithPasskey(),
      site.webauthn.confirmWithPasskey(),
    );
    const signed = async (body, overrides = {}) => {
      const { options } = (await site.browser.post('/pay?to=bob', body)).body;
      const assertion = Buffer.from(JSON.stringify(site.pin.get(options, overrides)));
      return site.browser.with({ 'x-webauthn-assertion': assertion.toString('base64url') });
    };
    return { ...site, signed };
  }

  it('passes one request, once, and adds nothing to the login', async () => {
    const { browser, signed, pin, heard } = await startPaying();
    const events = heard('webauthn.options.created');
    const { code, body } = await browser.get('/pay');
    expect([code, idsIn(body.options), events[0].endpoint]).toEqual([
      'confirmation_required',
      [pin.id],
      'confirmation',
    ]);
    const payer = await signed({ sum: 1 });
    expect((await payer.post('/pay?to=bob', { sum: 1 })).code).toBe('ok');
    expect((await payer.post('/pay?to=bob', { sum: 1 })).code).toBe('ceremony_unknown');
    expect(await browser.token()).toBeNull();
  });

  it.each([
    ['POST', '/pay?to=bob', '[1e999]', '[null]'],
    ['POST', '/pay?to=bob', '[1e999]', '[-1e999]'],
    ['POST', '/pay?to=bob', '[1]', '[{"outOfRange":"1"}]'],
    ['POST', '/pay?to=bob', '[1]', '[2]'],
    ['POST', '/pay?to=eve', '[1]', '[1]'],
    ['PUT', '/pay?to=bob', '[1]', '[1]'],
  ])('does not pass %s %s, signed as %s and sent as %s', async (method, path, body, sent) => {
    const { signed, logs } = await startPaying();
    expect((await (await signed(body)).send(method, path, sent)).code).toBe('ceremony_mismatch');
    expect(logs.at(-1)).toMatch(/^warn confirmation refused.*another request/);
  });

  it('needs a login, a PIN, and a passkey that is not locked', async () => {
    const { signed, browser, service, pin } = await startPaying();
    expect((await new Browser().post('/pay')).code).toBe('not_authenticated');
    expect((await (await signed({}, TOUCH)).post('/pay?to=bob')).code).toBe('user_not_verified');
    await service.disableCredential('ada', pin.key, HOME);
    expect((await browser.post('/pay')).code).toBe('no_credentials');
  });

  const sized = { 'content-length': '2' };
  const cyclic = [];
  cyclic.push(cyclic);

  it.each([
    [{ headers: sized }, 'Only a JSON'],
    [{ headers: { 'transfer-encoding': 'chunked' } }, 'Only a JSON'],
    [{ headers: { ...sized, 'content-type': ' Multipart/form-data' }, body: {} }, 'Only a JSON'],
    [{ headers: { ...sized, 'content-type': 'multipart/mixed' }, body: {} }, 'Only a JSON'],
    [{ headers: sized, body: {}, readableEnded: false }, 'Only a JSON'],
    [{ headers: sized, body: {}, raw: { readableEnded: false } }, 'Only a JSON'],
    [{ headers: {}, body: cyclic }, 'nested too deeply'],
    [{ headers: { ...sized, 'content-type': 'text/plain; a=multipart/' }, body: '' }, null],
    [{ headers: sized, body: {} }, null],
  ])('covers only a body that it can read (%#)', async (given, message) => {
    const { runtime, user } = await startRuntime({ firewall: { stateless: true } });
    const request = { hostname: 'example.com', user, ...given };
    await expect(
      enforceConfirmation(runtime, { request, response: { header() {} } }),
    ).rejects.toMatchObject(
      message
        ? { code: 'malformed_request', message: expect.stringContaining(message) }
        : { code: 'confirmation_required' },
    );
  });
});
