import { gzipSync } from 'node:zlib';
import { describe, expect, it } from '@jest/globals';
import { build } from 'esbuild';
import { SignUpRefusedError } from 'nestjs-webauthn';
import { CATALOGS } from '../../packages/browser/src/languages/catalogs.js';
import { ENGLISH } from '../../packages/browser/src/languages/en.js';
import { clientError } from '../../packages/browser/src/errors.js';
import { WebauthnError } from '../../packages/core/src/index.js';
import { startApp } from '../support/app.js';
import { describeWithChromium } from '../support/programs.js';
import { ADMIN, adminOf, withAdmin } from './admin.js';
import { button, problem, violationsOn } from './chromium.js';
import { MANAGE, useSites } from './site.js';

const textsOf = async (tag) => (await CATALOGS.get(tag)()).default;
const placeholders = (texts) =>
  Object.entries(texts).map(([key, text]) => [key, text.match(/\{\w+\}/g)?.sort()]);

describe('the languages', () => {
  it.each([...CATALOGS.keys()])('%s has every text, with the same placeholders', async (tag) => {
    expect(placeholders(await textsOf(tag))).toEqual(placeholders(ENGLISH));
  });

  it("have the module's own English for each error, by which the elements know it from the app's", () => {
    for (const [key, text] of Object.entries(ENGLISH).filter(([key]) => key.startsWith('error.'))) {
      const code = key.slice('error.'.length);
      expect(new WebauthnError(code).publicMessage ?? clientError(code).message).toBe(text);
    }
  });

  it.each([
    [{}, 'de-CH, en;q=0.8', 'de-CH'],
    [{}, 'nl, fr;q=0.2, ja;q=0.9', 'ja'],
    [{}, 'de;q=0, *', 'en'],
    [{}, 'constructor, de"><b>, ;;q=', 'en'],
    [{ language: 'it' }, 'de', 'it'],
    [{ texts: { nl: {} } }, 'nl-BE', 'nl-BE'],
  ])('with %j, answer %s in %s', async (pages, wanted, language) => {
    const { text } = await (
      await startApp({ pages })
    )
      .browser()
      .get('/login')
      .set('Accept-Language', wanted);
    expect(text).toContain(`<html lang="${language}">`);
  });

  it.each([
    [{ language: 'nl' }, 'pages.texts'],
    [{ texts: { german: {} } }, 'by its tag'],
    [{ texts: { de: { login: 'Los' } } }, 'pages.texts.de.login'],
  ])('stop the boot for %j', async (pages, mend) => {
    await expect(startApp({ pages })).rejects.toThrow(mend);
  });
});

describeWithChromium('the pages in other languages', (chromiumPath) => {
  const startSite = useSites(chromiumPath);

  it('load one language, and under 20 kB of gzipped script with the client', async () => {
    const { page, faults } = await adminOf(await startSite(withAdmin), { locale: 'ar-EG' });
    const [arabic, german] = [await textsOf('ar'), await textsOf('de')];
    for (const path of ['/login', MANAGE, ADMIN]) {
      const scripts = [];
      page.removeAllListeners('response').on('response', (reply) => {
        if (reply.url().includes('.js')) scripts.push(reply.body());
      });
      await page.goto(path);
      await page.locator('main .webauthn-primary').waitFor();
      const bodies = await Promise.all(scripts);
      const all = bodies.join();
      expect([arabic, german, ENGLISH].map(({ signUpHint }) => all.includes(signUpHint))).toEqual([
        true,
        false,
        false,
      ]);
      expect(bodies.reduce((sum, body) => sum + gzipSync(body).length, 0)).toBeLessThan(20_000);
      expect([await page.getAttribute('html', 'dir'), await violationsOn(page)]).toEqual([
        'rtl',
        [],
      ]);
    }
    expect(faults).toEqual([]);
  }, 60_000);

  it("take the app's texts and languages, as text", async () => {
    const texts = {
      de: { logIn: '<b>Los</b>', 'page.login': '<i>Hallo' },
      nl: { logIn: 'Inloggen' },
      en: { username: 'Handle' },
    };
    const site = await startSite({ pages: { texts } });
    const seen = [];
    for (const locale of ['de-AT', 'nl']) {
      const { page } = await site.visit({ locale });
      await page.goto('/login');
      await page.locator('[type=submit]').waitFor();
      seen.push(await page.locator('h1, label, [type=submit]').allInnerTexts());
    }
    expect(seen).toEqual([
      ['<i>Hallo', (await textsOf('de')).username, '<b>Los</b>'],
      ['Log in', 'Handle', 'Inloggen'],
    ]);
  });

  it("show the module's refusals by their keys, and the app's in its own words", async () => {
    const site = await startSite({ limits: { nameLength: 8 } });
    site.users.checkSignUp = ({ name }) => {
      if (name.startsWith('no'))
        throw new SignUpRefusedError(name === 'no' ? undefined : 'Nur Gäste.');
    };
    await site.users.create({ name: 'taken' });
    const { page } = await site.visit({ locale: 'de' });
    const german = await textsOf('de');
    const about = (key) => german[key].replace('{field}', german.username).replace('{limit}', '8');
    for (const [name, text] of [
      ['far too long', about('input.tooLong')],
      [' ', about('input.missing')],
      ['a\u0007', about('input.notPlain')],
      ['taken', german['error.username_taken']],
      ['no', german['error.sign_up_refused']],
      ['nobody', 'Nur Gäste.'],
    ]) {
      await page.goto('/register');
      await page.locator('[name=username]').evaluate((input, value) => (input.value = value), name);
      await button(page, german.signUp).click();
      expect(await problem(page)).toBe(text);
    }
  });

  it.each(['served', 'bundled'])(
    'follow the nearest lang, also when it changes (%s)',
    async (how) => {
      const { outputFiles } = await build({
        stdin: {
          contents: `import { defineElements } from './index.ts'; defineElements();`,
          resolveDir: 'packages/browser/src',
        },
        ...{ bundle: true, splitting: true, format: 'esm', outdir: '/own', write: false },
      });
      const asked = [];
      const configure = (app) =>
        app.use('/own', ({ path }, response) => {
          asked.push(path);
          response.type('js').send(outputFiles.find((file) => file.path.endsWith(path)).text);
        });
      const { page, open } = await (await startSite({}, { configure })).visit();
      const markup =
        '<html lang="fr-CA"><webauthn-login></webauthn-login><p lang="ar"><webauthn-logout></webauthn-logout></p><p lang="xx"><webauthn-logout></webauthn-logout>';
      await open(markup, how === 'served' ? undefined : '/own/stdin.js');
      await button(page, (await textsOf('fr')).logIn).waitFor();
      await button(page.locator('[dir=rtl]'), (await textsOf('ar')).logOut).waitFor();
      await button(page, 'Log out').waitFor();
      await page.evaluate(() => (document.documentElement.lang = 'ja'));
      await button(page, (await textsOf('ja')).logIn).waitFor();
      const chunks = asked.flatMap((path) => /^\/(\w\w)-/.exec(path)?.[1] ?? []);
      expect(chunks.sort()).toEqual(how === 'served' ? [] : ['ar', 'fr', 'ja']);
    },
  );
});
