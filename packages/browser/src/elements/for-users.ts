import { define } from './define.js';
import { LoginElement } from './login.js';
import { PromptElement } from './prompt.js';
import { RedeemElement } from './redeem.js';
import { RegisterElement } from './register.js';

/**
 * Defines `<webauthn-login>`, `<webauthn-register>`, `<webauthn-passkeys>` and the other elements
 * for users. During server rendering, and the second time, it does nothing.
 */
export function defineElements(): void {
  define({
    'webauthn-login': LoginElement,
    'webauthn-register': RegisterElement,
    'webauthn-redeem': RedeemElement,
    'webauthn-prompt': PromptElement,
  });
}
