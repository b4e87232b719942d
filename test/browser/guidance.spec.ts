import { expect, it } from '@jest/globals';
import { describeWithChromium } from '../support/programs.js';
import { button, notice, passkeyNames, problem, violationsOn } from './chromium.js';
import { MANAGE, controllers, useSites, who } from './site.js';

const nextStep = (page) => page.locator('.webauthn-next:not(:empty)').innerText();
const ICON = `data:image/svg+xml,${encodeURIComponent('<svg xmlns="http://www.w3.org/2000/svg"/>')}`;

/** Notes what each prompt was given, and what the page said at that moment. */
function watchPrompts(page) {
  return page.addInitScript(() => {
    window.prompts = [];
    for (const method of ['create', 'get']) {
      const real = navigator.credentials[method].bind(navigator.credentials);
      navigator.credentials[method] = (request) => {
        const { publicKey, mediation, uiMode } = request;
        const said = document.querySelector('[role=status]:not(:empty)')?.textContent;
        const attachment = publicKey.authenticatorSelection?.authenticatorAttachment;
        prompts.push({ method, mediation, uiMode, attachment, said });
        return real(request);
      };
    }
  });
}
const promptsOf = (page) => page.evaluate(() => prompts);

describeWithChromium('the pages leave nobody stuck', (chromiumPath) => {
  const startSite = useSites(chromiumPath);

  it('in the smallest app, which shows who is logged in and logs out', async () => {
    const { page } = await (
      await startSite({ controllers: undefined, enrollmentLinks: undefined })
    ).visit();
    await page.goto('/register');
    await page.getByText('What is a passkey?').click();
    await page.getByText('the way you unlock your device').waitFor();
    expect(await button(page, 'Log out').count()).toBe(0);
    await page.getByLabel('Username').fill('<b>ada');
    await button(page, 'Create account').click();
    await page.getByText('Logged in as <b>ada').waitFor();
    const foreign = await page.request.get('/webauthn/me', {
      headers: { Origin: 'https://example.org' },
    });
    expect(foreign.status()).toBe(403);
    await button(page, 'Log out').click();
    await page.waitForURL('/login');
    expect(await who(page)).toBeNull();
  });

  it('with a main button that leaves the choice of device open, and an icon for each kind', async () => {
    const site = await startSite();
    const { page, device } = await site.member('ada');
    await watchPrompts(page);
    await page.reload();
    await device.switchDevice({ defaultBackupEligibility: true, defaultBackupState: true });
    await button(page, 'Create a passkey').click();
    await page.getByText('Synced').waitFor();
    await device.switchDevice({ transport: 'usb' });
    await button(page, 'Add a security key').click();
    await button(page, 'Rename: Security key').waitFor();
    expect((await promptsOf(page)).map(({ attachment }) => attachment)).toEqual([
      undefined,
      'cross-platform',
    ]);
    const kinds = await page
      .locator('.webauthn-picture svg')
      .evaluateAll((all) => all.map((one) => one.classList[1]));
    expect(kinds).toEqual(['device', 'synced', 'key'].map((kind) => `webauthn-icon-${kind}`));
  });

  it.each([
    ['the app', { providerIcons: { '01020304-0506-0708-0102-030405060708': ICON } }, 1],
    [
      'metadata',
      {
        metadata: {
          findByAaguid: async () => ({ icon: ICON, statusReports: [] }),
          findByKeyIdentifier: async () => null,
        },
      },
      1,
    ],
    [
      'no other host',
      {
        metadata: {
          findByAaguid: async () => ({ icon: '//localhost/a.png', statusReports: [] }),
          findByKeyIdentifier: async () => null,
        },
      },
      0,
    ],
  ])("with a provider's icon from %s", async (_, options, count) => {
    const { page, faults } = await (await startSite(options)).member('ada');
    expect([await page.locator('.webauthn-picture img').count(), faults]).toEqual([count, []]);
  });

  it('with an unnamed passkey, or the last one', async () => {
    const { page, user } = await (await startSite()).member('ada');
    const reason = await button(page, 'Remove').getAttribute('aria-describedby');
    expect(await page.locator(`#${reason}`).innerText()).toContain('add another passkey first');
    await button(page, 'Give it a name').click();
    await page.keyboard.type('Laptop\n');
    await button(page, 'Rename: Laptop').waitFor();
    expect(await button(page, 'Give it a name').count()).toBe(0);
    user.hasOtherLogin = true;
    await page.reload();
    expect(await button(page, 'Remove').getAttribute('aria-describedby')).toBeNull();
  });

  it('at a step-up, which says why first, or at a prompt that fails', async () => {
    const { page, device } = await (
      await startSite({ recentVerificationSeconds: 1 })
    ).member('ada');
    await watchPrompts(page);
    await page.waitForTimeout(1000);
    await page.reload();
    await device.cancel();
    await button(page, 'Create a passkey').click();
    expect(await nextStep(page)).toContain('Nothing was changed');
    expect(await promptsOf(page)).toMatchObject([
      { method: 'get', said: expect.stringContaining('confirm that it is you') },
    ]);
    await button(page, 'Log out').click();
    await button(page, 'Log in').click();
    expect(await nextStep(page)).toContain('If it is lost');
    await page.goto('/register');
    await page.getByLabel('Username').fill('bob');
    await button(page, 'Create account').click();
    expect(await nextStep(page)).toContain('choose a phone');
  });
});

