import { afterAll, afterEach, beforeAll, expect, it } from '@jest/globals';
import { SoftwareAuthenticator, signUp as signUpOverHttp } from 'nestjs-webauthn/testing';
import supertest from 'supertest';
import { START_TIMEOUT, startPortal } from '../support/portal-process.js';
import { describeWithChromium } from '../support/programs.js';
import {
  button,
  launchChromium,
  notice,
  openVisitor,
  passkeyNames,
  problem,
  violationsOn,
  withoutAutofill,
} from './chromium.js';

const me = (page) => page.evaluate(async () => (await fetch('/me')).json());
const notLoggedIn = { errorCode: 'not_authenticated' };
const row = (page, index) => page.locator('.webauthn-passkey').nth(index);

/** Clicks, and waits for the page that follows a success. */
function clickThrough(page, name, path) {
  return Promise.all([page.waitForURL(path), button(page, name).click()]);
}

async function logIn(page, username = '') {
  await page.goto('/login');
  await page.getByLabel('Username').fill(username);
  await clickThrough(page, 'Log in with a passkey', '/account');
}

const logOut = (page) => clickThrough(page, 'Log out', '/login');

async function rename(page, index, label) {
  await button(row(page, index), 'Rename').click();
  await page.getByLabel('Name', { exact: true }).fill(label);
  await button(page, 'Save').click();
  await page.locator('.webauthn-name').filter({ hasText: label }).waitFor();
}

async function remove(page, index) {
  await button(row(page, index), 'Remove').click();
  await button(row(page, index), 'Remove').click();
}

