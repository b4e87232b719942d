import { afterAll, afterEach, beforeAll, expect, it, jest } from '@jest/globals';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import session from 'express-session';
import { MemoryUserProvider, WebauthnModule, WebauthnService } from 'nestjs-webauthn';
import passport from 'passport';
import { freePort } from '../support/ports.js';
import { describeWithFirefox, useFirefox } from './firefox.js';
import { MANAGE, controllers } from './site.js';

jest.setTimeout(120_000);

describeWithFirefox('the default pages in Firefox', (firefoxPath) => {
  const page = useFirefox(firefoxPath);
  const users = new MemoryUserProvider();
  let app, origin, service;

  beforeAll(async () => {
    const port = await freePort();
    origin = `http://localhost:${port}`;
    const passkeys = WebauthnModule.forRoot({
      relyingParty: { id: 'localhost', name: 'Example', origins: [origin] },
      userProvider: users,
      firewall: { registration: { enabled: true } },
      controllers,
      enrollmentLinks: { url: '/enrol' },
      pages: true,
    });
    @Module({ imports: [passkeys] })
    class AppModule {}

    app = await NestFactory.create(AppModule, { logger: false, forceCloseConnections: true });
    service = app.get(WebauthnService);
    app.use(
      session({ secret: 'test', resave: false, saveUninitialized: false }),
      passport.session(),
    );
    app.use('/login-state', async (request, response) =>
      response.json({ name: request.user?.name ?? null, ...(await service.getToken(request)) }),
    );
    await app.listen(port, '127.0.0.1');
  });
  afterEach(async () => {
    jest.restoreAllMocks();
    await page.clearCookies();
  });
  afterAll(() => app?.close());

  /** What the server makes of the browser's cookie. */
  const loginState = () => page.run(() => window.fetch('/login-state').then((one) => one.json()));
  const stored = async (name) => service.listCredentials((await users.findByName(name)).id);
  const storedOfDevice = async (name) => {
    const [{ credentialId }] = await page.credentials();
    return (await stored(name)).find(({ id }) => id === credentialId);
  };

  async function signUp(name, device = {}) {
    await page.switchDevice(device);
    await page.goto(`${origin}/register`);
    await page.type('[name=username]', name);
    await page.click('Create account');
    await page.find('.webauthn-passkey', 'This login');
  }

  async function logOut() {
    await page.click('Log out');
    await page.find('button', 'Log in');
    expect(await loginState()).toEqual({ name: null });
  }

  async function logIn() {
    await page.click('Log in');
    await page.find('.webauthn-passkey', 'This login');
  }

  async function addKey() {
    await page.switchDevice({ transport: 'usb' });
    await page.click('Add a security key');
    await page.find('.webauthn-name', 'Security key');
  }

  it('sign a user up, and leave them logged in', async () => {
    await signUp('zoë');
    const passkey = await storedOfDevice('zoë');
    expect(await page.url()).toBe(origin + MANAGE);
    expect(await stored('zoë')).toEqual([passkey]);
    expect(passkey).toMatchObject({ transports: ['internal'], lastUsedAt: null });
    expect(await loginState()).toMatchObject({ name: 'zoë', credentialKey: passkey.key });
  });

  it('log in with no username', async () => {
    await signUp('ada');
    await logOut();
    await logIn();
    const { key, lastUsedAt } = await storedOfDevice('ada');
    expect(lastUsedAt).not.toBeNull();
    expect(await loginState()).toMatchObject({
      name: 'ada',
      credentialKey: key,
      userVerified: true,
    });
  });

  it('log in with a typed username, by a key that cannot do without one', async () => {
    await signUp('bob', { transport: 'usb', hasResidentKey: false });
    await logOut();
    await page.click('Log in');
    await page.find('[role=alert]', 'cancelled');
    expect(await loginState()).toEqual({ name: null });

    await page.type('[name=username]', 'bob');
    await logIn();
    const { key, lastUsedAt } = await storedOfDevice('bob');
    expect(lastUsedAt).not.toBeNull();
    expect(await loginState()).toMatchObject({ name: 'bob', credentialKey: key });
  });

  it('refuse a second passkey on one device, and add a security key', async () => {
    await signUp('cy');
    await page.click('Create a passkey');
    await page.find('[role=alert]', 'already has a passkey');
    expect(await stored('cy')).toEqual([await storedOfDevice('cy')]);

    await addKey();
    await page.find('[role=status]', 'The passkey was added');
    expect(await stored('cy')).toHaveLength(2);
    expect(await storedOfDevice('cy')).toMatchObject({ transports: ['usb'] });
  });

  it('step up before a change that needs it, and change nothing if that fails', async () => {
    await signUp('dee');
    await addKey();
    await logOut();
    await logIn();
    const disabled = async () => (await stored('dee')).filter((one) => one.disabled);
    const { issuedAt, credentialKey } = await loginState();
    const now = Date.now;
    jest.spyOn(Date, 'now').mockImplementation(() => now() + 301_000);

    await page.setUserVerified(false);
    await page.click('Disable');
    await page.find('[role=alert]', 'cancelled');
    expect([await disabled(), (await loginState()).issuedAt]).toEqual([[], issuedAt]);

    await page.setUserVerified(true);
    await page.click('Disable');
    await page.find('button', 'Enable');
    expect(await disabled()).toMatchObject([{ transports: ['internal'] }]);
    const after = await loginState();
    expect(after).toMatchObject({ name: 'dee', credentialKey, userVerified: true });
    expect(after.issuedAt).toBeGreaterThan(issuedAt + 300_000);
  });

  it("keep a step-up's reason and its failure in sight on a small screen", async () => {
    await signUp('eve');
    await addKey();
    await page.resize(500, 500);
    await page.run(() => {
      const inSight = new Set();
      new MutationObserver(() => {
        for (const message of document.querySelectorAll('[role=status], [role=alert]')) {
          const { top, bottom } = message.getBoundingClientRect();
          if (top >= 0 && bottom <= window.innerHeight) inSight.add(message.textContent);
        }
        document.body.dataset.inSight = [...inSight].join();
      }).observe(document.body, { subtree: true, childList: true });
    });
    const now = Date.now;
    jest.spyOn(Date, 'now').mockImplementation(() => now() + 301_000);
    await page.setUserVerified(false);
    await page.click('Disable');
    await page.find('[role=alert]', 'cancelled');
    const seen = await page.run(() => document.body.dataset.inSight);
    expect(seen).toMatch(/confirm that it is you.*cancelled/);
  });
});
