// Each form names its flow in `data-flow`, its route in `action`, and the next page in `data-next`.
import { WebauthnClientError, login, register } from 'nestjs-webauthn/browser';

function field(form: HTMLFormElement, name: string): string | undefined {
  const value = new FormData(form).get(name);
  return (typeof value === 'string' && value.trim()) || undefined;
}

async function createPasskey(form: HTMLFormElement): Promise<void> {
  const input = {
    resultUrl: form.action,
    username: field(form, 'username'),
    displayName: field(form, 'displayName'),
    label: field(form, 'label'),
  };
  try {
    await register(input);
  } catch (error) {
    if (!(error instanceof WebauthnClientError && error.code === 'verification_required'))
      throw error;
    // Some minutes after a login, adding a passkey takes fresh proof with an existing one.
    await login({ username: form.dataset.user });
    await register(input);
  }
}

async function runFlow(form: HTMLFormElement): Promise<void> {
  if (form.dataset.flow === 'register') {
    await createPasskey(form);
  } else if (form.dataset.flow === 'login') {
    await login({ username: field(form, 'username') });
  } else {
    const response = await fetch(form.action, { method: 'POST' });
    if (!response.ok) throw new Error('Logging out failed. Please try again.');
  }
}

function showProblem(text: string): void {
  document.querySelector('[role=alert]')?.replaceChildren(text);
}

async function submit(form: HTMLFormElement): Promise<void> {
  const button = form.querySelector('button');
  showProblem('');
  button?.toggleAttribute('disabled', true);
  try {
    await runFlow(form);
    location.assign(form.dataset.next ?? '/');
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
