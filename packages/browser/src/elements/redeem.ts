import { redeemLink } from '../client.js';
import { choices, type Wish } from './choices.js';
import { WebauthnElement } from './element.js';
import { say } from './messages.js';

/** `<webauthn-redeem>`, for the page that enrolment links lead to. */
export class RedeemElement extends WebauthnElement {
  protected start(): void {
    // A second link differs only in its fragment, so opening it does not load the page again.
    addEventListener('hashchange', () => this.connectedCallback(), { signal: this.signal });
    const token =
      this.attribute('token') ?? new URLSearchParams(location.hash.slice(1)).get('token');
    if (!token) {
      this.show();
      return this.tell('', say('linkMissing'));
    }
    const redeem = async (wish: Wish): Promise<void> => {
      const reply = await redeemLink({ ...this.ceremony, ...wish, token });
      this.show();
      this.succeed(say('redeemed'), 'redeem', reply);
    };
    const add = (wish: Wish): Promise<boolean> => this.attempt(say('waiting'), () => redeem(wish));
    this.show(this.ifSupported(() => choices(this.attribute('only'), add)));
  }
}
