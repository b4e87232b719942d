import { expect, it } from '@jest/globals';
import { describeWithChromium } from '../support/programs.js';
import { useSites } from './site.js';

describeWithChromium('the client', (chromiumPath) => {
  const startSite = useSites(chromiumPath);

  /** A page that holds the client as `client`, with "ada" signed up. */
  async function setUp({ options = {}, device = {}, configure = undefined }) {
    const site = await startSite(options, { configure });
    const visitor = await site.visit({ autofill: true });
    await visitor.device.switchDevice(device);
    await visitor.open('');
    await visitor.page.evaluate(async () => {
      window.client = await import('/webauthn/client.js');
      await client.register({ username: 'ada' });
    });
    return { ...site, ...visitor };
  }

  it('gives no assertion to another origin that redirects to a refusal of our own', async () => {
    const received = [];
    const configure = (app) => {
      app.enableCors();
      app.use('/bounce', (request, response) => {
        received.push(request.headers['x-webauthn-assertion']);
        response.redirect(307, `${request.headers.origin}/refusal`);
      });
      const refusal = { errorCode: 'confirmation_required', options: { challenge: 'AAAA' } };
      app.use('/refusal', (_, response) => response.status(403).json(refusal));
    };
    const { page, origin } = await setUp({ configure });
    const status = await page.evaluate(
      async (url) => (await client.passkeyFetch(url)).status,
      `${origin.replace('localhost', '127.0.0.1')}/bounce`,
    );
    expect([status, received]).toEqual([403, [undefined]]);
  });

  it.each([
    ['keeps a large blob that only the page asked for', {}, undefined],
    ['posts a large blob that the server asked for', { largeBlob: { read: true } }, 'Bwg'],
  ])('%s', async (_name, extensions, posted) => {
    const profile = { residentKey: 'required', extensions: { largeBlob: { support: 'required' } } };
    const { page } = await setUp({
      options: {
        creationProfiles: { default: profile },
        requestProfiles: { default: { extensions } },
      },
      device: { ctap2Version: 'ctap2_1', hasLargeBlob: true },
    });
    const logIn = (largeBlob) =>
      page.evaluate(async (largeBlob) => {
        const reply = await client.login({ username: 'ada', extensions: { largeBlob } });
        return [...new Uint8Array(reply.extensionResults.largeBlob.blob)];
      }, largeBlob);
    await logIn({ write: 'Bwg' });
    const [request, bytes] = await Promise.all([
      page.waitForRequest('**/login'),
      logIn({ read: true }),
    ]);
    expect(bytes).toEqual([7, 8]);
    expect(request.postDataJSON().clientExtensionResults.largeBlob?.blob).toBe(posted);
  });

  it('does not take a reply that was cut off for a success', async () => {
    const configure = (app) =>
      app.use('/cut', (request, response) => {
        response.writeHead(201, { 'Content-Type': 'application/json', 'Content-Length': 99 });
        response.write('{"token":', () => request.socket.end());
      });
    const { page } = await setUp({ configure });
    const code = await page.evaluate(() =>
      client.login({ optionsUrl: '/login/options', resultUrl: '/cut' }).catch(({ code }) => code),
    );
    expect(code).toBe('network');
  });
});
