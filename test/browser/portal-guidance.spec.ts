import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect, it } from '@jest/globals';
import Database from 'libsql';
import { START_TIMEOUT, startPortal } from '../support/portal-process.js';
import { describeWithChromium } from '../support/programs.js';
import {
  button,
  launchChromium,
  notice,
  openVisitor,
  problem,
  violationsOn,
  withoutAutofill,
} from './chromium.js';

const MARKUP = `"><i>é🔑</i>&amp;`;
const me = (page) => page.evaluate(async () => (await fetch('/me')).json());
const link = (page, name) => page.getByRole('link', { name, exact: true });
const clickThrough = (page, name, path) =>
  Promise.all([page.waitForURL(path), button(page, name).click()]);

/** Records what the page says at the moment of each prompt. */
const watchPrompts = (page) =>
  page.evaluate(() => {
    const get = navigator.credentials.get.bind(navigator.credentials);
    window.said = [];
    navigator.credentials.get = (options) => {
      window.said.push(document.querySelector('main').innerText);
      return get(options);
    };
  });
const saidAtPrompts = (page) => page.evaluate(() => window.said);

describeWithChromium('the portal guides people in Chromium', (chromiumPath) => {
  let portal, browser, admin, firstLead;

  async function arrive() {
    const permissions = ['clipboard-read', 'clipboard-write'];
    const visitor = await openVisitor(browser, portal.origin, { permissions });
    await withoutAutofill(visitor.page);
    return visitor;
  }

  async function signUp(page, username, destination = '/account') {
    await page.getByLabel('Username').fill(username);
    await clickThrough(page, 'Create account', destination);
  }

  async function member(username) {
    const visitor = await arrive();
    await visitor.page.goto('/register');
    await signUp(visitor.page, username);
    return visitor;
  }

  async function invite(name) {
    await admin.page.getByLabel('Username').fill(name);
    await button(admin.page, 'Invite').click();
  }

  /** Moves every login an hour into the past. A step-up's signed cookie can only be dropped. */
  async function letAnHourPass({ page }) {
    await page.context().clearCookies({ name: 'webauthn.proof' });
    const database = new Database(join(portal.dataDir, 'sessions.sqlite'), { timeout: 5000 });
    const earlier = (_, key, time) => `${key}${Number(time) - 3_600_000}`;
    for (const { id, data } of database.prepare('SELECT id, data FROM sessions').all()) {
      const aged = data.replace(/("issuedAt":)(\d+)/g, earlier);
      database.prepare('UPDATE sessions SET data = ? WHERE id = ?').run(aged, id);
    }
    database.close();
  }

  beforeAll(async () => {
    portal = await startPortal();
    browser = await launchChromium(chromiumPath);
    admin = await arrive();
    await admin.page.goto('/register');
    firstLead = await admin.page.locator('.lead').innerText();
    await signUp(admin.page, 'first');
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

  it('announces the first admin only until there is one', async () => {
    expect(firstLead).toBe('The first account becomes the admin.');
    const { page } = await arrive();
    await page.goto('/register');
    expect(await page.locator('main').innerText()).not.toMatch(/admin/);
  });

  it('invites someone by a copied link, who becomes a member', async () => {
    await admin.page.goto('/admin');
    await invite(MARKUP);
    await notice(admin.page, MARKUP);
    await link(admin.page, MARKUP).waitFor();
    expect(await violationsOn(admin.page)).toEqual([]);
    await admin.page.keyboard.press('Enter');
    await notice(admin.page, 'copied');
    const url = await admin.page.evaluate(() => navigator.clipboard.readText());
    expect(url).toBe(await admin.page.getByLabel('Invitation link').inputValue());

    const { page } = await arrive();
    await page.goto(url);
    await page.getByText(MARKUP).waitFor();
    expect(await violationsOn(page)).toEqual([]);
    for (const shown of [page, admin.page]) expect(await shown.locator('i').count()).toBe(0);
    await button(page, 'Create a passkey').click();
    await notice(page, 'added');
    expect(await page.getByText('Have a passkey?').isVisible()).toBe(false);
    expect(await violationsOn(page)).toEqual([]);
    await link(page, 'Log in').click();
    await clickThrough(page, 'Log in with a passkey', '/account');
    expect(await me(page)).toMatchObject({ name: MARKUP, roles: ['ROLE_USER'] });
  }, 60_000);

  it.each([
    ['FIRST', /is taken/],
    ['  ', /enter a username/],
  ])('says why it does not invite "%s"', async (name, message) => {
    await admin.page.goto('/admin');
    await invite(name);
    expect(await problem(admin.page)).toMatch(message);
    expect(await admin.page.getByLabel('Invitation link').isVisible()).toBe(false);
    expect(await violationsOn(admin.page)).toEqual([]);
  });

  it('says whose link is on show after a later invitation fails', async () => {
    await admin.page.goto('/admin');
    await invite('once');
    await notice(admin.page, 'Send this link');
    await invite('first');
    expect(await problem(admin.page)).toMatch(/is taken/);
    expect(await admin.page.getByLabel('Invitation link for once').isVisible()).toBe(true);
  });

  it('finds an invited user, and lists and revokes their link', async () => {
    const { page } = admin;
    await page.goto('/admin');
    await invite('<b>50%</b>');
    await link(page, '<b>50%</b>').waitFor();
    await page.getByLabel('Find a user').fill('%');
    await button(page, 'Search').click();
    await notice(page, 'Users shown: 1');
    await link(page, '<b>50%</b>').click();
    await page.getByText('Valid until').waitFor();
    expect(await violationsOn(page)).toEqual([]);
    await button(page, /^Revoke: /).click();
    await page.getByText('No open links').waitFor();
    expect(await page.locator('b').count()).toBe(0);
  });

  it('says why before it asks an admin to verify again, and invites only then', async () => {
    const { page, device } = admin;
    await page.goto('/admin');
    await watchPrompts(page);
    await letAnHourPass(admin);
    await device.cancel();
    await invite('awaited');
    expect(await problem(page)).toMatch(/Nothing was changed. Try again/);
    await device.approve();
    await invite('awaited');
    await notice(page, 'Send this link');
    const reason = expect.stringContaining('An invitation lets someone in');
    expect(await saidAtPrompts(page)).toEqual([reason, reason]);

    await link(page, 'awaited').click();
    await page.getByText('Valid until').waitFor();
    await watchPrompts(page);
    await letAnHourPass(admin);
    await button(page, 'Revoke all links').click();
    await page.getByText('No open links').waitFor();
    expect(await saidAtPrompts(page)).toEqual([expect.stringContaining('who can get in')]);
  }, 60_000);

  it('says why before it asks a member to verify again', async () => {
    const visitor = await member('returning');
    const { page, device } = visitor;
    await watchPrompts(page);
    await letAnHourPass(visitor);
    await device.cancel();
    await button(page, 'Create a passkey').click();
    expect(await problem(page)).toMatch(/cancelled/);
    expect(await saidAtPrompts(page)).toEqual([expect.stringMatching(/confirm that it is you/i)]);
  });

  it.each(['/admin', '/admin/users/1?from=mail&x=%22%3E'])(
    'comes back to %s after the login',
    async (path) => {
      await admin.page.context().clearCookies();
      await admin.page.goto(path);
      await link(admin.page, 'Create an account').click();
      await link(admin.page, 'Log in').click();
      await clickThrough(admin.page, 'Log in with a passkey', portal.origin + path);
      expect((await me(admin.page)).name).toBe('first');
    },
  );

  it('comes back to a page whose session ended while it was open', async () => {
    await admin.page.goto('/admin');
    await link(admin.page, 'first').waitFor();
    await admin.page.context().clearCookies();
    await invite('too-late');
    await clickThrough(admin.page, 'Log in with a passkey', '/admin');
    await link(admin.page, 'first').waitFor();
    expect(await link(admin.page, 'too-late').count()).toBe(0);
  });

  it('comes back to a deep link after the sign-up', async () => {
    const { page } = await arrive();
    await page.goto('/account?from=mail');
    await Promise.all([page.waitForURL(/register/), link(page, 'Create an account').click()]);
    await signUp(page, 'newcomer', `${portal.origin}/account?from=mail`);
    expect((await me(page)).name).toBe('newcomer');
  });

  it('leads nowhere but to a path of its own', async () => {
    const host = `127.0.0.1:${portal.port}`;
    const starts = ['http://', '//', '/\\', '/\t/', '/.//', '/x/..//', 'javascript:', '//[', ''];
    const queries = starts.map((start) => `next=${encodeURIComponent(start + host)}`);
    for (const query of [...queries, 'next=/a&next=/b']) {
      for (const path of ['/', '/login', '/register']) {
        const source = await (await fetch(`${portal.url}${path}?${query}`)).text();
        const [, target] = /redirect="(.*?)"/.exec(source);
        expect([query, target]).toEqual([query, '/account']);
      }
      const loggedIn = await admin.page.request.get(`/?${query}`, { maxRedirects: 0 });
      expect([query, loggedIn.headers().location]).toEqual([query, '/account']);
    }
  });

  it('asks before it deletes an account, and says why it will prompt', async () => {
    const { page } = await member('hesitant');
    const dialog = page.getByRole('dialog', { name: 'Delete your account?' });
    await watchPrompts(page);
    // The focus starts on "Cancel", so a key that is held down deletes nothing.
    for (const key of ['Enter', 'Escape']) {
      await button(page, 'Delete my account').click();
      expect(await dialog.innerText()).toMatch(/cannot be undone, so you will be asked to confirm/);
      if (key === 'Enter') expect(await violationsOn(page)).toEqual([]);
      await page.keyboard.press(key);
      await dialog.waitFor({ state: 'hidden' });
    }
    expect(await saidAtPrompts(page)).toEqual([]);
    expect((await me(page)).name).toBe('hesitant');
  });
});
