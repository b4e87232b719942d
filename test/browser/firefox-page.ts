import { setTimeout as pause } from 'node:timers/promises';

/** Asks until the answer is truthy, and returns it. Its clock is not `Date`, which tests move. */
export async function until(ask, describe: () => string | Promise<string>, patience = 40_000) {
  const deadline = performance.now() + patience;
  for (;;) {
    const answer = await ask();
    if (answer) return answer;
    if (performance.now() > deadline) throw new Error(`Gave up waiting for ${await describe()}`);
    await pause(25);
  }
}

/** What a user does in Firefox's one tab, as Marionette commands. */
export function pageOf(send) {
  let authenticatorId;
  const run = (work, ...args) =>
    send('WebDriver:ExecuteScript', { script: `return (${work})(...arguments)`, args });

  /** Runs a function in the page until it gives something, across any change of page. */
  function waitFor(what, work, ...args) {
    const ask = () =>
      run(work, ...args).catch((error) => {
        if (!/unloaded/.test(error.message)) throw error;
      });
    const describe = async () =>
      `${what}. The page says:\n${await run(() => document.body.innerText)}`;
    return until(ask, describe);
  }

  /** Waits for an element that holds this text, in a view that is not at work. */
  async function find(selector, text = '') {
    const look = (selector, text) =>
      [...document.querySelectorAll(selector)].find(
        (one) => one.textContent.includes(text) && !one.closest('[aria-busy=true]'),
      );
    return Object.values(await waitFor(`${selector} "${text}"`, look, selector, text))[0];
  }

  return {
    find,
    run,
    goto: (url) => send('WebDriver:Navigate', { url }),
    url: () => send('WebDriver:GetCurrentURL'),
    resize: (width, height) => send('WebDriver:SetWindowRect', { width, height }),
    clearCookies: () => send('WebDriver:DeleteAllCookies'),
    click: async (text) => send('WebDriver:ElementClick', { id: await find('button', text) }),
    type: async (selector, text) =>
      send('WebDriver:ElementSendKeys', { id: await find(selector), text }),

    /** Takes the last authenticator away: with two, either might answer. */
    async switchDevice(settings = {}) {
      if (authenticatorId) await send('WebAuthn:RemoveVirtualAuthenticator', { authenticatorId });
      authenticatorId = await send('WebAuthn:AddVirtualAuthenticator', {
        protocol: 'ctap2_1',
        transport: 'internal',
        hasResidentKey: true,
        hasUserVerification: true,
        isUserVerified: true,
        ...settings,
      });
    },
    credentials: () => send('WebAuthn:GetCredentials', { authenticatorId }),
    setUserVerified: (isUserVerified) =>
      send('WebAuthn:SetUserVerified', { authenticatorId, isUserVerified }),
  };
}
