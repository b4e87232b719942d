import type { User } from '../users/user.entity.js';
import { html, type Markup } from './html.js';
import { avatar, feedback, type Page } from './layout.js';

export function heading(user: User): Markup {
  return html`<div class="person">
    ${avatar(user)}
    <div>
      <h1><bdi>${user.displayName}</bdi></h1>
      <p class="muted"><bdi>${user.name}</bdi> · ${user.admin ? 'Admin' : 'Member'}</p>
    </div>
  </div>`;
}

const closing = html`<section class="card">
  <h2>Delete account</h2>
  <p class="lead">This removes your account and its passkeys for good.</p>
  <form data-action="ask"><button class="danger">Delete my account</button></form>
  <dialog class="card" aria-labelledby="question" aria-describedby="consequence">
    <h2 id="question">Delete your account?</h2>
    <p class="lead" id="consequence">
      This cannot be undone, so you will be asked to confirm it with your passkey.
    </p>
    <form data-action="close" action="/account" class="row">
      <button class="primary danger">Delete for good</button>
      <button formmethod="dialog" autofocus>Cancel</button>
    </form>
    ${feedback}
  </dialog>
</section>`;

export function accountPage(user: User): Page {
  return {
    title: 'Your account',
    section: '/account',
    content: html`
      ${heading(user)}
      <section class="card">
        <h2>Your passkeys</h2>
        <p class="lead">Keep two, so that one lost device does not lock you out.</p>
        <webauthn-passkeys login-url="/login"></webauthn-passkeys>
      </section>
      ${!user.admin && closing}
    `,
  };
}
