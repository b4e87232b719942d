import type { CredentialSummary } from 'nestjs-webauthn';
import type { User } from '../users/user.entity.js';
import { html, type Markup } from './html.js';
import type { Page } from './layout.js';

function time(moment: string | null): string {
  return moment === null
    ? 'Never'
    : `${new Date(moment).toISOString().slice(0, 16).replace('T', ' ')} UTC`;
}

function table(headings: string[], rows: Markup[]): Markup {
  return html`<table>
    <thead>
      <tr>
        ${headings.map((heading) => html`<th scope="col">${heading}</th>`)}
      </tr>
    </thead>
    <tbody>
      ${rows}
    </tbody>
  </table>`;
}

export const signUpPage: Page = {
  title: 'Sign up',
  content: html`
    <form method="post" action="/register" data-flow="register" data-next="/account">
      <label
        >Username <input name="username" autocomplete="username" maxlength="256" required
      /></label>
      <label
        >Display name (optional) <input name="displayName" autocomplete="name" maxlength="256"
      /></label>
      <label>Passkey name (optional) <input name="label" maxlength="100" /></label>
      <button>Create account</button>
    </form>
    <p>The first account becomes the admin.</p>
  `,
};

export const loginPage: Page = {
  title: 'Log in',
  content: html`
    <form method="post" action="/login" data-flow="login" data-next="/account">
      <label
        >Username (optional) <input name="username" autocomplete="username" maxlength="256"
      /></label>
      <button>Log in with a passkey</button>
    </form>
    <p>A security key may need the username. No account yet? <a href="/register">Create one</a>.</p>
  `,
};

export const enrolPage: Page = {
  title: 'Add a passkey to your account',
  content: html`<form action="/enrol" data-flow="redeem" data-next="/login">
    <button>Create a passkey</button>
  </form>`,
};

export const refusedPage: Page = {
  title: 'Not allowed',
  content: html`<p>This page is for admins who logged in with a PIN or biometrics.</p>`,
};

export function accountPage(user: User, passkeys: CredentialSummary[]): Page {
  const rows = passkeys.map(
    ({ key, label, createdAt, lastUsedAt }) =>
      html`<tr>
        <td>${label ?? 'Unnamed passkey'}</td>
        <td>${time(createdAt)}</td>
        <td>${time(lastUsedAt)}</td>
        <td>
          <form
            action="/profile/security/devices"
            data-flow="rename"
            data-key="${key}"
            data-next="/account"
          >
            <input name="label" maxlength="100" aria-label="New name" /><button>Rename</button>
          </form>
          <form
            action="/profile/security/devices"
            data-flow="remove"
            data-key="${key}"
            data-next="/account"
          >
            <button>Remove</button>
          </form>
        </td>
      </tr>`,
  );
  return {
    title: 'Your passkeys',
    content: html`
      <p>Logged in as <bdi>${user.displayName}</bdi> (<bdi>${user.name}</bdi>).</p>
      ${table(['Name', 'Added', 'Last used', 'Change'], rows)}
      <h2>Add a device</h2>
      <form
        method="post"
        action="/profile/security/devices/add"
        data-flow="add"
        data-next="/account"
      >
        <label>Passkey name (optional) <input name="label" maxlength="100" /></label>
        <button>Add a passkey</button>
      </form>
      ${!user.admin && html`<form action="/account" data-flow="close" data-next="/login"><button>Delete my account</button></form>`}
    `,
  };
}

export function adminPage(accounts: { user: User; passkeys: number }[]): Page {
  const rows = accounts.map(
    ({ user, passkeys }) =>
      html`<tr>
        <td>${user.name}</td>
        <td>${user.admin ? 'Admin' : 'User'}</td>
        <td>${passkeys}</td>
        <td>
          <form
            method="post"
            action="/admin/security/user/${user.id}/devices/add"
            data-flow="add"
            data-next="/admin"
          >
            <input
              name="label"
              maxlength="100"
              placeholder="Key name"
              aria-label="Name of the key for ${user.name}"
            />
            <button>Enrol a key</button>
          </form>
          <form action="/admin/security/user/${user.id}/links" data-flow="issueLink">
            <button>Issue a link</button><output></output>
          </form>
        </td>
      </tr>`,
  );
  return {
    title: 'Users',
    content: html`
      <p>Plug in a security key with a PIN, enrol it for a user, and hand it over.</p>
      ${table(['Username', 'Role', 'Passkeys', 'New security key'], rows)}
    `,
  };
}
