import type { User } from '../users/user.entity.js';
import { heading } from './account.views.js';
import { leadingTo } from './deep-link.js';
import { html } from './html.js';
import { feedback, type Page } from './layout.js';

const invitation = html`<section class="card">
  <h2>Invite someone</h2>
  <p class="lead">This makes their account, and a link with which they create its passkey.</p>
  <form data-action="invite" action="/admin/invitations" class="line">
    <label for="invitee">Username</label>
    <input
      id="invitee"
      name="name"
      required
      dir="auto"
      autocomplete="off"
      autocapitalize="none"
      spellcheck="false"
    />
    <button class="primary">Invite</button>
  </form>
  <form data-action="copy" class="line" hidden>
    <label for="link">Invitation link for <bdi></bdi></label>
    <input id="link" name="link" readonly />
    <button class="primary">Copy</button>
  </form>
  ${feedback}
</section>`;

export const usersPage: Page = {
  title: 'Users',
  section: '/admin',
  content: html`
    <div>
      <h1>Users</h1>
      <p class="muted">Open a user to enrol a key, revoke a passkey or issue a recovery link.</p>
    </div>
    ${invitation}
    <section class="card">
      <webauthn-users
        url="/admin/security/user/{id}/devices"
        href="/admin/users/{id}"
        login-url="${leadingTo('/login', '/admin')}"
      ></webauthn-users>
    </section>
  `,
};

export function userPage(user: User): Page {
  const base = `/admin/security/user/${user.id}`;
  const login = leadingTo('/login', `/admin/users/${user.id}`);
  return {
    title: user.displayName,
    section: '/admin',
    content: html`
      ${heading(user)}
      <section class="card">
        <h2>Passkeys</h2>
        <p class="lead">
          Enrol a security key that has a PIN, and hand it over. Remove one that is lost.
        </p>
        <webauthn-passkeys
          url="${base}/devices"
          result-url="${base}/devices/add"
          only="security-key"
          login-url="${login}"
        ></webauthn-passkeys>
      </section>
      <section class="card">
        <h2>Recovery links</h2>
        <p class="lead">A link works once, within a day.</p>
        <webauthn-links
          url="${base}/links"
          list-url="${base}/devices"
          login-url="${login}"
        ></webauthn-links>
        <form data-action="revokeLinks" action="${base}/links" class="footer">
          <button>Revoke all links</button>
        </form>
        ${feedback}
      </section>
    `,
  };
}
