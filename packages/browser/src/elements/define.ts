import { AccountElement } from './account.js';
import { followLanguage } from './element.js';
import { LogoutElement } from './logout.js';
import { PasskeysElement } from './passkeys.js';

/** Defines each of these tags that is still free, and the elements that every page may need. */
export function define(elements: Record<string, CustomElementConstructor>): void {
  if (typeof customElements === 'undefined') return;
  if (!customElements.get('webauthn-passkeys')) followLanguage();
  const shared = {
    'webauthn-passkeys': PasskeysElement,
    'webauthn-account': AccountElement,
    'webauthn-logout': LogoutElement,
  };
  for (const [tag, type] of Object.entries({ ...shared, ...elements })) {
    if (!customElements.get(tag)) customElements.define(tag, type);
  }
}
