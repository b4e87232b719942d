import type { Passkey } from '../client.js';
import { make, type Child } from './dom.js';
import { icon } from './icons.js';
import type { Key, Texts } from './messages.js';

/** Some password managers claim every transport. */
function isSecurityKey({ transports, synced }: Passkey): boolean {
  const has = (...names: string[]): boolean => names.some((one) => transports.includes(one));
  return !synced && has('usb', 'nfc') && !has('internal', 'hybrid');
}

export function nameOf(texts: Texts, passkey: Passkey): string {
  const { label, provider } = passkey;
  return label ?? provider ?? texts.say(isSecurityKey(passkey) ? 'unnamedKey' : 'unnamedPasskey');
}

function pictureOf(passkey: Passkey): HTMLElement {
  const kind = passkey.synced ? 'synced' : isSecurityKey(passkey) ? 'key' : 'device';
  const own = passkey.icon && make('img', 'icon', { src: passkey.icon, alt: '' });
  if (own) own.addEventListener('error', () => own.replaceWith(icon(kind)));
  return make('span', 'picture', {}, own || icon(kind));
}

/** What a row says of its passkey. `beside` stands next to its name, and `below` under its facts. */
export function summaryOf(
  texts: Texts,
  passkey: Passkey,
  beside: Child,
  below: Child,
): HTMLElement {
  const { label, provider, current, synced, disabled, disabledBy, createdAt, lastUsedAt } = passkey;
  const states: (Key | false | null)[] = [
    current && 'current',
    synced && 'synced',
    disabled && (disabledBy ? `disabledBy.${disabledBy}` : 'disabled'),
  ];
  const badges = states.map(
    (state, index) =>
      !!state && make('span', index === 2 ? 'badge warning' : 'badge', {}, texts.say(state)),
  );
  const facts = [
    label && (provider ?? (isSecurityKey(passkey) && texts.say('unnamedKey'))),
    texts.sayDate('createdAt', createdAt),
    lastUsedAt ? texts.sayDate('lastUsedAt', lastUsedAt) : !current && texts.say('neverUsed'),
  ].map((fact) => !!fact && make('bdi', '', {}, fact));
  const name = make('bdi', 'name', {}, nameOf(texts, passkey));
  const title = make('p', 'title', {}, name, ...badges, beside);
  const words = make('div', '', {}, title, make('p', 'hint facts', {}, ...facts), below);
  return make('div', 'summary', {}, pictureOf(passkey), words);
}
