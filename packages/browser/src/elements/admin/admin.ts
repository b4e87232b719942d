import { button, make } from '../dom.js';
import { WebauthnElement, type SuccessDetail } from '../element.js';
import { userUrl } from './user-url.js';
import { isUser, namesOf, type FoundUser } from './users.js';

type Attributes = Record<string, string | undefined>;

function element(name: string, attributes: Attributes): HTMLElement {
  const node = document.createElement(`webauthn-${name}`);
  for (const [key, value] of Object.entries(attributes)) if (value) node.setAttribute(key, value);
  return node;
}

/** `<webauthn-admin>`: the search, and the passkeys and links of the user who is picked. Its URLs have `{id}`. */
export class AdminElement extends WebauthnElement {
  protected start(): void {
    const users = element('users', {
      url: this.attribute('url'),
      'login-url': this.attribute('login-url'),
    });
    const details = make('div', 'stack');
    users.addEventListener('webauthn-select', (event) => {
      const user: unknown = event instanceof CustomEvent && event.detail;
      if (isUser(user)) this.#open(user, users, details);
    });
    this.show(users, details);
  }

  #open(user: FoundUser, users: HTMLElement, details: HTMLElement): void {
    const from = document.activeElement;
    const back = button('small', this.say('backToUsers'), () => {
      details.replaceChildren();
      users.hidden = false;
      if (from instanceof HTMLElement) from.focus();
    });
    const heading = make('h2', 'title', { tabindex: '-1' }, ...namesOf(user));
    try {
      details.replaceChildren(make('div', 'heading', {}, heading, back), ...this.#sectionsOf(user));
    } catch (error) {
      return this.fail(error);
    }
    users.hidden = true;
    heading.focus();
  }

  #sectionsOf({ id }: FoundUser): HTMLElement[] {
    const urlOf = (name: string): string | undefined => {
      const template = this.attribute(name);
      return template && userUrl(template, id);
    };
    const shared = { 'login-url': this.attribute('login-url') };
    const passkeys = element('passkeys', {
      ...shared,
      url: urlOf('url'),
      'result-url': urlOf('result-url'),
      'options-url': urlOf('options-url'),
      'result-method': this.attribute('result-method'),
      'options-method': this.attribute('options-method'),
      // Any other passkey would be made on the admin's own device.
      only: 'security-key',
    });
    const sections = [make('h3', '', {}, this.say('passkeys')), passkeys];
    const url = urlOf('links-url');
    if (!url) return sections;
    const links = element('links', { ...shared, url, 'list-url': urlOf('url') });
    // Withdrawing a passkey may end links.
    passkeys.addEventListener('webauthn-success', ({ detail }: CustomEventInit<SuccessDetail>) => {
      if (detail?.action === 'disable' || detail?.action === 'remove')
        links.setAttribute('url', url);
    });
    return [...sections, make('h3', '', {}, this.say('links')), links];
  }
}
