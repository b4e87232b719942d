import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { VirtualAuthenticator } from 'nestjs-webauthn/testing';
import { chromium } from 'playwright-core';

export function launchChromium(executablePath, moreArgs: string[] = []) {
  return chromium.launch({
    executablePath,
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--no-first-run',
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
      ...moreArgs,
    ],
  });
}

/** A page with cookies and an authenticator of its own. `faults` gathers script and CSP errors. */
export async function openVisitor(browser, baseURL, settings = {}) {
  const context = await browser.newContext({ baseURL, ...settings });
  context.setDefaultTimeout(20_000);
  const page = await context.newPage();
  const faults: string[] = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (line) => /Security Policy/.test(line.text()) && faults.push(line.text()));
  return { page, faults, device: await VirtualAuthenticator.attach(page) };
}

/** Keeps autofill from answering, which the virtual device would do with no click. */
export function withoutAutofill(page) {
  return page.addInitScript(() => {
    PublicKeyCredential.isConditionalMediationAvailable = async () => false;
  });
}

export const button = (scope, name) => scope.getByRole('button', { name });
export const problem = (page) => page.locator('[role=alert]:not(:empty)').innerText();
export const notice = (page, text) => page.getByRole('status').filter({ hasText: text }).waitFor();

export async function passkeyNames(page) {
  await page.locator('.webauthn-passkey').first().waitFor();
  return page.locator('.webauthn-name').allInnerTexts();
}

const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');

/** What axe finds on the page as it stands, in the light theme and in the dark. */
export async function violationsOn(page) {
  if (!(await page.evaluate(() => 'axe' in window))) await page.evaluate(AXE);
  const found = [];
  for (const colorScheme of ['dark', 'light']) {
    await page.emulateMedia({ colorScheme });
    const violations = await page.evaluate(
      async () => (await axe.run({ resultTypes: ['violations'] })).violations,
    );
    found.push(...violations.map(({ id, nodes }) => `${colorScheme} ${id}: ${nodes[0].html}`));
  }
  return found;
}
