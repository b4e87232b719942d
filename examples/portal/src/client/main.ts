import {
  configure,
  defineAdminElements,
  defineElements,
  stepUp,
  type SuccessDetail,
} from 'nestjs-webauthn/browser';
import { call, handleForms, textIn } from './forms.js';

configure({
  endpoints: {
    passkeys: { url: '/profile/security/devices' },
    add: { resultUrl: '/profile/security/devices/add' },
    stepUp: { resultUrl: '/verify' },
  },
});
defineElements();
defineAdminElements();

/** An element loads its list anew whenever its `url` is set. */
function refresh(name: 'webauthn-users' | 'webauthn-links'): void {
  const element = document.querySelector(name);
  element?.setAttribute('url', element.getAttribute('url') ?? '');
}

// Withdrawing a passkey may end links.
document
  .querySelector('webauthn-passkeys')
  ?.addEventListener('webauthn-success', ({ detail }: CustomEventInit<SuccessDetail>) => {
    if (detail?.action === 'disable' || detail?.action === 'remove') refresh('webauthn-links');
  });

// A new link makes "No link works any more" untrue.
document
  .querySelector('webauthn-links')
  ?.addEventListener('webauthn-success', () => document.querySelector('output')?.replaceChildren());

// Once a link has given its passkey, logging in is the page's main button, until the next link.
const redeem = document.querySelector('webauthn-redeem');
redeem?.addEventListener('webauthn-success', () => redeem.classList.add('redeemed'));
addEventListener('hashchange', () => redeem?.classList.remove('redeemed'));

const link = document.querySelector<HTMLInputElement>('input[name=link]');

handleForms({
  async verify() {
    await stepUp();
    location.reload();
  },
  ask() {
    document.querySelector('dialog')?.showModal();
  },
  async close(form) {
    await call(form, 'DELETE');
    location.assign('/login');
  },
  async invite(form) {
    const response = await call(form, 'POST', {
      body: Object.fromEntries(new FormData(form)),
      reason: 'An invitation lets someone in, so first confirm that it is you, with your passkey.',
    });
    const reply: unknown = await response.json();
    const name = textIn(reply, 'name') ?? '';
    form.reset();
    refresh('webauthn-users');
    if (link?.form) {
      link.value = textIn(reply, 'url') ?? '';
      // The link stays on show after a later invitation fails, so it must say whose it is.
      link.form.querySelector('bdi')?.replaceChildren(name);
      link.form.hidden = false;
      link.form.querySelector('button')?.focus();
    }
    // The marks keep a name's direction of writing from spreading to the sentence.
    return `Send this link to \u2068${name}\u2069. It works once, within a day, and is not shown again.`;
  },
  async copy() {
    try {
      await navigator.clipboard.writeText(link?.value ?? '');
      return 'The link was copied.';
    } catch {
      link?.focus();
      link?.select();
      return 'The link is selected. Copy it with your keyboard or menu.';
    }
  },
  async revokeLinks(form) {
    await call(form, 'DELETE', {
      reason: 'This changes who can get in, so first confirm that it is you, with your passkey.',
    });
    refresh('webauthn-links');
    return 'No link to this account works any more.';
  },
});
