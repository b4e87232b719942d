import { fileURLToPath } from 'node:url';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it } from '@jest/globals';
import { Test } from '@nestjs/testing';
import { build, stop } from 'esbuild';
import session from 'express-session';
import { WebauthnModule } from 'nestjs-webauthn';
import passport from 'passport';
import { describeWithChromium } from '../support/programs.js';
import { launchChromium, openVisitor } from './chromium.js';
import { freePort } from '../support/ports.js';

const absWorkingDir = fileURLToPath(new URL('../..', import.meta.url));

async function bundle(entry, globalName) {
  const { outputFiles } = await build({
    entryPoints: [entry],
    absWorkingDir,
    globalName,
    bundle: true,
    write: false,
  });
  return outputFiles[0].text;
}

async function startApp(port, origin, script) {
  const passkeys = WebauthnModule.forRoot({
    relyingParty: { id: 'localhost', name: 'Example', origins: [origin] },
    firewall: { registration: { enabled: true } },
  });
  const module = await Test.createTestingModule({ imports: [passkeys] }).compile();
  const app = module.createNestApplication({ logger: false, forceCloseConnections: true });
  app.use(session({ secret: 'test', resave: false, saveUninitialized: false }), passport.session());
  app.use('/page', (_, response) => response.send('<script src="/clients.js"></script>'));
  app.use('/clients.js', (_, response) => response.type('js').send(script));
  app.use('/who', (request, response) => response.json(request.user?.name ?? null));
  app.use('/proxy-error', (_, response) => response.status(502).send('<h1>Bad Gateway</h1>'));
  app.use('/hang-up', (request) => request.socket.destroy());
  await app.listen(port, '127.0.0.1');
  return app;
}

describeWithChromium('browser clients against the smallest app', (chromiumPath) => {
  let app, browser, origin, visitor, page;
  const who = () => page.evaluate(async () => (await fetch('/who')).json());
  const logOut = () => page.context().clearCookies();
  const ok = { status: 'ok', errorMessage: '' };

  beforeAll(async () => {
    const scripts = [
      await bundle('@web-auth/webauthn-helper', 'symfony'),
      await bundle('./packages/browser/src/index.ts', 'ours'),
    ];
    await stop();
    const port = await freePort();
    origin = `http://localhost:${port}`;
    app = await startApp(port, origin, scripts.join('\n'));
    browser = await launchChromium(chromiumPath);
  }, 60_000);

  beforeEach(async () => {
    visitor = await openVisitor(browser, origin);
    page = visitor.page;
    await page.goto('/page');
  });

  afterEach(() => page.context().close());

  afterAll(async () => {
    await browser?.close();
    await app?.close();
  });

  describe('@web-auth/webauthn-helper', () => {
    const call = (hook, data?) =>
      page.evaluate(([hook, data]) => window.symfony[hook]({})(data), [hook, data]);

    it('registers, and logs in with a username and with no body at all', async () => {
      expect(await call('useRegistration', { username: 'ada', displayName: 'Ada' })).toMatchObject(
        ok,
      );
      for (const data of [{ username: 'ada' }, undefined]) {
        await logOut();
        expect(await who()).toBeNull();
        expect(await call('useLogin', data)).toMatchObject(ok);
        expect(await who()).toBe('ada');
      }
    });

    it('logs in with a security key that returns no user handle', async () => {
      await visitor.device.switchDevice({ transport: 'usb', hasResidentKey: false });
      await call('useRegistration', { username: 'key-holder' });
      await logOut();
      await call('useLogin', { username: 'key-holder' });
      expect(await who()).toBe('key-holder');
    });

    it('can read the handle of every new user, although it uses plain atob', async () => {
      await visitor.device.switchDevice({ transport: 'usb', hasResidentKey: false });
      for (let index = 0; index < 8; index++) {
        expect(await call('useRegistration', { username: `user-${index}` })).toMatchObject(ok);
        await logOut();
      }
    });
  });

  describe('nestjs-webauthn/browser', () => {
    const call = (name, input?) =>
      page.evaluate(
        ([name, input]) =>
          window.ours[name](input).catch(({ name, code, status }) => ({ name, code, status })),
        [name, input],
      );
    const failure = (code, status?) => ({ name: 'WebauthnClientError', code, status });

    it("registers and logs in at the default routes, and resolves to the server's reply", async () => {
      expect(await call('register', { username: 'plain' })).toMatchObject(ok);
      await logOut();
      expect(await call('login')).toMatchObject(ok);
      expect(await who()).toBe('plain');
    });

    it("passes on the server's error code and status", async () => {
      await call('register', { username: 'taken' });
      await logOut();
      expect(await call('register', { username: 'taken' })).toEqual(failure('username_taken', 409));
    });

    it('reports a refused prompt as cancelled', async () => {
      await visitor.device.cancel();
      expect(await call('register', { username: 'hesitant' })).toEqual(failure('cancelled'));
    });

    it.each([
      ['/hang-up', failure('network')],
      ['/proxy-error', failure('unexpected_reply', 502)],
      ['/page', failure('unexpected_reply')],
    ])('reports the reply of %s as %j', async (optionsUrl, expected) => {
      expect(await call('login', { optionsUrl })).toEqual(expected);
    });

    it('reports a browser without WebAuthn as unsupported', async () => {
      await page.evaluate(() => delete window.PublicKeyCredential);
      expect(await call('login')).toEqual(failure('unsupported'));
    });
  });
});
