import { platformAuthenticatorName, type AddPasskeyInput } from '../client.js';
import { button, hintFor, make } from './dom.js';
import { say } from './messages.js';

/** Steers the browser's prompt to one kind of authenticator. */
export type Wish = Pick<AddPasskeyInput, 'authenticatorAttachment' | 'hints'>;

/** The buttons for this device and for a security key. `only` is `device` or `security-key`. */
export function choices(only: string | undefined, add: (wish: Wish) => unknown): HTMLElement {
  const choice = (parts: string, text: string, hint: string, wish: Wish): HTMLElement => {
    const control = button(parts, text, () => add(wish));
    return make('div', 'choice', {}, control, hintFor(control, hint));
  };
  const authenticator = platformAuthenticatorName() ?? say('screenLock');
  return make(
    'div',
    'choices',
    {},
    only !== 'security-key' &&
      choice('primary', say('addDevice'), say('addDeviceHint', { authenticator }), {
        authenticatorAttachment: 'platform',
        hints: ['client-device'],
      }),
    only !== 'device' &&
      choice(only ? 'primary' : '', say('addKey'), say('addKeyHint'), {
        authenticatorAttachment: 'cross-platform',
        hints: ['security-key'],
      }),
  );
}
