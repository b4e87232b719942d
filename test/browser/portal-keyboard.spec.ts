import { afterAll, beforeAll, expect, it } from '@jest/globals';
import { START_TIMEOUT, startPortal } from '../support/portal-process.js';
import { describeWithChromium } from '../support/programs.js';
import { button, launchChromium, notice, openVisitor, withoutAutofill } from './chromium.js';

const CONTROLS = ':is(a, button, input, summary):visible';
const hasFocus = (control) => control.evaluate((node) => node === document.activeElement);
const statusOfMe = async (page) => (await page.request.get('/me')).status();

async function tabTo(control) {
  for (let presses = 0; !(await hasFocus(control)); presses++) {
    if (presses === 40) throw new Error(`Tab does not reach ${control}`);
    await control.page().keyboard.press('Tab');
  }
}

async function press(control) {
  await tabTo(control);
  await control.page().keyboard.press('Enter');
}

async function submitName(page, name) {
  await tabTo(page.getByLabel('Username'));
  await page.keyboard.type(`${name}\n`);
}

/** The controls that one round of Tab passes over, or gives no outline. */
async function missedByTab(page) {
  const controls = page.locator(CONTROLS);
  await page.evaluate(() => {
    window.reached = new Set();
    addEventListener('focusin', ({ target }) => {
      if (getComputedStyle(target).outlineStyle !== 'none') window.reached.add(target);
    });
  });
  // One more press leaves the page, and one comes back to where the round began.
  for (let left = (await controls.count()) + 2; left > 0; left--) await page.keyboard.press('Tab');
  return controls.evaluateAll((nodes) =>
    nodes.filter((node) => !window.reached.has(node)).map((node) => node.outerHTML),
  );
}

describeWithChromium('the portal by keyboard', (chromiumPath) => {
  let portal, browser, admin, member;

  async function signUp(name) {
    const { page } = await openVisitor(browser, portal.origin);
    await withoutAutofill(page);
    await page.goto('/register');
    await submitName(page, name);
    await page.waitForURL('/account');
    return page;
  }

  beforeAll(async () => {
    portal = await startPortal();
    browser = await launchChromium(chromiumPath);
    admin = await signUp('first');
    member = await signUp('second');
  }, START_TIMEOUT);

  afterAll(async () => {
    await browser?.close();
    await portal?.close();
  });

  it.each([
    ['/register', 'Create account'],
    ['/login', 'Log in with a passkey'],
    ['/account', 'Rename'],
    ['/admin', 'Log out'],
  ])("reaches every control of a member's %s", async (path, awaited) => {
    await member.goto(path);
    await button(member, awaited).waitFor();
    expect(await missedByTab(member)).toEqual([]);
  });

  it('invites someone, opens their page, and reaches every control on the way', async () => {
    await admin.goto('/admin');
    await submitName(admin, 'guest');
    const guest = admin.getByRole('link', { name: 'guest' });
    await guest.waitFor();
    expect(await hasFocus(button(admin, 'Copy'))).toBe(true);
    expect(await missedByTab(admin)).toEqual([]);

    await member.goto(await admin.getByLabel('Invitation link').inputValue());
    await button(member, 'Create a passkey').waitFor();
    expect(await missedByTab(member)).toEqual([]);

    await press(guest);
    await press(button(admin, 'Issue a link'));
    await notice(admin, 'issued');
    await admin.locator('webauthn-links [aria-busy=false]').waitFor();
    expect(await missedByTab(admin)).toEqual([]);
    await press(button(admin, 'Revoke all links'));
    await admin.getByText('No open links').waitFor();
  }, 60_000);

  it('backs out of deleting an account to where it was, and then deletes it', async () => {
    const page = await signUp('leaving');
    const opener = button(page, 'Delete my account');
    await press(opener);
    await page.keyboard.press('Escape');
    expect([await hasFocus(opener), await statusOfMe(page)]).toEqual([true, 200]);
    await page.keyboard.press('Enter');
    await press(button(page, 'Delete for good'));
    await page.waitForURL('/login');
    expect(await statusOfMe(page)).toBe(401);
  });
});
