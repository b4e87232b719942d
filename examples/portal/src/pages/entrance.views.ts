import { html, type Markup } from './html.js';
import type { Page } from './layout.js';

function entrance(title: string, lead: string, content: Markup): Page {
  return {
    title,
    content: html`<section class="card entrance">
      <h1>${title}</h1>
      <p class="lead">${lead}</p>
      ${content}
    </section>`,
  };
}

export const signUpPage = entrance(
  'Create your account',
  'The first account becomes the admin.',
  html`<webauthn-register ask-display-name redirect="/account"></webauthn-register>
    <p class="aside">Already have an account? <a href="/login">Log in</a></p>`,
);

export const loginPage = entrance(
  'Welcome back',
  'Use your fingerprint, face, PIN or key.',
  html`<webauthn-login redirect="/account"></webauthn-login>
    <p class="aside">New here? <a href="/register">Create an account</a></p>
    <p class="aside">Lost your device? Ask an admin for a link.</p>`,
);

export const enrolPage = entrance(
  'Get back into your account',
  'This link adds one new passkey, and then stops working.',
  html`<webauthn-redeem result-url="/enrol"></webauthn-redeem>
    <p class="aside">Done? <a href="/login">Log in</a></p>`,
);

export const verifyPage = entrance(
  'Confirm that it is you',
  'This page needs your PIN, fingerprint or face.',
  html`<form data-action="verify" class="stack">
    <button class="primary">Verify with a passkey</button>
    <p class="problem" role="alert"></p>
  </form>`,
);

const wayBack = html`<a href="/">Back to your account</a>`;

export const refusedPage = entrance('Admins only', 'Your account may not open this page.', wayBack);
export const missingPage = entrance('No such user', 'The account may have been deleted.', wayBack);
export const troublePage = entrance(
  'Something went wrong',
  'Nothing is lost. Please try again shortly.',
  wayBack,
);
