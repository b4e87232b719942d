import type { User } from '../users/user.entity.js';
import { html, type Markup } from './html.js';
import { avatar, type Page } from './layout.js';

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
  <p class="lead">This removes your account and its passkeys for good. Your passkey confirms it.</p>
  <form data-action="close" action="/account">
    <button class="danger">Delete my account</button>
    <p class="problem" role="alert"></p>
  </form>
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
