import type { CredentialSummary } from 'nestjs-webauthn';
import type { User } from '../users/user.entity.js';
import { heading } from './account.views.js';
import { html, type Markup } from './html.js';
import { avatar, type Page } from './layout.js';

/** One line of the list of users. */
export interface Member {
  user: User;
  passkeys: CredentialSummary[];
}

function chip({ label, provider, disabled, transports }: CredentialSummary): Markup {
  const name = label ?? provider ?? (transports.includes('usb') ? 'Security key' : 'Passkey');
  return html`<span class="chip"><bdi>${name}</bdi>${disabled && ' (disabled)'}</span>`;
}

function line({ user, passkeys }: Member): Markup {
  return html`<li>
    ${avatar(user)}
    <div class="who">
      <a href="/admin/users/${user.id}"><bdi>${user.displayName}</bdi></a>
      <p class="muted"><bdi>${user.name}</bdi> · ${user.admin ? 'Admin' : 'Member'}</p>
    </div>
    <p class="chips">
      ${passkeys.length > 0 ? passkeys.map(chip) : html`<span class="chip warning">No passkey</span>`}
    </p>
  </li>`;
}

/** `after` is the last user shown, if more follow. */
export function usersPage(members: Member[], after?: number): Page {
  return {
    title: 'Users',
    section: '/admin',
    content: html`
      <div>
        <h1>Users</h1>
        <p class="muted">Open a user to enrol a key, revoke a passkey or issue a recovery link.</p>
      </div>
      <ul class="card members" role="list">
        ${members.map(line)}
      </ul>
      ${after !== undefined && html`<a href="/admin?after=${after}">More users</a>`}
    `,
  };
}

export function userPage(user: User): Page {
  const base = `/admin/security/user/${user.id}`;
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
          login-url="/login"
        ></webauthn-passkeys>
      </section>
      <section class="card">
        <h2>Recovery link</h2>
        <p class="lead">
          Whoever holds the link can add one passkey to this account, within a day.
        </p>
        <div class="row">
          <form data-action="issueLink" action="${base}/links"><button>Issue a link</button></form>
          <form data-action="revokeLinks" action="${base}/links">
            <button>Revoke all links</button>
          </form>
        </div>
        <output></output>
        <p class="problem" role="alert"></p>
      </section>
    `,
  };
}
