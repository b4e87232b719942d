import { expect, it } from '@jest/globals';
import { describeWithChromium } from '../support/programs.js';
import { ADMIN, adminOf, withAdmin } from './admin.js';
import { button, notice, passkeyNames, problem, violationsOn } from './chromium.js';
import { useSites, who } from './site.js';

const MARKUP = '<img src=x onerror=alert(1)> $& {name}';
const found = (page) => page.locator('.webauthn-user .webauthn-who');

describeWithChromium("the admin's page", (chromiumPath) => {
  const startSite = useSites(chromiumPath);

  async function open(options = {}) {
    const site = await startSite({ ...withAdmin, ...options });
    const [ada, root] = [await site.member('ada'), await adminOf(site)];
    await root.page.goto(ADMIN);
    return { ...root, site, ada };
  }

  it('finds a user, enrols a security key for them, and says who disabled one', async () => {
    const { page, device, site, ada, faults } = await open();
    await button(page, 'root').waitFor();
    await page.getByLabel('Find a user').fill('AD');
    await button(page, 'Search').click();
    await notice(page, 'Users shown: 1');
    await button(page, 'ada').click();
    expect([await passkeyNames(page), await button(page, 'Create a passkey').count()]).toEqual([
      ['Passkey'],
      0,
    ]);
    await device.switchDevice({ transport: 'usb' });
    await button(page, 'Add a security key').click();
    await button(page, 'Disable: Security key').click();
    await page.getByText('Disabled by an admin').waitFor();
    expect(await site.service.listCredentials(ada.user.id)).toMatchObject([
      {},
      { disabledBy: 'admin' },
    ]);

    await ada.page.reload();
    await ada.page.getByText('Only an admin can enable it').waitFor();
    expect(await button(ada.page, 'Enable').count()).toBe(0);
    await button(page, 'Remove: Security key').click();
    await page.locator('.webauthn-danger').click();
    await notice(page, 'removed');
    expect([
      (await site.service.listCredentials(ada.user.id)).length,
      await who(page),
      faults,
    ]).toEqual([1, 'root', []]);
  });

  it('issues a link to copy, lists it, and revokes it', async () => {
    const { page, site } = await open();
    await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
    await button(page, 'ada').click();
    await page.getByText('No open links').waitFor();
    await button(page, 'Issue a link').click();
    await button(page, 'Copy').waitFor();
    // It is shown once, so other work on the page must leave it there.
    await button(page, 'Rename').click();
    await button(page, 'Save').click();
    await button(page, 'Rename').waitFor();
    await button(page, 'Copy').click();
    await notice(page, 'copied');
    const url = await page.evaluate(() => navigator.clipboard.readText());

    const guest = await site.visit();
    await guest.page.goto(url);
    await guest.page.getByText('to the account ada').waitFor();
    await button(page, 'Revoke').click();
    await page.getByText('No open links').waitFor();
    expect(await page.getByLabel('New link').count()).toBe(0);
    await guest.page.reload();
    expect([await problem(guest.page), await button(guest.page, /passkey|key/).count()]).toEqual([
      'This link is not valid. Ask for a new one.',
      0,
    ]);
  });

  it('shows more users on request, and asks for a whole name where it cannot search', async () => {
    const { page, site } = await open();
    for (let index = 10; index < 35; index++) await site.users.create({ name: `user${index}` });
    await page.reload();
    await button(page, 'Show more').click();
    await notice(page, 'Users shown: 27');
    expect(await page.locator(':focus').innerText()).toBe('user28');

    site.users.search = undefined;
    await page.reload();
    await page.getByText('Enter the whole username').waitFor();
    await page.getByLabel('Find a user').fill('ada');
    await page.keyboard.press('Enter');
    await notice(page, 'Users shown: 1');
    expect(await found(page).allInnerTexts()).toEqual(['ada']);
  });

  it('gives a visitor the login, and a member nothing', async () => {
    const { site, ada } = await open();
    const { page } = await site.visit();
    await page.goto(ADMIN);
    expect(page.url()).toBe(`${site.origin}/login?next=${encodeURIComponent(ADMIN)}`);
    const refused = await ada.page.goto(ADMIN);
    expect([refused.status(), await refused.text()]).toEqual([
      403,
      expect.not.stringContaining('/staff'),
    ]);
    const calls = [
      ['GET', '-/keys?search='],
      ['GET', `${ada.user.id}/keys`],
      ['POST', `${ada.user.id}/links`],
      ['DELETE', `${ada.user.id}/links`],
      ['POST', `${ada.user.id}/add/options`],
    ];
    for (const [method, path] of calls) {
      const replies = [page, ada.page].map(({ request }) =>
        request.fetch(`/staff/${path}`, { method }),
      );
      expect((await Promise.all(replies)).map((reply) => reply.status())).toEqual([401, 403]);
    }
  });

  it('works by keyboard alone, keeps markup as text, and gives axe nothing to find', async () => {
    const { page, site, ada, faults } = await open();
    Object.assign(ada.user, { name: MARKUP, displayName: `<b>${MARKUP}` });
    const [{ key }] = await site.service.listCredentials(ada.user.id);
    await site.service.renameCredential(ada.user.id, key, MARKUP);
    await page.reload();
    await found(page).first().waitFor();
    async function press(text) {
      const focused = () =>
        page.evaluate(
          () => document.activeElement.matches('button') && document.activeElement.innerText,
        );
      for (let tabs = 0; !String(await focused()).startsWith(text); tabs++) {
        expect(tabs).toBeLessThan(25);
        await page.keyboard.press('Tab');
      }
      await page.keyboard.press('Enter');
    }
    expect(await violationsOn(page)).toEqual([]);
    await press('<img');
    expect([
      await passkeyNames(page),
      await page.locator('h2:focus .webauthn-who').innerText(),
    ]).toEqual([[MARKUP], MARKUP]);
    await press('Issue a link');
    await button(page, 'Revoke').waitFor();
    expect([await violationsOn(page), await page.locator('img, b').count()]).toEqual([[], 0]);
    await press('Revoke');
    await page.getByText('No open links').waitFor();
    await press('Back');
    expect([await page.locator(':focus .webauthn-who').innerText(), faults]).toEqual([MARKUP, []]);
  }, 60_000);

  it("lends its parts to a page of the app's own", async () => {
    const { page, open: openOwn, ada } = await open();
    await openOwn(
      `<webauthn-users url="/staff/{id}/keys" href="/people/{id}"></webauthn-users>
       <webauthn-links url="/staff/${ada.user.id}/links"></webauthn-links>`,
      '/webauthn/admin.js',
    );
    expect(await page.getByRole('link', { name: 'ada' }).getAttribute('href')).toBe(
      `/people/${ada.user.id}`,
    );
    await button(page, 'Issue a link').click();
    expect(await page.getByLabel('New link').inputValue()).toContain('/enrol#token=');
  });

  it('opens no user whose id would lead to another route', async () => {
    const { page, site } = await open();
    await site.users.create({ id: '..', name: 'dots' });
    await page.reload();
    await button(page, 'dots').click();
    expect([await problem(page), await page.locator('webauthn-passkeys').count()]).toEqual([
      expect.stringContaining('went wrong'),
      0,
    ]);
  });
});
