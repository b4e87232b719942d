import { WebauthnClientError, passkeyFetch } from 'nestjs-webauthn/browser';
import { leadingTo } from '../pages/deep-link.js';

/** Returns what to show, if anything. */
type Action = (form: HTMLFormElement) => Promise<string | void> | void;

/** Long enough to begin reading, and within a click's permission to open a prompt. */
const READING_TIME = 1500;
const FAILED = 'That did not work. Please try again.';

/** A failure whose message is fit to show. */
class Problem extends Error {}

function show(form: HTMLFormElement, status: string, problem = ''): void {
  const scope = form.closest('dialog, section');
  scope?.querySelector(':scope > output')?.replaceChildren(status);
  scope?.querySelector(':scope > .problem')?.replaceChildren(problem);
}

/** The text that a JSON reply has under `key`, if any. */
export function textIn(reply: unknown, key: string): string | undefined {
  const value: unknown = reply instanceof Object && Reflect.get(reply, key);
  return typeof value === 'string' ? value : undefined;
}

/**
 * Sends a request to the form's address. If the server asks for a step-up or a confirmation,
 * `passkeyFetch` prompts and tries again. `reason` is shown before a step-up.
 */
export async function call(
  form: HTMLFormElement,
  method: string,
  { body, reason = '' }: { body?: object; reason?: string } = {},
): Promise<Response> {
  const json = body && {
    headers: { 'Content-Type': 'application/json' },
    body: JSON.stringify(body),
  };
  const beforeStepUp = (): Promise<void> => {
    show(form, reason);
    return new Promise((resolve) => setTimeout(resolve, READING_TIME));
  };
  const response = await passkeyFetch(form.action, { method, ...json }, { beforeStepUp });
  if (response.ok) return response;
  if (response.status === 401) {
    location.assign(leadingTo('/login', location.pathname + location.search));
    throw new Problem('Please log in.');
  }
  if (![400, 409].includes(response.status)) throw new Problem(FAILED);
  throw new Problem(textIn(await response.json(), 'message') ?? FAILED);
}

function explain(error: unknown): string {
  if (error instanceof WebauthnClientError && error.code === 'cancelled') {
    return `${error.message} Nothing was changed. Try again, with a passkey that you already have.`;
  }
  return error instanceof Problem || error instanceof WebauthnClientError ? error.message : FAILED;
}

async function submit(form: HTMLFormElement, action: Action): Promise<void> {
  show(form, '');
  form.ariaBusy = 'true';
  try {
    show(form, (await action(form)) ?? '');
  } catch (error) {
    show(form, '', explain(error));
  } finally {
    form.ariaBusy = 'false';
  }
}

/** Runs the portal's own forms. Each names one of `actions` in its `data-action`. */
export function handleForms(actions: Record<string, Action>): void {
  for (const [name, action] of Object.entries(actions)) {
    const form = document.querySelector<HTMLFormElement>(`form[data-action=${name}]`);
    form?.closest('dialog')?.addEventListener('close', () => show(form, ''));
    form?.addEventListener('submit', (event) => {
      // The browser itself closes a dialog.
      if (event.submitter?.getAttribute('formmethod') === 'dialog') return;
      event.preventDefault();
      if (form.ariaBusy !== 'true') void submit(form, action);
    });
  }
}
