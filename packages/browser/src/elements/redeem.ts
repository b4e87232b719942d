import { WebauthnClientError, isSupported, previewLink, redeemLink } from '../client.js';
import { about, choices, firstWish, type Wish } from './choices.js';
import { make, withName } from './dom.js';
import { WebauthnElement } from './element.js';

/** `<webauthn-redeem>`, for the page that enrolment links lead to. */
export class RedeemElement extends WebauthnElement {
  protected start(): void {
    // A second link differs only in its fragment, so opening it does not load the page again.
    addEventListener('hashchange', () => this.connectedCallback(), { signal: this.signal });
    const token =
      this.attribute('token') ?? new URLSearchParams(location.hash.slice(1)).get('token');
    this.show();
    if (!token) this.tell('', this.say('linkMissing'));
    else if (isSupported()) void this.#preview(token);
    else this.#offer(token);
  }

  protected override fail(error: unknown): void {
    if (error instanceof WebauthnClientError && error.code === 'link_invalid') this.show();
    super.fail(error);
  }

  async #preview(token: string): Promise<void> {
    const { ceremony } = this;
    this.tell(this.say('working'));
    try {
      const name = await previewLink({ ...ceremony, ...firstWish(this.attribute('only')), token });
      if (ceremony.signal.aborted) return;
      this.tell('');
      this.#offer(token, name);
    } catch (error) {
      if (ceremony.signal.aborted) return;
      // Unless the link is dead, a click may fare better.
      this.#offer(token);
      this.fail(error);
    }
  }

  #offer(token: string, name?: string): void {
    const redeem = async (wish: Wish): Promise<void> => {
      const reply = await redeemLink({ ...this.ceremony, ...wish, token });
      this.show();
      this.succeed(this.say('redeemed'), 'redeem', reply);
    };
    const add = (wish: Wish): Promise<boolean> =>
      this.attempt(this.say('waiting'), () => redeem(wish));
    this.show(
      !!name && make('p', '', {}, ...withName(this.say('linkFor'), name)),
      this.ifSupported(() => choices(this.texts, this.attribute('only'), add)),
      about(this.texts),
    );
  }
}
