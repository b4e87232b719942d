import { platformAuthenticatorName, type AddPasskeyInput } from '../client.js';
import { button, hintFor, make } from './dom.js';
import { icon } from './icons.js';
import type { Texts } from './messages.js';

/** Steers the browser's prompt to one kind of authenticator. */
export type Wish = Pick<AddPasskeyInput, 'authenticatorAttachment' | 'hints'>;

const DEVICE: Wish = { authenticatorAttachment: 'platform', hints: ['client-device'] };
const KEY: Wish = { authenticatorAttachment: 'cross-platform', hints: ['security-key'] };

/** What the first button asks for. With no wish, the browser also offers a phone or a password manager. */
export function firstWish(only: string | undefined): Wish {
  return only === 'device' ? DEVICE : only === 'security-key' ? KEY : {};
}

/** Only a brand reads the same in every language. */
function authenticatorIn(texts: Texts): string {
  const name = platformAuthenticatorName();
  return name === 'Touch ID' || name === 'Windows Hello' ? name : texts.say('screenLock');
}

/** The buttons for a passkey and for a security key. `only` is `device` or `security-key`. */
export function choices(
  texts: Texts,
  only: string | undefined,
  add: (wish: Wish) => unknown,
): HTMLElement {
  const choice = (wish: Wish, text: string, hint: string): HTMLElement => {
    const control = button(wish === KEY && !only ? '' : 'primary', text, () => add(wish));
    control.prepend(icon(wish === KEY ? 'key' : 'passkey'));
    return make('div', 'choice', {}, control, hintFor(control, hint));
  };
  const authenticator = authenticatorIn(texts);
  const hint = texts.say(only ? 'addDeviceOnlyHint' : 'addDeviceHint', { authenticator });
  return make(
    'div',
    'choices',
    {},
    only !== 'security-key' && choice(firstWish(only), texts.say('addDevice'), hint),
    only !== 'device' && choice(KEY, texts.say('addKey'), texts.say('addKeyHint')),
  );
}

/** "What is a passkey?" */
export function about(texts: Texts): HTMLElement {
  const question = make('summary', '', {}, texts.say('about'));
  return make('details', 'about', {}, question, make('p', '', {}, texts.say('aboutText')));
}
