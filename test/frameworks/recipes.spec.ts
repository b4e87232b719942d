import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { afterAll, expect, it } from '@jest/globals';
import { build, stop } from 'esbuild';
import { button, passkeyNames } from '../browser/chromium.js';
import { useSites } from '../browser/site.js';
import { describeIf, describeWithChromium } from '../support/programs.js';

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const manual = readFileSync(pathOf('../../docs/browser.md'), 'utf8');
const recipeFor = (title) =>
  new RegExp(`## ${title}\n.*?\`{3}\\w+\n(.*?)\`{3}`, 's').exec(manual)[1];

const describeWithFrameworks = describeIf(
  existsSync(pathOf('node_modules')),
  'needs the frameworks: run "npm install --prefix test/frameworks".',
);

/** What starts each recipe's component, before the recipe and after it. */
const STARTERS = {
  Angular: [
    `import '@angular/compiler'; import { bootstrapApplication } from '@angular/platform-browser';`,
    `bootstrapApplication(Login);`,
  ],
  React: [
    `import { createRoot } from 'react-dom/client';`,
    `createRoot(document.querySelector('app-login')).render(<Login />);`,
  ],
  Vue: [
    `import { createApp } from 'vue';`,
    `const app = createApp(Login);
     app.config.compilerOptions.isCustomElement = (tag) => tag.startsWith('webauthn-');
     app.mount('app-login');`,
  ],
};

async function bundle(framework) {
  const { outputFiles } = await build({
    stdin: {
      contents: STARTERS[framework].join(recipeFor(framework)),
      loader: framework === 'React' ? 'tsx' : 'ts',
      resolveDir: pathOf('.'),
    },
    alias: {
      'nestjs-webauthn/browser': pathOf('../../packages/browser/src/index.ts'),
      vue: pathOf('node_modules/vue/dist/vue.esm-browser.js'),
    },
    tsconfigRaw: { compilerOptions: { experimentalDecorators: true, jsx: 'react-jsx' } },
    bundle: true,
    format: 'esm',
    write: false,
  });
  return outputFiles[0].text;
}

describeWithChromium("the manual's recipes", (chromiumPath) => {
  const startSite = useSites(chromiumPath);

  async function logInOn(markup, script = '') {
    const configure = (app) =>
      app.use('/app.js', (_, response) => response.type('js').send(script));
    const { page, open, faults } = await (await startSite({}, { configure })).member('ada');
    await page.context().clearCookies();
    await open(markup, '/app.js');
    await button(page, 'Log in with a passkey').click();
    return { page, faults };
  }

  it('log in with plain HTML', async () => {
    const { page } = await logInOn(recipeFor('Plain HTML'));
    expect(await passkeyNames(page)).toEqual(['Passkey']);
  });

  describeWithFrameworks('with a framework', () => {
    afterAll(() => stop());
    it.each(Object.keys(STARTERS))(
      'log in with %s',
      async (framework) => {
        const { page, faults } = await logInOn('<app-login></app-login>', await bundle(framework));
        await page.getByText('Passkeys: 1').waitFor();
        expect([await page.locator('webauthn-login').count(), faults]).toEqual([0, []]);
      },
      60_000,
    );
  });
});
