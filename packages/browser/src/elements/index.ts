import { LoginElement } from './login.js';
import { LogoutElement } from './logout.js';
import { PasskeysElement } from './passkeys.js';
import { RedeemElement } from './redeem.js';
import { RegisterElement } from './register.js';

export { translate, type SuccessDetail } from './element.js';
export type { Messages } from './messages.js';

/**
 * Defines `<webauthn-login>`, `<webauthn-register>`, `<webauthn-passkeys>`, `<webauthn-redeem>` and
 * `<webauthn-logout>`. During server rendering, and the second time, it does nothing.
 */
export function defineElements(): void {
  if (typeof customElements === 'undefined') return;
  const elements = {
    'webauthn-login': LoginElement,
    'webauthn-register': RegisterElement,
    'webauthn-passkeys': PasskeysElement,
    'webauthn-redeem': RedeemElement,
    'webauthn-logout': LogoutElement,
  };
  for (const [tag, type] of Object.entries(elements)) {
    if (!customElements.get(tag)) customElements.define(tag, type);
  }
}
