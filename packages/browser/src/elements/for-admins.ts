import { AdminElement } from './admin/admin.js';
import { LinksElement } from './admin/links.js';
import { UsersElement } from './admin/users.js';
import { define } from './define.js';

/** Defines `<webauthn-admin>`, and its parts `<webauthn-users>`, `<webauthn-passkeys>` and `<webauthn-links>`. */
export function defineAdminElements(): void {
  define({
    'webauthn-users': UsersElement,
    'webauthn-links': LinksElement,
    'webauthn-admin': AdminElement,
  });
}
