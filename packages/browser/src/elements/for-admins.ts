import { AdminElement } from './admin/admin.js';
import { LinksElement } from './admin/links.js';
import { CSS } from './admin/styles.js';
import { UsersElement } from './admin/users.js';
import { define } from './define.js';
import { extendStyles } from './styles.js';

/** Defines `<webauthn-admin>`, and its parts `<webauthn-users>`, `<webauthn-passkeys>` and `<webauthn-links>`. */
export function defineAdminElements(): void {
  extendStyles(CSS);
  define({
    'webauthn-users': UsersElement,
    'webauthn-links': LinksElement,
    'webauthn-admin': AdminElement,
  });
}
