import { callServer, isObject, settings } from '../client.js';
import { make, withName } from './dom.js';
import { WebauthnElement } from './element.js';

/** `<webauthn-account>`: says who is logged in. Its children show only while someone is. */
export class AccountElement extends WebauthnElement {
  protected start(): void {
    document.addEventListener('webauthn-success', () => void this.#load(), { signal: this.signal });
    void this.#load();
  }

  async #load(): Promise<void> {
    const { signal } = this;
    const url = this.attribute('url') ?? settings.endpoints.account?.url;
    if (!url) throw new TypeError('Give a url, or configure() endpoints.account.');
    // Nobody has asked for this, so a failure is not theirs to see.
    const reply = await callServer('GET', url, undefined, { signal, stepUp: false }).catch(
      () => null,
    );
    if (signal.aborted) return;
    const name = isObject(reply?.user) ? String(reply.user.name) : null;
    this.toggleAttribute('data-logged-in', name !== null);
    this.show(name !== null && make('p', '', {}, ...withName(this.say('loggedInAs'), name)));
  }
}
