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

/** A page with cookies of its own, and one virtual authenticator at a time. */
export async function openVisitor(browser, baseURL) {
  const context = await browser.newContext({ baseURL });
  context.setDefaultTimeout(15_000);
  const page = await context.newPage();
  const cdp = await context.newCDPSession(page);
  await cdp.send('WebAuthn.enable');
  let authenticatorId;

  const visitor = {
    page,
    /** Swaps the authenticator for a new one, which holds `credentials`. */
    async useDevice({ credentials = [], ...options } = {}) {
      if (authenticatorId)
        await cdp.send('WebAuthn.removeVirtualAuthenticator', { authenticatorId });
      ({ authenticatorId } = await cdp.send('WebAuthn.addVirtualAuthenticator', {
        options: {
          protocol: 'ctap2',
          transport: 'internal',
          hasResidentKey: true,
          hasUserVerification: true,
          isUserVerified: true,
          ...options,
        },
      }));
      for (const credential of credentials) {
        await cdp.send('WebAuthn.addCredential', { authenticatorId, credential });
      }
    },
    credentials: async () =>
      (await cdp.send('WebAuthn.getCredentials', { authenticatorId })).credentials,
    /** A failed verification ends a prompt with `NotAllowedError`, exactly as "Cancel" does. */
    refusePrompts: (refuse) =>
      cdp.send('WebAuthn.setUserVerified', { authenticatorId, isUserVerified: !refuse }),
  };
  await visitor.useDevice();
  return visitor;
}
