import { afterAll, afterEach, beforeAll, describe, expect, it } from '@jest/globals';
import {
  SoftwareAuthenticator,
  addPasskey,
  logIn as logInOverHttp,
  signUp as signUpOverHttp,
} from 'nestjs-webauthn/testing';
import supertest from 'supertest';
import { describeWithChromium } from '../support/programs.js';
import { launchChromium, openVisitor } from './chromium.js';
import { START_TIMEOUT, startPortal } from './portal-process.js';

// Every suite that runs the portal is in this file, so that no two workers build it at once.

const button = (scope, name) => scope.getByRole('button', { name });
const problem = (page) => page.locator('[role=alert]:not(:empty)').innerText();
const passkeyNames = (page) => page.locator('tbody td:first-child').allInnerTexts();
const me = (page) => page.evaluate(async () => (await fetch('/me')).json());
const notLoggedIn = { errorCode: 'not_authenticated' };

/** Clicks, and waits for the page that follows a success. */
async function succeed(page, target) {
  const refused = problem(page).then((text) => Promise.reject(new Error(`The page says: ${text}`)));
  await Promise.all([Promise.race([page.waitForEvent('load'), refused]), target.click()]);
}

async function fillSignUp(page, username, label = '') {
  await page.goto('/register');
  await page.getByLabel('Username').fill(username);
  await page.getByLabel('Passkey name').fill(label);
}

async function logIn(page, username = '') {
  await page.goto('/login');
  await page.getByLabel('Username').fill(username);
  await succeed(page, button(page, 'Log in with a passkey'));
}

const logOut = (page) => succeed(page, button(page, 'Log out'));

