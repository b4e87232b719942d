import { configure, defineElements, passkeyFetch, stepUp } from 'nestjs-webauthn/browser';

configure({
  endpoints: {
    passkeys: { url: '/profile/security/devices' },
    add: { resultUrl: '/profile/security/devices/add' },
    stepUp: { resultUrl: '/verify' },
  },
});
defineElements();

// The rest is for the portal's own buttons. Each form names one of these in `data-action`.

/** If the server asks for a step-up or a confirmation, `passkeyFetch` prompts and tries again. */
async function call(method: string, url: string): Promise<Response> {
  const response = await passkeyFetch(url, { method });
  if (!response.ok) throw new Error('That did not work. Please try again.');
  return response;
}

/** Each returns what to show, if anything. */
const ACTIONS: Record<string, (url: string) => Promise<string | void>> = {
  async verify() {
    await stepUp();
    location.reload();
  },
  async close(url) {
    await call('DELETE', url);
    location.assign('/login');
  },
  async issueLink(url) {
    return ((await (await call('POST', url)).json()) as { url: string }).url;
  },
  async revokeLinks(url) {
    await call('DELETE', url);
    return 'No link to this account works any more.';
  },
};

async function submit(form: HTMLFormElement): Promise<void> {
  const show = (selector: string, text: string): void =>
    form.closest('section')?.querySelector(selector)?.replaceChildren(text);
  show('.problem', '');
  form.ariaBusy = 'true';
  try {
    show('output', (await ACTIONS[form.dataset.action ?? '']?.(form.action)) ?? '');
  } catch (error) {
    show('.problem', error instanceof Error ? error.message : String(error));
  } finally {
    form.ariaBusy = 'false';
  }
}

for (const form of document.querySelectorAll<HTMLFormElement>('form[data-action]')) {
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    if (form.ariaBusy !== 'true') void submit(form);
  });
}