describeWithChromium('<webauthn-prompt>', (chromiumPath) => {
  const startSite = useSites(chromiumPath);
  const PROMPT =
    '<html lang="en"><title>Home</title><main><h1>Home</h1><webauthn-prompt></webauthn-prompt></main><script>addEventListener("webauthn-dismiss", () => (document.title = "Dismissed"))</script>';
  const dismissed = (page) => page.waitForFunction(() => document.title === 'Dismissed');

  async function afterPassword() {
    const silent = {
      ...controllers.creation.mine,
      optionsPath: '/upgrade/options',
      resultPath: '/upgrade',
      profile: { conditionalCreate: true },
    };
    const configure = (app) =>
      app.use('/password', (request, response) => request.logIn(user, () => response.end()));
    const creation = { silent, ...controllers.creation };
    const site = await startSite({ controllers: { ...controllers, creation } }, { configure });
    const user = await site.users.create({ name: 'ada', hasOtherLogin: true });
    const visitor = await site.visit();
    await visitor.page.request.post('/password');
    await watchPrompts(visitor.page);
    return { ...visitor, held: async () => (await site.service.listCredentials(user.id)).length };
  }

  it('tries the silent upgrade, then offers a passkey, and not a second one', async () => {
    const { page, open, held } = await afterPassword();
    await open(PROMPT);
    await button(page, 'Not now').waitFor();
    expect(await violationsOn(page)).toEqual([]);
    await button(page, 'Create a passkey').click();
    await notice(page, 'was added');
    expect((await promptsOf(page)).map(({ mediation }) => mediation)).toEqual([
      'conditional',
      undefined,
    ]);
    await page.reload();
    await dismissed(page);
    expect([await held(), await promptsOf(page)]).toEqual([1, []]);
  });

  it('offers nothing once the browser has upgraded by itself', async () => {
    const { page, open, held } = await afterPassword();
    // The virtual authenticator never answers a conditional create, as a password manager would.
    await page.addInitScript(() => {
      const create = navigator.credentials.create;
      navigator.credentials.create = (request) => create({ ...request, mediation: undefined });
    });
    await Promise.all([page.waitForResponse('**/upgrade'), open(PROMPT)]);
    await notice(page, 'was added');
    await page.waitForTimeout(1200);
    expect([await held(), await page.getByRole('button').count()]).toEqual([1, 0]);
  });

  it('remembers "not now" for a month', async () => {
    const { page, open } = await afterPassword();
    await open(PROMPT);
    await button(page, 'Not now').click();
    await page.reload();
    await dismissed(page);
    expect(await promptsOf(page)).toEqual([]);
    await page.clock.setFixedTime(Date.now() + 31 * 86_400_000);
    await page.reload();
    await button(page, 'Not now').waitFor();
  });
});

describeWithChromium('<webauthn-login immediate>', (chromiumPath) => {
  const startSite = useSites(chromiumPath);
  const LOGIN = `<webauthn-login immediate redirect="${MANAGE}"><a href="/password">Use a password</a></webauthn-login>`;
  const other = (page) => page.getByRole('link', { name: 'Use a password' });

  it('uses a passkey that is at hand, with one button', async () => {
    const { page, open } = await (await startSite()).member('ada');
    await page.context().clearCookies();
    await watchPrompts(page);
    await open(LOGIN.replace(/ redirect=".*?"/, ''));
    await button(page, 'Log in').waitFor();
    expect([await page.locator('input').count(), await other(page).count()]).toEqual([0, 0]);
    await button(page, 'Log in').click();
    await notice(page, 'logged in');
    expect([await who(page), await promptsOf(page)]).toMatchObject([
      'ada',
      [{ uiMode: 'immediate' }],
    ]);
  });

  it('falls back to the form, with no error, if there is none', async () => {
    const { page, open } = await (await startSite()).visit();
    await open(LOGIN);
    await button(page, 'Log in').click();
    await page.locator('[name=username]:focus').waitFor();
    expect([await other(page).count(), await page.getByRole('alert').innerText()]).toEqual([1, '']);
    await button(page, 'Log in with a passkey').click();
    expect(await problem(page)).toMatch(/cancelled/);
  });

  it('shows the form at once in a browser with no such mode', async () => {
    const { page, open } = await (await startSite()).member('ada');
    await page.addInitScript(() => delete PublicKeyCredential.getClientCapabilities);
    await open(LOGIN);
    await other(page).waitFor();
    await button(page, 'Log in with a passkey').click();
    expect(await passkeyNames(page)).toEqual(['Passkey']);
  });
});
