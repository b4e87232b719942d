import {
  WebauthnClientError,
  autofillAssertion,
  autofillLogin,
  getAssertion,
  getCapabilities,
  hasImmediateLogin,
  login,
  prefetchLogin,
  type CeremonyReply,
  type LoginInput,
} from '../client.js';
import { USERNAME_FIELD, submitWith } from './app-form.js';
import { button, field, form, hintFor, make, usernameInput } from './dom.js';
import { WebauthnElement } from './element.js';

/**
 * `<webauthn-login>`. Inside a form of the app's it is only a button, and reads that form's
 * username. With a `name`, it submits the form with the assertion in a field of that name. With
 * `immediate`, one button first tries for a passkey at hand, and the form appears if there is none.
 */
export class LoginElement extends WebauthnElement {
  protected override readonly nextStep = 'next.login';
  #autofill?: AbortController;
  #prompts = 0;

  get #username(): HTMLInputElement | null {
    return (this.closest('form') ?? this).querySelector(USERNAME_FIELD);
  }

  get #fieldName(): string | undefined {
    return this.closest('form') ? this.attribute('name') : undefined;
  }

  protected start(): void {
    if (this.hasAttribute('immediate')) void this.#startImmediate();
    else this.#startForm();
  }

  async #startImmediate(): Promise<void> {
    const { signal } = this;
    this.toggleAttribute('data-immediate', true);
    const isPossible = await hasImmediateLogin();
    if (signal.aborted) return;
    if (!isPossible) return this.#startForm();
    const logIn = async (): Promise<void> => {
      try {
        await this.#logIn({ ...this.ceremony, immediate: true });
      } catch (error) {
        // Whatever went wrong, the form is the way on.
        if (!signal.aborted) this.#fallBack();
        if (!(error instanceof WebauthnClientError && error.code === 'cancelled')) throw error;
      }
    };
    this.show(button('primary', this.say('logInAnyWay'), () => this.attempt('', logIn)));
  }

  #fallBack(): void {
    this.#startForm();
    if (this.emit('webauthn-fallback')) (this.#username ?? this.querySelector('button'))?.focus();
  }

  async #logIn(input: LoginInput): Promise<void> {
    this.#finish(await (this.#fieldName ? getAssertion(input) : login(input)));
  }

  #startForm(): void {
    this.toggleAttribute('data-immediate', false);
    this.show(this.ifSupported(() => this.#controls()));
    const { signal } = this;
    signal.addEventListener('abort', () => this.#stopOffering());
    // After a failed pick, passkeys are offered again once the user returns to the field.
    this.#username?.addEventListener('click', () => void this.#offer(), { signal });
    this.#username?.addEventListener('focus', () => void this.#offer(), { signal });
    void this.#offer();
    void this.#prefetchForOldBrowser();
  }

  #controls(): HTMLElement {
    const logIn = (): Promise<void> => this.#prompt();
    if (this.closest('form') || this.hasAttribute('no-username')) {
      return button('primary', this.say('logIn'), logIn);
    }
    const input = usernameInput('username webauthn');
    const hint = hintFor(input, this.say('usernameHint'));
    const username = make('div', 'choice', {}, field(this.say('username'), input), hint);
    return form(logIn, username, button('primary', this.say('logIn')));
  }

  /** Browsers from before autofill refuse a prompt that had to wait for the network. */
  async #prefetchForOldBrowser(): Promise<void> {
    const { passkeys, autofill } = await getCapabilities();
    // Nobody has asked for anything yet, and the click will meet the same failure.
    if (passkeys && !autofill) await prefetchLogin(this.ceremony).catch(() => undefined);
  }

  async #prompt(): Promise<void> {
    this.#prompts++;
    this.#stopOffering();
    const input = { ...this.ceremony, username: this.#username?.value.trim() };
    const hasPassed = await this.attempt(this.say('waiting'), () => this.#logIn(input));
    this.#prompts--;
    if (!hasPassed) void this.#offer();
  }

  async #offer(): Promise<void> {
    const isWanted = this.#username?.matches('[autocomplete~=webauthn]');
    const isIdle = !this.#autofill && this.#prompts === 0 && !this.signal.aborted;
    if (!isWanted || !isIdle || this.hasAttribute('no-autofill')) return;
    const own = (this.#autofill = new AbortController());
    let hasPicked = false;
    const input = { ...this.ceremony, signal: own.signal, onPick: () => (hasPicked = true) };
    try {
      const picked = await (this.#fieldName ? autofillAssertion(input) : autofillLogin(input));
      if (picked) this.#finish(picked);
    } catch (error) {
      // Only what follows a pick is the user's business. The rest they did not ask for.
      if (hasPicked && !own.signal.aborted) this.fail(error);
    } finally {
      if (this.#autofill === own) this.#autofill = undefined;
    }
  }

  #stopOffering(): void {
    this.#autofill?.abort();
    this.#autofill = undefined;
  }

  #finish(outcome: CeremonyReply | string): void {
    if (typeof outcome !== 'string') return this.succeed(this.say('loggedIn'), 'login', outcome);
    this.tell('');
    submitWith(this, outcome);
  }
}
