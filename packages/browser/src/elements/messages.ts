import { overrides } from '../client.js';
import type { Catalog } from '../languages/en.js';
import { loadTexts, type TextsByKey } from '../languages/source.js';

/** The texts that a whole `Messages` has. It never grows, or apps' translations would not compile. */
type RequiredKey =
  | 'unsupported'
  | 'waiting'
  | 'working'
  | 'failed'
  | 'username'
  | 'usernameHint'
  | 'displayName'
  | 'logIn'
  | 'loggedIn'
  | 'logOut'
  | 'loggedOut'
  | 'signUp'
  | 'signUpHint'
  | 'signedUp'
  | 'addDevice'
  | 'addDeviceHint'
  | 'screenLock'
  | 'addKey'
  | 'addKeyHint'
  | 'added'
  | 'redeemed'
  | 'linkMissing'
  | 'loading'
  | 'retry'
  | 'empty'
  | 'unnamedPasskey'
  | 'unnamedKey'
  | 'current'
  | 'synced'
  | 'disabled'
  | 'createdAt'
  | 'lastUsedAt'
  | 'neverUsed'
  | 'rename'
  | 'label'
  | 'save'
  | 'cancel'
  | 'renamed'
  | 'disable'
  | 'enable'
  | 'wasDisabled'
  | 'wasEnabled'
  | 'remove'
  | 'removeQuestion'
  | 'removeCurrentQuestion'
  | 'removed'
  | 'actionOn';

/**
 * The texts of the elements. `error.` and an error's code replaces that error's message, and
 * `field.` and a name labels that field of a sign-up. For only some texts, use `Partial<Messages>`.
 */
export type Messages = Pick<Catalog, RequiredKey> &
  Partial<Omit<Catalog, RequiredKey | `error.${string}`>> &
  Record<`${'error' | 'field'}.${string}`, string>;

export type Key = keyof Catalog;

/** The texts of one language. */
export class Texts {
  constructor(
    /** As the page names it. */
    readonly language: string | undefined,
    private readonly byKey: TextsByKey = {},
  ) {}

  find(key: string): string | undefined {
    return overrides[key] ?? this.byKey[key];
  }

  say(key: Key, values: Record<string, string> = {}): string {
    const text = this.find(key) ?? key;
    return text.replace(/\{(\w+)\}/g, (whole, name: string) => values[name] ?? whole);
  }

  /** A text with a date, in ISO 8601, for its `{date}`. */
  sayDate(key: Key, moment: string, timeStyle?: 'short'): string {
    const format = (locale?: string): string =>
      new Date(moment).toLocaleString(locale, { dateStyle: 'medium', timeStyle });
    try {
      return this.say(key, { date: format(this.language) });
    } catch {
      // The page's `lang` is not a valid tag.
      return this.say(key, { date: format() });
    }
  }

  /** "inviteCode" and "invite_code" read "Invite code", unless a message says otherwise. */
  labelOf(field: string): string {
    const words = field.replace(/(?!^)(?=[A-Z][a-z])|[_.-]+/g, ' ').toLowerCase();
    return (
      this.find(`field.${field}`) ?? words.trim().replace(/^./, (first) => first.toUpperCase())
    );
  }
}

/** The texts for a `lang` attribute. */
export function textsFor(language: string | undefined): Texts | Promise<Texts> {
  const found = loadTexts((language ?? 'en').toLowerCase().replaceAll('_', '-'));
  const make = (byKey: TextsByKey): Texts => new Texts(language, byKey);
  return found instanceof Promise ? found.then(make) : make(found);
}
