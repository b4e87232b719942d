// Each form names its flow in `data-flow`, its route in `action`, and the next page in `data-next`.
import {
  addPasskey,
  configure,
  login,
  logout,
  passkeyFetch,
  redeemLink,
  register,
  removePasskey,
  renamePasskey,
} from 'nestjs-webauthn/browser';

configure({ endpoints: { stepUp: { resultUrl: '/verify' } } });

function field(form: HTMLFormElement, name: string): string | undefined {
  const value = new FormData(form).get(name);
  return (typeof value === 'string' && value.trim()) || undefined;
}

async function call(method: string, url: string): Promise<Response> {
  const response = await passkeyFetch(url, { method });
  if (!response.ok) throw new Error('That did not work. Please try again.');
  return response;
}

async function issueLink(form: HTMLFormElement): Promise<void> {
  const { url } = (await (await call('POST', form.action)).json()) as { url: string };
  form.querySelector('output')?.replaceChildren(url);
}

const FLOWS: Record<string, (form: HTMLFormElement) => Promise<unknown>> = {
  register: (form) =>
    register({
      username: field(form, 'username') ?? '',
      displayName: field(form, 'displayName'),
      label: field(form, 'label'),
    }),
  login: (form) => login({ username: field(form, 'username') }),
  logout: () => logout(),
  add: (form) => addPasskey({ resultUrl: form.action, label: field(form, 'label') }),
  redeem: (form) => redeemLink({ resultUrl: form.action }),
  rename: (form) =>
    renamePasskey(form.dataset.key ?? '', field(form, 'label') ?? '', { url: form.action }),
  remove: (form) => removePasskey(form.dataset.key ?? '', { url: form.action }),
  issueLink,
  close: (form) => call('DELETE', form.action),
};

function showProblem(text: string): void {
  document.querySelector('[role=alert]')?.replaceChildren(text);
}

async function submit(form: HTMLFormElement): Promise<void> {
  const button = form.querySelector('button');
  showProblem('');
  button?.toggleAttribute('disabled', true);
  try {
    await FLOWS[form.dataset.flow ?? '']?.(form);
    if (form.dataset.next) location.assign(form.dataset.next);
  } catch (error) {
    showProblem(error instanceof Error ? error.message : String(error));
  } finally {
    button?.toggleAttribute('disabled', false);
  }
}

for (const form of document.querySelectorAll<HTMLFormElement>('form[data-flow]')) {
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    void submit(form);
  });
}
