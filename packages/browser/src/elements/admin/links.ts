import { callServer, isObject } from '../../client.js';
import { button, field, hintFor, labelled, list, make } from '../dom.js';
import { WebauthnElement } from '../element.js';

interface OpenLink {
  key: string;
  expiresAt: string;
}

const isLink = (value: unknown): value is OpenLink =>
  isObject(value) && typeof value.key === 'string';

/** `<webauthn-links>`: issues one user's enrolment links and, with `list-url`, lists and revokes them. */
export class LinksElement extends WebauthnElement {
  static readonly observedAttributes = ['url', 'list-url'];
  readonly #list = make('div', 'stack');
  readonly #fresh = make('div', 'line');
  #issuer?: HTMLElement;

  get #url(): string {
    const url = this.attribute('url');
    if (!url) throw new TypeError('Give the url of a links controller.');
    return url.replace(/\/$/, '');
  }

  protected start(): void {
    const issuer = (this.#issuer = button('', this.say('issue'), () => this.#issue()));
    const choice = make('div', 'choice', {}, issuer, hintFor(issuer, this.say('linksHint')));
    this.#fresh.replaceChildren();
    this.#list.replaceChildren();
    this.show(this.#list, make('div', 'choices', {}, choice), this.#fresh);
    this.#load().catch((error: unknown) => this.fail(error));
  }

  async #load(): Promise<void> {
    const url = this.attribute('list-url');
    if (!url) return;
    const { links } = await callServer('GET', url, undefined, this.call);
    const rows = Array.isArray(links) && links.filter(isLink).map((link) => this.#row(link));
    this.#list.replaceChildren(...(rows ? [list(rows, this.say('noLinks'))] : []));
  }

  #row({ key, expiresAt }: OpenLink): HTMLElement {
    const [action, name] = [
      this.say('revoke'),
      this.texts.sayDate('expiresAt', expiresAt, 'short'),
    ];
    const revoke = labelled(
      button('small', action, () => this.#revoke(key)),
      this.say('actionOn', { action, name }),
    );
    return make('li', 'link', {}, make('p', '', {}, name), revoke);
  }

  #issue(): Promise<boolean> {
    return this.attempt(this.say('working'), async () => {
      const reply = await callServer('POST', this.#url, {}, this.call);
      const input = make('input', 'input', { value: String(reply.url), readonly: '', dir: 'ltr' });
      const copy = button('primary', this.say('copy'), () => this.#copy(input));
      this.#fresh.dataset.key = String(reply.key);
      this.#fresh.replaceChildren(field(this.say('newLink'), input), copy);
      copy.focus();
      this.succeed(this.say('issued'), 'issue', reply);
      await this.#load();
    });
  }

  async #copy(input: HTMLInputElement): Promise<void> {
    try {
      await navigator.clipboard.writeText(input.value);
      this.tell(this.say('copied'));
    } catch {
      input.focus();
      input.select();
      this.tell(this.say('copyByHand'));
    }
  }

  #revoke(key: string): Promise<boolean> {
    return this.attempt(this.say('working'), async () => {
      const url = `${this.#url}/${encodeURIComponent(key)}`;
      const reply = await callServer('DELETE', url, undefined, this.call);
      if (this.#fresh.dataset.key === key) this.#fresh.replaceChildren();
      this.succeed(this.say('revoked'), 'revoke', reply);
      await this.#load();
      this.#issuer?.focus();
    });
  }
}
