import { expect, it } from '@jest/globals';
import { Controller, Post, UseGuards } from '@nestjs/common';
import { WebauthnAuthGuard } from 'nestjs-webauthn';
import { describeWithChromium } from '../support/programs.js';
import { button, notice, passkeyNames, problem } from './chromium.js';
import { useSites, who } from './site.js';

@Controller()
class FormController {
  @Post('form')
  @UseGuards(WebauthnAuthGuard.for({ successRedirect: '/who', failureRedirect: '/own-page' }))
  logIn() {}
}

const PASSWORD_FORM = `
  <form method="post" action="/password">
    <input type="hidden" name="_csrf" value="token">
    <input name="_username" aria-label="Username" autocomplete="username webauthn">
    <input name="password" type="password" aria-label="Password" required>
    <button>Use the password</button>
    <webauthn-login name="_assertion" formaction="/form"></webauthn-login>
  </form>`;

describeWithChromium("the elements on an app's own page", (chromiumPath) => {
  const startSite = useSites(chromiumPath);

  async function loggedOut(settings = {}) {
    const site = await startSite({}, { controllers: [FormController] });
    const visitor = await site.member('ada', settings);
    await visitor.page.context().clearCookies();
    return visitor;
  }

  it.each([false, true])('fill _assertion and submit the form (autofill: %s)', async (autofill) => {
    const { page, open } = await loggedOut({ autofill });
    const posted = page.waitForRequest('**/form');
    await open(PASSWORD_FORM);
    if (!autofill) await button(page, 'Log in with a passkey').click();
    const fields = new URLSearchParams((await posted).postData());
    expect([...fields.keys()]).toEqual(['_csrf', '_username', 'password', '_assertion']);
    await page.waitForURL('/who');
    expect(await who(page)).toBe('ada');
  });

  it('leave the password form working, and their own children in place', async () => {
    const { page, open } = await loggedOut();
    await open(`${PASSWORD_FORM}<webauthn-register><a href="/help">Help</a></webauthn-register>`);
    await button(page, 'Create account').waitFor();
    expect(await page.locator('webauthn-register > :last-child').innerText()).toBe('Help');
    await page.getByLabel('Password').fill('secret');
    const [request] = await Promise.all([
      page.waitForRequest('**/password'),
      page.keyboard.press('Enter'),
    ]);
    expect(request.postData()).toBe('_csrf=token&_username=&password=secret');
  });

  it('tell the page by events, whose listeners can take over', async () => {
    const { page, open, device } = await loggedOut();
    await open('<webauthn-login redirect="/elsewhere"></webauthn-login>');
    await page.evaluate(() => {
      window.heard = [];
      for (const type of ['webauthn-success', 'webauthn-error']) {
        document.addEventListener(type, (event) => {
          heard.push(event.detail.action ?? event.detail.code);
          event.preventDefault();
        });
      }
    });
    await device.cancel();
    await button(page, 'Log in').click();
    await page.waitForFunction(() => heard.length === 1);
    expect(await page.getByRole('alert').innerText()).toBe('');
    await device.approve();
    await button(page, 'Log in').click();
    await notice(page, 'logged in');
    expect(await page.evaluate(() => [heard, location.pathname])).toEqual([
      ['cancelled', 'login'],
      '/own-page',
    ]);
  });

  it('follow no javascript: address', async () => {
    const { page, open } = await loggedOut();
    await open('<webauthn-login redirect="javascript:void(window.ran=true)"></webauthn-login>');
    await button(page, 'Log in').click();
    await notice(page, 'logged in');
    await page.waitForTimeout(200);
    expect(await page.evaluate(() => window.ran)).toBeUndefined();
  });

  it('can be translated, errors and dates included, and themed', async () => {
    const { page, open, device } = await (await startSite()).member('ada');
    await open(`<div lang="de" style="--webauthn-accent: rgb(0, 100, 0)">
      <webauthn-login></webauthn-login><webauthn-passkeys no-add></webauthn-passkeys></div>`);
    await page.evaluate(async () => {
      const { translate } = await import('/webauthn/elements.js');
      translate({ logIn: 'Anmelden', createdAt: 'Seit {date}', 'error.cancelled': 'Abgebrochen.' });
    });
    await page.getByText(/Seit \d\d\.\d\d\.\d{4}/).waitFor();
    const colour = (node) => getComputedStyle(node).backgroundColor;
    expect(await button(page, 'Anmelden').evaluate(colour)).toBe('rgb(0, 100, 0)');
    await device.cancel();
    await button(page, 'Anmelden').click();
    expect(await problem(page)).toBe('Abgebrochen.');
  });

  it('end their prompt when they leave the page, and work again when they return', async () => {
    const { page, open, device } = await loggedOut();
    await open('<webauthn-login></webauthn-login>');
    await device.ignore();
    await button(page, 'Log in').click();
    await notice(page, 'Waiting');
    await page.evaluate(() => document.body.append(document.querySelector('webauthn-login')));
    await page.locator('[aria-busy=false]').waitFor();
    await device.approve();
    await button(page, 'Log in').click();
    await notice(page, 'logged in');
    expect(await who(page)).toBe('ada');
  });

  it("add nothing to the viewer's own account under a list that names another URL", async () => {
    const { page, open } = await (await startSite()).member('ada');
    await open('<webauthn-passkeys url="/devices"></webauthn-passkeys>');
    expect([await passkeyNames(page), await button(page, /^Add/).count()]).toEqual([
      ['Passkey'],
      0,
    ]);
  });
});
