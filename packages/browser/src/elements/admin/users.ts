import { callServer, isObject } from '../../client.js';
import { button, field, form, list, make } from '../dom.js';
import { WebauthnElement } from '../element.js';
import { userUrl } from './user-url.js';

/** The `detail` of a `webauthn-select` event. */
export interface FoundUser {
  id: string;
  name: string;
  displayName: string;
}

export const isUser = (value: unknown): value is FoundUser =>
  isObject(value) && typeof value.id === 'string' && typeof value.name === 'string';

/** A user's name, and their display name if that is another. */
export function namesOf({ name, displayName }: FoundUser): HTMLElement[] {
  const second = displayName === name ? [] : [make('bdi', 'hint', {}, displayName)];
  return [make('bdi', 'who', {}, name), ...second];
}

/** `<webauthn-users>`: finds users at an admin's credentials controller, and lets one be picked. */
export class UsersElement extends WebauthnElement {
  static readonly observedAttributes = ['url'];
  readonly #results = make('div', 'stack');

  protected start(): void {
    const plain = { autocomplete: 'off', autocapitalize: 'none', spellcheck: 'false', dir: 'auto' };
    const input = make('input', 'input', { type: 'search', ...plain });
    const bar = make(
      'div',
      'line',
      {},
      field(this.say('findUser'), input),
      button('primary', this.say('search')),
    );
    this.#results.replaceChildren();
    this.show(
      form(() => this.#search(input.value.trim()), bar),
      this.#results,
    );
    void this.#search('');
  }

  /** `before` holds the rows of the pages so far, and `after` names the next. */
  async #search(search: string, before: HTMLElement[] = [], after?: string): Promise<void> {
    await this.attempt(this.say('working'), async () => {
      const url = userUrl(this.attribute('url') ?? '', '-');
      const reply = await callServer('GET', url, { search, after }, this.call);
      const found = Array.isArray(reply.users) ? reply.users.filter(isUser) : [];
      const rows = [...before, ...found.map((user) => this.#row(user))];
      const ifEmpty = [
        search || !reply.exact ? 'noUsers' : [],
        reply.exact ? 'exactHint' : [],
      ] as const;
      this.#results.replaceChildren(
        list(
          rows,
          ifEmpty
            .flat()
            .map((key) => this.say(key))
            .join(' '),
        ),
      );
      const { after: next } = reply;
      if (typeof next === 'string')
        this.#results.append(
          button('', this.say('moreUsers'), () => this.#search(search, rows, next)),
        );
      this.tell(search || after ? this.say('usersFound', { count: String(rows.length) }) : '');
      // The button that had the focus is gone.
      if (after)
        (rows[before.length] ?? rows.at(-1))?.querySelector<HTMLElement>('a, button')?.focus();
    });
  }

  #row(user: FoundUser): HTMLElement {
    const href = this.attribute('href');
    const control: HTMLElement = href
      ? make('a', 'user', { href: href.replaceAll('{id}', encodeURIComponent(user.id)) })
      : make('button', 'user', { type: 'button' });
    control.append(...namesOf(user));
    control.addEventListener(
      'click',
      (event) => this.emit('webauthn-select', user) || event.preventDefault(),
    );
    return make('li', '', {}, control);
  }
}
