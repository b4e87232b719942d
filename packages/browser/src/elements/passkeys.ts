import {
  WebauthnClientError,
  addPasskey,
  listPasskeys,
  removePasskey,
  renamePasskey,
  setPasskeyDisabled,
  type Passkey,
  type PasskeysInput,
} from '../client.js';
import { choices, type Wish } from './choices.js';
import { button, make } from './dom.js';
import { WebauthnElement, type SuccessDetail } from './element.js';
import { say } from './messages.js';
import { passkeyRow } from './passkey-row.js';

const OUTCOMES = {
  add: 'added',
  rename: 'renamed',
  disable: 'wasDisabled',
  enable: 'wasEnabled',
  remove: 'removed',
} as const satisfies Partial<Record<SuccessDetail['action'], string>>;

/** `<webauthn-passkeys>`: the current user's passkeys or, with `url` and `result-url`, another's. */
export class PasskeysElement extends WebauthnElement {
  static readonly observedAttributes = ['url'];
  readonly #list = make('div', 'stack', { tabindex: '-1' });

  get #input(): PasskeysInput {
    return { url: this.attribute('url'), signal: this.signal };
  }

  attributeChangedCallback(): void {
    if (this.isConnected) this.connectedCallback();
  }

  protected start(): void {
    const add = (wish: Wish): Promise<void> =>
      this.#change('add', () => addPasskey({ ...this.ceremony, ...wish }));
    // Under another user's list, the default endpoint would add a key to the admin's own account.
    const isMismatched = this.hasAttribute('url') && !this.hasAttribute('result-url');
    const canAdd = !this.hasAttribute('no-add') && !isMismatched;
    this.show(this.#list, canAdd && this.ifSupported(() => choices(this.attribute('only'), add)));
    this.#list.replaceChildren(make('p', 'empty', {}, say('loading')));
    void this.#load();
  }

  protected override fail(error: unknown): void {
    super.fail(error);
    const isLoggedOut = error instanceof WebauthnClientError && error.code === 'not_authenticated';
    if (isLoggedOut) this.leaveFor(this.attribute('login-url'));
  }

  async #load(): Promise<void> {
    const { signal } = this;
    try {
      const rows = (await listPasskeys(this.#input)).map((passkey) => this.#row(passkey));
      if (signal.aborted) return;
      // Safari does not announce a list without bullets, unless it is given the role.
      const list = make('ul', 'list', { role: 'list' }, ...rows);
      this.#list.replaceChildren(rows.length > 0 ? list : make('p', 'empty', {}, say('empty')));
    } catch (error) {
      if (signal.aborted) return;
      this.#list.replaceChildren(button('', say('retry'), () => this.connectedCallback()));
      this.fail(error);
    }
  }

  #row(passkey: Passkey): HTMLElement {
    const { key } = passkey;
    const actions = {
      rename: (label: string) =>
        this.#change('rename', () => renamePasskey(key, label, this.#input), key),
      setDisabled: (disabled: boolean) =>
        this.#change(
          disabled ? 'disable' : 'enable',
          () => setPasskeyDisabled(key, disabled, this.#input),
          key,
        ),
      remove: () => this.#change('remove', () => removePasskey(key, this.#input), key),
    };
    return passkeyRow(passkey, actions, this.closest('[lang]')?.getAttribute('lang') ?? undefined);
  }

  async #change(
    action: keyof typeof OUTCOMES,
    call: () => Promise<SuccessDetail['reply'] | void>,
    key?: string,
  ): Promise<void> {
    await this.attempt(say(action === 'add' ? 'waiting' : 'working'), async () => {
      this.succeed(say(OUTCOMES[action]), action, (await call()) ?? {});
      await this.#load();
      // The button that had the focus has been drawn anew, or is gone.
      const row = [...this.#list.querySelectorAll('li')].find(({ dataset }) => dataset.key === key);
      if (key) (row?.querySelector('button') ?? this.#list).focus();
    });
  }
}
