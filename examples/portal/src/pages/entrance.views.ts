import { leadingTo } from './deep-link.js';
import { html, type Markup } from './html.js';
import { feedback, type Page } from './layout.js';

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

export function signUpPage(destination: string, hasAdmin: boolean): Page {
  return entrance(
    'Create your account',
    hasAdmin ? 'Choose a name, and you are nearly done.' : 'The first account becomes the admin.',
    html`<webauthn-register ask-display-name redirect="${destination}"></webauthn-register>
      <p class="aside">
        Already have an account? <a href="${leadingTo('/login', destination)}">Log in</a>
      </p>`,
  );
}

export function loginPage(destination: string): Page {
  return entrance(
    'Welcome back',
    'Use your fingerprint, face, PIN or key.',
    html`<webauthn-login redirect="${destination}"></webauthn-login>
      <p class="aside">
        New here? <a href="${leadingTo('/register', destination)}">Create an account</a>
      </p>
      <p class="aside">Lost your device? Ask an admin for a link.</p>`,
  );
}

export const enrolPage = entrance(
  'Get into your account',
  'A link from an admin works once, within a day.',
  html`<webauthn-redeem result-url="/enrol"></webauthn-redeem>
    <p class="aside"><span>Have a passkey?</span> <a href="/login">Log in</a></p>`,
);

export const verifyPage = entrance(
  'Confirm that it is you',
  "This page can change other people's passkeys, so it needs your PIN, fingerprint or face.",
  html`<form data-action="verify" class="stack">
      <button class="primary">Verify with a passkey</button>
    </form>
    ${feedback}`,
);

const wayBack = html`<a href="/">Back to your account</a>`;

export const refusedPage = entrance('Admins only', 'Your account may not open this page.', wayBack);
export const missingPage = entrance('No such user', 'The account may have been deleted.', wayBack);
export const troublePage = entrance(
  'Something went wrong',
  'Nothing is lost. Please try again shortly.',
  wayBack,
);
