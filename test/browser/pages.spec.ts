import { expect, it } from '@jest/globals';
import { describeWithChromium } from '../support/programs.js';
import { button, notice, passkeyNames, problem, violationsOn } from './chromium.js';
import { MANAGE, useSites, who } from './site.js';

const row = (page, index) => page.locator('.webauthn-passkey').nth(index);
const focused = (page) =>
  page.evaluate(() => document.activeElement.ariaLabel ?? document.activeElement.tagName);
const logOut = (page) => page.context().clearCookies();

async function addKey({ page, device }) {
  const first = await device.switchDevice({ transport: 'usb' });
  await button(page, 'Add a security key').click();
  await row(page, 1).waitFor();
  return first;
}

describeWithChromium('the default pages', (chromiumPath) => {
  const startSite = useSites(chromiumPath);

  it('give the smallest app sign-up and login, with no front-end code', async () => {
    const site = await startSite({ controllers: undefined, enrollmentLinks: undefined });
    const { page, faults } = await site.visit();
    await page.goto('/login');
    await page.getByRole('link', { name: 'Create an account' }).click();
    await page.getByLabel('Username').fill('ada');
    await page.keyboard.press('Enter');
    await notice(page, 'Your account is ready');
    await logOut(page);
    await page.goto('/login');
    await button(page, 'Log in').click();
    await notice(page, 'You are logged in');
    expect([await who(page), faults]).toEqual(['ada', []]);
  });

  it('follow the global prefix and the configured paths', async () => {
    const firewall = {
      authentication: { optionsPath: '/in/start', optionsMethod: 'GET', resultPath: '/in' },
      registration: { enabled: true, optionsPath: '/join/start', resultPath: '/join' },
    };
    const site = await startSite({ firewall }, { configure: (app) => app.setGlobalPrefix('api') });
    const { page } = await site.visit();
    await page.goto('/api/join');
    await page.getByLabel('Username').fill('ada');
    await button(page, 'Create account').click();
    await button(page, 'Log out').click();
    await button(page, 'Log in').click();
    expect(await passkeyNames(page)).toEqual(['Passkey']);
    expect(page.url()).toBe(`${site.origin}/api${MANAGE}`);
  });

  it('explain a cancelled prompt and a taken name, and let the user try again', async () => {
    const site = await startSite();
    await site.users.create({ name: 'taken' });
    const { page, device } = await site.visit();
    const signUpAs = async (name) => {
      await page.getByLabel('Username').fill(name);
      await button(page, 'Create account').click();
    };
    await page.goto('/register');
    await signUpAs('Taken');
    expect(await problem(page)).toMatch(/taken/);
    await device.cancel();
    await signUpAs('ada');
    expect(await problem(page)).toMatch(/cancelled/);
    await device.approve();
    await signUpAs('ada');
    await button(page, 'Log out').click();

    await device.cancel();
    await button(page, 'Log in').click();
    expect([await problem(page), await who(page)]).toEqual([
      expect.stringMatching(/cancelled/),
      null,
    ]);
    await device.approve();
    await button(page, 'Log in').click();
    await page.waitForURL(MANAGE);
  });

  it('log in by autofill, with no click', async () => {
    const { page } = await (await startSite()).member('ada', { autofill: true });
    await logOut(page);
    await page.goto('/login', { waitUntil: 'commit' });
    await page.waitForURL(MANAGE);
    expect(await who(page)).toBe('ada');
  });

  const refusal = (status, errorCode) => (route) =>
    route.fulfill({ status, json: { status: 'error', errorCode, errorMessage: 'Not now.' } });

  it.each([
    ['429', refusal(429, 'rate_limited')],
    ['503', refusal(503, 'store_unavailable')],
    ['a network failure', (route) => route.abort()],
  ])('report %s after a pick from autofill, and not before one', async (_, fail) => {
    const { page } = await (await startSite()).member('ada', { autofill: true });
    await logOut(page);
    await page.route('**/login/options', fail, { times: 1 });
    await Promise.all([page.waitForRequest('**/login/options'), page.goto('/login')]);
    await page.waitForTimeout(300);
    expect(await page.locator('[role=alert]:not(:empty)').count()).toBe(0);

    await page.route('**/login', (route) =>
      route.request().method() === 'POST' ? fail(route) : route.continue(),
    );
    await page.reload();
    expect(await problem(page)).toMatch(/\w/);
    expect(await who(page)).toBeNull();
  });

  it("renew autofill's challenge before it expires", async () => {
    const site = await startSite({ requestProfiles: { default: { timeout: 3000 } } });
    const { page, device } = await site.member('ada', { autofill: true });
    await logOut(page);
    await device.ignore();
    await page.goto('/login');
    await page.waitForRequest('**/login/options');
    await page.waitForTimeout(3200);
    await device.approve();
    await page.waitForURL(MANAGE);
    expect(await who(page)).toBe('ada');
  });

  it('let a click take over from autofill', async () => {
    const { page, device } = await (await startSite()).member('ada', { autofill: true });
    await logOut(page);
    await device.ignore();
    await Promise.all([page.waitForResponse('**/login/options'), page.goto('/login')]);
    await page.waitForTimeout(300);
    await device.approve();
    await page.getByLabel('Username').fill('ada');
    await button(page, 'Log in').click();
    await page.waitForURL(MANAGE);
    expect(await who(page)).toBe('ada');
  });

  it('say so when a challenge has expired, and pass at the next try', async () => {
    const site = await startSite({ requestProfiles: { default: { timeout: 2000 } } });
    const { page } = await site.member('ada');
    await button(page, 'Log out').click();
    await button(page, 'Log in').waitFor();
    const late = (route) => setTimeout(() => route.continue(), 2100);
    await page.route('**/login', late, { times: 1 });
    await button(page, 'Log in').click();
    expect(await problem(page)).toMatch(/expired|too long/);
    await button(page, 'Log in').click();
    await page.waitForURL(MANAGE);
  });

  it('refuse a second passkey on one device, and add a security key', async () => {
    const visitor = await (await startSite()).member('ada');
    await button(visitor.page, 'Create a passkey').click();
    expect(await problem(visitor.page)).toMatch(/already has a passkey/);
    await addKey(visitor);
    expect(await passkeyNames(visitor.page)).toEqual(['Passkey', 'Security key']);
  });

  it('rename, disable and enable by keyboard, and show markup as text', async () => {
    const visitor = await (await startSite()).member('ada');
    const { page } = visitor;
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    await addKey(visitor);
    await button(row(page, 1), 'Rename').focus();
    await press('Enter', 'Escape');
    expect(await focused(page)).toBe('Rename: Security key');

    const label = '<img src=x onerror=alert(1)> é🔑 $& {name}';
    await press('Enter');
    await page.keyboard.insertText(label);
    await press('Enter');
    await page.locator(':focus[aria-label*=onerror]').waitFor();
    expect([await focused(page), await page.locator('img').count()]).toEqual([
      `Rename: ${label}`,
      0,
    ]);
    await press('Tab', 'Enter');
    await button(page, 'Enable').click();
    await button(page, 'Disable').waitFor();
  });

  it('take a removed passkey off its authenticator, and keep the last one', async () => {
    const visitor = await (await startSite()).member('ada');
    const { page, device } = visitor;
    const remove = async (index) => {
      await button(row(page, index), 'Remove').click();
      await button(row(page, index), 'Remove').click();
    };
    await remove(0);
    expect(await problem(page)).toMatch(/last|only/);
    await addKey(visitor);
    expect(await device.credentials()).toHaveLength(1);
    await remove(1);
    await notice(page, 'removed');
    expect(await device.credentials()).toEqual([]);
  });

  it('take a passkey that an admin removed off its authenticator, at its next login', async () => {
    const site = await startSite();
    const { page, device, user } = await site.member('ada');
    await site.service.eraseUser(user.id);
    await page.reload();
    await button(page, 'Log in').click();
    expect(await problem(page)).toMatch(/passkey/);
    expect(await device.credentials()).toEqual([]);
  });

  it('step up by themselves before a change that needs it', async () => {
    const site = await startSite({ recentVerificationSeconds: 3 });
    const visitor = await site.member('ada');
    const { page, device } = visitor;
    await device.switchDevice(await addKey(visitor));
    await page.waitForTimeout(3000);
    await device.cancel();
    await button(page, 'Disable').click();
    expect(await problem(page)).toMatch(/cancelled/);
    await device.approve();
    await Promise.all([page.waitForResponse('**/verify'), button(page, 'Disable').click()]);
    await button(page, 'Enable').waitFor();
  });

  it('recover a lost device by a link', async () => {
    const site = await startSite();
    const { user } = await site.member('ada');
    const { page } = await site.visit();
    await page.goto('/enrol');
    expect(await problem(page)).toMatch(/incomplete/);
    await page.goto((await site.service.issueEnrollmentLink(user.id)).url);
    await button(page, 'Create a passkey').click();
    await notice(page, 'You can log in');
    await page.getByRole('link', { name: 'Log in' }).click();
    await button(page, 'Log in').click();
    expect(await passkeyNames(page)).toHaveLength(2);
  });

  it('offer another try when the list cannot be loaded', async () => {
    const { page } = await (await startSite()).member('ada');
    await page.route('**/devices', (route) => route.abort(), { times: 1 });
    await page.reload();
    expect(await problem(page)).toMatch(/could not be reached/);
    await button(page, 'Try again').click();
    expect(await passkeyNames(page)).toEqual(['Passkey']);
  });

  it('say that a browser cannot use passkeys, in place of a dead button', async () => {
    const { page } = await (await startSite()).member('ada');
    await page.addInitScript(() => delete window.PublicKeyCredential);
    for (const path of ['/login', '/register', '/enrol#token=x', MANAGE]) {
      await page.goto(path);
      await page.getByText('This browser cannot use passkeys').waitFor();
      expect(await button(page, /Log in|Create|Add/).count()).toBe(0);
    }
  });

  it('give axe nothing to find, and keep their own policy, in any state', async () => {
    const { page, faults } = await (await startSite()).member('ada');
    const states = [
      () => button(page, 'Rename').waitFor(),
      () => button(page, 'Rename').click(),
      () =>
        button(page, 'Save')
          .click()
          .then(() => button(page, 'Remove').click()),
      () =>
        button(page, 'Create a passkey')
          .click()
          .then(() => problem(page)),
      ...['/login', '/register', '/enrol#token=x'].map((path) => () => page.goto(path)),
    ];
    for (const [index, reach] of states.entries()) {
      await reach();
      expect([index, await violationsOn(page)]).toEqual([index, []]);
    }
    expect(faults).toEqual([]);
  }, 120_000);
});