describeWithChromium('the portal in Chromium', (chromiumPath) => {
  let portal, browser, admin;

  async function signUp(username, label = '') {
    const visitor = await openVisitor(browser, portal.origin);
    await fillSignUp(visitor.page, username, label);
    await succeed(visitor.page, button(visitor.page, 'Create account'));
    return visitor;
  }

  beforeAll(async () => {
    portal = await startPortal();
    browser = await launchChromium(chromiumPath);
    admin = await signUp('first');
  }, START_TIMEOUT);

  afterEach(async () => {
    const others = browser.contexts().filter((context) => context !== admin.page.context());
    await Promise.all(others.map((context) => context.close()));
  });

  afterAll(async () => {
    await browser?.close();
    await portal?.close();
  });

  it('makes the first account the admin, and no other', async () => {
    expect(await me(admin.page)).toEqual({
      name: 'first',
      roles: ['ROLE_USER', 'ROLE_ADMIN'],
      userVerified: true,
    });
    const { page } = await signUp('second');
    expect(await me(page)).toEqual({ name: 'second', roles: ['ROLE_USER'], userVerified: true });
    expect((await page.goto('/admin')).status()).toBe(403);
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

  it('adds a second passkey, which then logs in by itself', async () => {
    const { page, useDevice } = await signUp('two-devices', 'Laptop');
    await useDevice();
    await page.getByLabel('Passkey name').fill('Phone');
    await succeed(page, button(page, 'Add a passkey'));
    expect(await passkeyNames(page)).toEqual(['Laptop', 'Phone']);
    await logOut(page);
    await logIn(page);
    expect(await me(page)).toMatchObject({ name: 'two-devices' });
  });

  it('lets the admin enrol a security key that logs another user in', async () => {
    const user = await signUp('colleague', 'Laptop');
    await admin.useDevice({ transport: 'usb' });
    await admin.page.goto('/admin');
    const row = admin.page.getByRole('row').filter({ hasText: 'colleague' });
    await row.getByRole('textbox').fill('Office key');
    await succeed(admin.page, button(row, 'Enrol a key'));
    expect(await me(admin.page)).toMatchObject({ name: 'first' });

    await logOut(user.page);
    const credentials = (await admin.credentials()).map((held) => ({ ...held, rpId: 'localhost' }));
    await user.useDevice({ transport: 'usb', credentials });
    await logIn(user.page, 'colleague');
    expect(await me(user.page)).toEqual({
      name: 'colleague',
      roles: ['ROLE_USER'],
      userVerified: true,
    });
    expect(await passkeyNames(user.page)).toEqual(['Laptop', 'Office key']);
  });

  it('renames and removes a passkey, which ends the login that was made with it', async () => {
    const { page, useDevice } = await signUp('tidy', 'Old');
    await useDevice();
    await succeed(page, button(page, 'Add a passkey'));
    const last = page.getByRole('row').last();
    await last.getByLabel('New name').fill('New');
    await succeed(page, button(last, 'Rename'));
    expect(await passkeyNames(page)).toEqual(['Old', 'New']);
    await succeed(page, button(page, 'Remove').first());
    expect(await me(page)).toMatchObject(notLoggedIn);
  });

  it('lets a user who lost their device back in by a link', async () => {
    const { page, useDevice } = await signUp('unlucky');
    await logOut(page);
    await useDevice();
    await admin.page.goto('/admin');
    const row = admin.page.getByRole('row').filter({ hasText: 'unlucky' });
    await button(row, 'Issue a link').click();
    await page.goto(await row.locator('output:not(:empty)').innerText());
    await succeed(page, button(page, 'Create a passkey'));
    await logIn(page);
    expect(await me(page)).toMatchObject({ name: 'unlucky' });
  });

  it('deletes an account only once its passkey confirms that', async () => {
    const { page, refusePrompts } = await signUp('leaving');
    await refusePrompts(true);
    await button(page, 'Delete my account').click();
    expect(await problem(page)).toMatch(/cancelled/);
    await refusePrompts(false);
    await Promise.all([page.waitForURL('/login'), button(page, 'Delete my account').click()]);
    expect(await me(page)).toMatchObject(notLoggedIn);
  });

  it('explains a cancelled prompt, and leaves the name free for another try', async () => {
    const { page, refusePrompts } = await openVisitor(browser, portal.origin);
    await fillSignUp(page, 'hesitant');
    await refusePrompts(true);
    await button(page, 'Create account').click();
    expect(await problem(page)).toMatch(/cancelled/);
    expect(await me(page)).toMatchObject(notLoggedIn);

    await refusePrompts(false);
    await Promise.all([page.waitForURL('/account'), button(page, 'Create account').click()]);
    expect(await me(page)).toMatchObject({ name: 'hesitant' });
  });

  it('explains a second registration on the same device, and stores nothing', async () => {
    const { page } = await signUp('one-device', 'Laptop');
    await button(page, 'Add a passkey').click();
    expect(await problem(page)).toMatch(/already has a passkey/);
    await page.reload();
    expect(await passkeyNames(page)).toEqual(['Laptop']);
  });

  it("shows the server's reason for a refusal", async () => {
    const { page } = await openVisitor(browser, portal.origin);
    await fillSignUp(page, 'FIRST');
    await button(page, 'Create account').click();
    expect(await problem(page)).toMatch(/taken/);
  });

  it('shows markup in names and labels as text', async () => {
    const text = `"><i>é🔑</i>&amp;`;
    const { page } = await signUp(text, text);
    await admin.page.goto('/admin');
    for (const shown of [page, admin.page]) {
      expect(await shown.locator('td:first-child').allInnerTexts()).toContain(text);
      expect(await shown.locator('i').count()).toBe(0);
    }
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

describe('the portal over HTTP', () => {
  let portal, visitors;
  const newVisitor = () => ({
    agent: supertest.agent(portal.origin),
    device: new SoftwareAuthenticator({ origin: portal.origin }),
  });
  const join = async (username) => {
    const visitor = newVisitor();
    const { status } = await signUpOverHttp(visitor.agent, visitor.device, { username });
    return { ...visitor, status, me: (await visitor.agent.get('/me')).body };
  };
  const isAdmin = (visitor) => visitor.me.roles.includes('ROLE_ADMIN');

  beforeAll(async () => {
    portal = await startPortal();
    visitors = await Promise.all(Array.from({ length: 8 }, (_, index) => join(`user-${index}`)));
  }, START_TIMEOUT);

  afterAll(() => portal?.close());

  it('has exactly one admin when the first sign-ups arrive together', () => {
    expect(visitors.map(({ status }) => status)).toEqual(Array(8).fill(201));
    expect(visitors.filter(isAdmin)).toHaveLength(1);
  });

  it('gives a name to only one of the sign-ups that race for it', async () => {
    const racers = await Promise.all(['same', 'Same', 'SAME'].map(join));
    expect(racers.map(({ status }) => status).sort()).toEqual([201, 409, 409]);
  });

  it('lets only a verified admin enrol a key for someone else', async () => {
    const enrol = async ({ agent }) =>
      (
        await addPasskey(agent, newVisitor().device, {
          resultPath: '/admin/security/user/2/devices/add',
        })
      ).status;
    const admin = visitors.find(isAdmin);
    const unverified = newVisitor();
    await logInOverHttp(unverified.agent, admin.device, { overrides: { userVerified: false } });
    expect((await unverified.agent.get('/me')).body).toEqual({ ...admin.me, userVerified: false });

    expect(await enrol(newVisitor())).toBe(401);
    expect(await enrol(visitors.find((visitor) => !isAdmin(visitor)))).toBe(403);
    expect(await enrol(unverified)).toBe(403);
    expect(await enrol(admin)).toBe(201);
  });

  it('answers /health to anyone, and sends strangers to the login page', async () => {
    const { agent } = newVisitor();
    expect((await agent.get('/health')).status).toBe(200);
    expect((await agent.get('/me')).status).toBe(401);
    for (const path of ['/account', '/admin']) {
      expect((await agent.get(path)).headers.location).toBe('/login');
    }
  });
});
