import { addPasskey, isSupported, listPasskeys, settings, upgradeToPasskey } from '../client.js';
import { about, firstWish } from './choices.js';
import { button, make } from './dom.js';
import { WebauthnElement } from './element.js';
import { icon } from './icons.js';

const QUIET_TIME = 30 * 86_400_000;

/** How long the silent upgrade has to itself. Some browsers never answer one that they decline. */
const HEAD_START = 1000;

/** `<webauthn-prompt>`, for the page after a password login. It shows nothing unless it has an offer. */
export class PromptElement extends WebauthnElement {
  get #memory(): string {
    return `webauthn.notNow.${this.attribute('user') ?? ''}`;
  }

  protected start(): void {
    this.show();
    void this.#run(this.signal);
  }

  async #run(signal: AbortSignal): Promise<void> {
    const isWanted = isSupported() && !this.#isSnoozed() && (await this.#hasNoPasskey());
    if (signal.aborted) return;
    if (!isWanted) return this.#dismiss();
    const upgrade = this.#upgrade();
    const patience = new Promise((resolve) => setTimeout(resolve, HEAD_START));
    if (!(await Promise.race([upgrade, patience])) && !signal.aborted) this.#offer();
  }

  /** Adding a second passkey needs the first, which someone who has typed a password may not have here. */
  async #hasNoPasskey(): Promise<boolean> {
    const url = this.attribute('url') ?? settings.endpoints.passkeys?.url;
    if (!url) return true;
    const held = await listPasskeys({ url, signal: this.signal, stepUp: false }).catch(() => null);
    return held?.length === 0;
  }

  async #upgrade(): Promise<boolean> {
    if (this.hasAttribute('no-upgrade')) return false;
    // The server has logged a profile that allows none, and the offer works without.
    const reply = await upgradeToPasskey(this.ceremony).catch(() => null);
    if (reply) this.#finish(reply);
    return reply !== null;
  }

  #offer(): void {
    const input = { ...this.ceremony, ...firstWish(this.attribute('only')) };
    const create = button('primary', this.say('addDevice'), () =>
      this.attempt(this.say('waiting'), async () => this.#finish(await addPasskey(input))),
    );
    create.prepend(icon('passkey'));
    const later = button('', this.say('notNow'), () => {
      this.#snooze();
      // This also ends an upgrade that is still waiting.
      this.disconnectedCallback();
      this.#dismiss();
    });
    const title = this.say('offer');
    const words = make(
      'div',
      '',
      {},
      make('p', 'name', {}, title),
      make('p', '', {}, this.say('offerText')),
    );
    const buttons = make('div', 'actions', {}, create, later);
    const group = { role: 'group', 'aria-label': title };
    this.show(make('div', 'stack offer', group, words, buttons, about(this.texts)));
  }

  #finish(reply: Record<string, unknown>): void {
    this.show();
    this.succeed(this.say('added'), 'add', reply);
  }

  #dismiss(): void {
    this.show();
    this.tell('');
    if (this.emit('webauthn-dismiss')) this.leaveFor(this.attribute('redirect'));
  }

  // A browser may forbid storage. The offer then comes again.

  #isSnoozed(): boolean {
    try {
      return Date.now() - Number(localStorage.getItem(this.#memory)) < QUIET_TIME;
    } catch {
      return false;
    }
  }

  #snooze(): void {
    try {
      localStorage.setItem(this.#memory, String(Date.now()));
    } catch {
      return;
    }
  }
}
