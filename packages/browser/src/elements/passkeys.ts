import {
  addPasskey,
  listPasskeys,
  removePasskey,
  renamePasskey,
  setPasskeyDisabled,
  type Passkey,
  type PasskeysInput,
} from '../client.js';
import { about, choices, type Wish } from './choices.js';
import { button, list, make } from './dom.js';
import { WebauthnElement, type SuccessDetail } from './element.js';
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
    return { ...this.call, url: this.attribute('url') };
  }

  protected start(): void {
    const add = (wish: Wish): Promise<void> =>
      this.#change('add', () => addPasskey({ ...this.ceremony, ...wish }));
    // Under another user's list, the default endpoint would add a key to the admin's own account.
    const isMismatched = this.hasAttribute('url') && !this.hasAttribute('result-url');
    const canAdd = !this.hasAttribute('no-add') && !isMismatched;
    this.show(
      this.#list,
      canAdd && this.ifSupported(() => choices(this.texts, this.attribute('only'), add)),
      !this.hasAttribute('url') && about(this.texts),
    );
    this.#list.replaceChildren(make('p', 'empty', {}, this.say('loading')));
    void this.#load();
  }

  async #load(): Promise<void> {
    const { signal } = this;
    try {
      const rows = (await listPasskeys(this.#input)).map((passkey) => this.#row(passkey));
      if (signal.aborted) return;
      this.#list.replaceChildren(list(rows, this.say('empty')));
    } catch (error) {
      if (signal.aborted) return;
      this.#list.replaceChildren(button('', this.say('retry'), () => this.connectedCallback()));
      this.fail(error);
    }
  }

  #row(passkey: Passkey): HTMLElement {
    const { key } = passkey;
    const actions = {
      isOwn: !this.hasAttribute('url'),
      refuse: (reason: string) => this.tell('', reason),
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
    return passkeyRow(this.texts, passkey, actions);
  }

  async #change(
    action: keyof typeof OUTCOMES,
    call: () => Promise<SuccessDetail['reply'] | void>,
    key?: string,
  ): Promise<void> {
    await this.attempt(this.say(action === 'add' ? 'waiting' : 'working'), async () => {
      this.succeed(this.say(OUTCOMES[action]), action, (await call()) ?? {});
      await this.#load();
      // The button that had the focus has been drawn anew, or is gone.
      const row = [...this.#list.querySelectorAll('li')].find(({ dataset }) => dataset.key === key);
      if (key) (row?.querySelector<HTMLElement>('.webauthn-actions button') ?? this.#list).focus();
    });
  }
}