describeWithChromium('the portal in Chromium', (chromiumPath) => {
  let portal, browser, admin;

  async function arrive() {
    const visitor = await openVisitor(browser, portal.origin);
    await withoutAutofill(visitor.page);
    return visitor;
  }

  async function signUp(username) {
    const visitor = await arrive();
    await visitor.page.goto('/register');
    await visitor.page.getByLabel('Username').fill(username);
    await clickThrough(visitor.page, 'Create account', '/account');
    return visitor;
  }

  async function openUser(name) {
    await admin.page.goto('/admin');
    await admin.page.getByRole('link', { name, exact: true }).click();
    await admin.page.locator('.webauthn-list').waitFor();
  }

  async function issueLink() {
    await button(admin.page, 'Issue a link').click();
    return admin.page.getByLabel('New link').inputValue();
  }

  beforeAll(async () => {
    portal = await startPortal();
    browser = await launchChromium(chromiumPath);
    admin = await signUp('first');
  }, START_TIMEOUT);

  afterEach(async () => {
    const others = browser.contexts().filter((context) => context !== admin.page.context());
    await Promise.all(others.map((context) => context.close()));
    expect(admin.faults).toEqual([]);
  });

  afterAll(async () => {
    await browser?.close();
    await portal?.close();
  });

  it('makes the first account the admin, and no other', async () => {
    expect((await me(admin.page)).roles).toEqual(['ROLE_USER', 'ROLE_ADMIN']);
    const { page } = await signUp('second');
    expect(await me(page)).toEqual({ name: 'second', roles: ['ROLE_USER'], userVerified: true });
    expect((await page.goto('/admin')).status()).toBe(403);
    expect(await page.locator('h1').innerText()).toBe('Admins only');
  });

  it.each([
    ['with', 'named', 'NAMED'],
    ['without', 'unnamed', ''],
  ])('logs out, and logs in %s a username', async (_, name, typed) => {
    const { page } = await signUp(name);
    await logOut(page);
    expect(await me(page)).toMatchObject(notLoggedIn);
    await logIn(page, typed);
    expect(await me(page)).toMatchObject({ name, userVerified: true });
  });

  it('adds a second device, and ends the login whose passkey is removed', async () => {
    const { page, device } = await signUp('two-devices');
    await rename(page, 0, 'Laptop');
    await device.switchDevice();
    await button(page, 'Create a passkey').click();
    await row(page, 1).waitFor();
    expect(await passkeyNames(page)).toEqual(['Laptop', 'Passkey']);

    await Promise.all([page.waitForURL('/login'), remove(page, 0)]);
    await logIn(page);
    expect(await passkeyNames(page)).toEqual(['Passkey']);
  });

  it('lets the admin enrol a security key for a user, and revoke it', async () => {
    const user = await signUp('colleague');
    await openUser('colleague');
    const own = await admin.device.switchDevice({ transport: 'usb' });
    await button(admin.page, 'Add a security key').click();
    await row(admin.page, 1).waitFor();
    expect(await me(admin.page)).toMatchObject({ name: 'first' });

    const { credentials } = await admin.device.switchDevice(own);
    await logOut(user.page);
    await user.device.switchDevice({
      transport: 'usb',
      credentials: credentials.map((held) => ({ ...held, rpId: 'localhost' })),
    });
    await logIn(user.page, 'colleague');
    expect(await passkeyNames(user.page)).toEqual(['Passkey', 'Security key']);

    await remove(admin.page, 1);
    await notice(admin.page, 'removed');
    expect(await me(user.page)).toMatchObject(notLoggedIn);
  });

  it('lets a user who lost their device back in by a link, once', async () => {
    const { page, device } = await signUp('unlucky');
    await logOut(page);
    await device.switchDevice();
    await openUser('unlucky');
    await remove(admin.page, 0);
    await admin.page.getByText('No passkeys yet').waitFor();
    const link = await issueLink();
    await page.goto(link);
    await button(page, 'Create a passkey').click();
    await notice(page, 'added');
    await logIn(page);
    expect(await me(page)).toMatchObject({ name: 'unlucky' });

    await page.goto(link);
    expect(await problem(page)).toMatch(/link/);
    expect(await button(page, 'Create a passkey').count()).toBe(0);
  });

  it('lets the admin revoke every link, and says that none works only until the next', async () => {
    const { page } = await signUp('mistaken');
    await openUser('mistaken');
    await page.goto(await issueLink());
    await button(page, 'Add a security key').waitFor();
    await button(admin.page, 'Revoke all links').click();
    await admin.page.getByText('No link').waitFor();
    await button(page, 'Add a security key').click();
    expect(await problem(page)).toMatch(/link/);
    await issueLink();
    expect(await admin.page.getByText('No link').count()).toBe(0);
  });

  it('asks an admin who logged in without verification to step up, by keyboard', async () => {
    const { page, device } = await arrive();
    await device.switchDevice({ credentials: await admin.device.credentials() });
    await page.goto('/login');
    await page.route('**/login/options', async (route) => {
      const response = await route.fetch();
      await route.fulfill({
        response,
        json: { ...(await response.json()), userVerification: 'discouraged' },
      });
    });
    await page.getByLabel('Username').fill('first');
    await clickThrough(page, 'Log in with a passkey', '/account');
    expect((await page.goto('/admin')).status()).toBe(403);
    expect(await violationsOn(page)).toEqual([]);
    await button(page, 'Log out').press('Tab');
    await page.keyboard.press('Enter');
    await page.getByRole('heading', { name: 'Users' }).waitFor();
  });

  it('deletes an account only once its passkey confirms that', async () => {
    const { page, device } = await signUp('leaving');
    await device.cancel();
    await button(page, 'Delete my account').click();
    await button(page, 'Delete for good').click();
    expect(await problem(page)).toMatch(/cancelled/);
    await device.approve();
    await clickThrough(page, 'Delete for good', '/login');
    expect(await me(page)).toMatchObject(notLoggedIn);
  });

  it('shows markup in names and labels as text', async () => {
    const text = `"><i>é🔑</i>&amp;`;
    const { page } = await signUp(text);
    await rename(page, 0, text);
    await admin.page.goto('/admin');
    await admin.page.locator('.webauthn-list').waitFor();
    expect(await admin.page.locator('.webauthn-who').allInnerTexts()).toContain(text);
    expect(await admin.page.locator('i').count()).toBe(0);
    await openUser(text);
    for (const shown of [page, admin.page]) {
      expect([await shown.locator('h1').innerText(), await passkeyNames(shown)]).toEqual([
        text,
        [text],
      ]);
      expect(await shown.locator('i').count()).toBe(0);
    }
  });

  it('gives axe nothing to find, and fits a phone, on any page', async () => {
    const { page } = await signUp('a-member-with-a-name-that-is-much-too-long-for-one-line');
    const pages = [
      ...['/account', '/admin', '/login', '/register', '/enrol', '/enrol#token=x'].map((path) => [
        page,
        path,
      ]),
      ...['/admin', '/admin/users/2', '/admin/users/0'].map((path) => [admin.page, path]),
    ];
    for (const [shown, path] of pages) {
      await shown.setViewportSize({ width: 320, height: 640 });
      await shown.goto(path);
      await shown.getByText('Loading').waitFor({ state: 'detached' });
      const width = await shown.evaluate(() => document.documentElement.scrollWidth);
      expect([path, width, await violationsOn(shown)]).toEqual([path, 320, []]);
    }
  }, 120_000);

  it('pages through a long list of users', async () => {
    for (let index = 0; index < 25; index++) {
      const key = new SoftwareAuthenticator({ origin: portal.origin });
      await signUpOverHttp(supertest.agent(portal.origin), key, { username: `crowd-${index}` });
    }
    await admin.page.goto('/admin');
    await button(admin.page, 'Show more').waitFor();
    expect(await admin.page.locator('.webauthn-user').count()).toBe(20);
    await button(admin.page, 'Show more').click();
    await admin.page.getByRole('link', { name: 'crowd-24' }).waitFor();
  });

  it(
    'keeps sessions, accounts and passkeys across a restart',
    async () => {
      const { page } = await signUp('patient');
      await portal.restart();
      expect(await me(page)).toMatchObject({ name: 'patient' });
      await logOut(page);
      await logIn(page);
      expect(await me(page)).toMatchObject({ name: 'patient', userVerified: true });
    },
    START_TIMEOUT,
  );
});
