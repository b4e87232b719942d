import {
  WebauthnClientError,
  connected,
  endModalPrompt,
  isSupported,
  overrides,
  settings,
  type CeremonyUrls,
  type ClientSettings,
} from '../client.js';
import { make, type Child } from './dom.js';
import { errorText } from './error-text.js';
import { Texts, textsFor, type Key, type Messages } from './messages.js';
import { adoptStyles } from './styles.js';

/** The `detail` of a `webauthn-success` event. */
export interface SuccessDetail {
  /** What was done. Only the admin's elements `issue` and `revoke` links. */
  action:
    | 'login'
    | 'register'
    | 'add'
    | 'redeem'
    | 'rename'
    | 'disable'
    | 'enable'
    | 'remove'
    | 'issue'
    | 'revoke'
    | 'logout';
  /** The server's reply, such as the token that a success handler sent. */
  reply: Record<string, unknown>;
}

/**
 * Replaces texts of all the elements in every language, those on the page included.
 *
 * @example
 * translate({ logIn: 'Mit Passkey anmelden', 'error.cancelled': 'Abgebrochen.' });
 */
export function translate(texts: Partial<Messages>): void {
  Object.assign(overrides, texts);
  for (const element of connected) element.connectedCallback();
}

/** Draws the elements anew whenever the page changes their language. */
export function followLanguage(): void {
  const redraw = (): void => connected.forEach((element) => element.checkLanguage());
  new MutationObserver(redraw).observe(document, { subtree: true, attributeFilter: ['lang'] });
}

const RIGHT_TO_LEFT = /^(ar|ckb|dv|fa|he|ps|ur|yi)\b/i;

/** Long enough to begin reading why a prompt is about to open, and within a click's permission to open it. */
const READING_TIME = 1500;

// A server has no HTMLElement, and must still be able to import this.
const Base = globalThis.HTMLElement ?? Object;

/**
 * What the elements share. They draw into the page's own tree, before any children of theirs:
 * autofill and password managers do not look into a shadow tree reliably.
 */
export abstract class WebauthnElement extends Base {
  readonly #view = make('div', 'stack');
  readonly #alert = make('p', 'alert', { role: 'alert' });
  readonly #status = make('p', 'status', { role: 'status' });
  readonly #next = make('p', 'hint next', { 'aria-live': 'polite' });
  readonly #root = make('div', 'root', {}, this.#view, this.#status, this.#alert, this.#next);
  #life = new AbortController();
  #isBusy = false;
  #isSteppingUp = false;
  protected texts = new Texts(undefined);
  /** What to suggest once a prompt of this element has failed. */
  protected readonly nextStep: Key = 'next.create';

  /** Draws the element, and begins its background work. */
  protected abstract start(): void;

  connectedCallback(): void {
    this.#life.abort();
    const { signal } = (this.#life = new AbortController());
    connected.add(this);
    adoptStyles(this.getRootNode());
    const draw = (texts: Texts): void => {
      if (signal.aborted) return;
      this.texts = texts;
      if (RIGHT_TO_LEFT.test(texts.language ?? '')) this.#root.dir = 'rtl';
      else this.#root.removeAttribute('dir');
      // A copy of an element that was already drawn brings that drawing along.
      this.querySelector(':scope > .webauthn-root')?.remove();
      this.prepend(this.#root);
      this.tell('');
      this.start();
    };
    // Frameworks set attributes after they have inserted an element.
    queueMicrotask(() => {
      const texts = textsFor(this.#language);
      if (texts instanceof Texts) draw(texts);
      else void texts.then(draw);
    });
  }

  attributeChangedCallback(): void {
    if (this.isConnected) this.connectedCallback();
  }

  checkLanguage(): void {
    if (this.#language !== this.texts.language) this.connectedCallback();
  }

  get #language(): string | undefined {
    return (this.closest('[lang]') ?? document.documentElement).getAttribute('lang') || undefined;
  }

  protected say(key: Key, values?: Record<string, string>): string {
    return this.texts.say(key, values);
  }

  disconnectedCallback(): void {
    this.#life.abort();
    connected.delete(this);
  }

  /** Ends when the element leaves the page, or is drawn anew. */
  protected get signal(): AbortSignal {
    return this.#life.signal;
  }

  protected attribute(name: string): string | undefined {
    return this.getAttribute(name) || undefined;
  }

  /** What every call of this element is given. */
  protected get call(): Pick<ClientSettings, 'beforeStepUp' | 'onStepUp'> & {
    signal: AbortSignal;
  } {
    return {
      signal: this.signal,
      beforeStepUp: () => {
        this.#isSteppingUp = true;
        this.tell(this.say('stepUpReason'));
        return new Promise((resolve) => setTimeout(resolve, READING_TIME));
      },
      onStepUp: (reply) => {
        this.#isSteppingUp = false;
        this.tell(this.#isBusy ? this.say('working') : '');
        return settings.onStepUp?.(reply);
      },
    };
  }

  /** What every ceremony of this element is given. */
  protected get ceremony(): CeremonyUrls & WebauthnElement['call'] {
    return {
      ...this.call,
      optionsUrl: this.attribute('options-url'),
      optionsMethod: this.attribute('options-method'),
      resultUrl: this.attribute('result-url'),
      resultMethod: this.attribute('result-method'),
    };
  }

  protected show(...children: Child[]): void {
    this.#view.replaceChildren(...children.filter((child) => child !== false && child !== null));
  }

  /** Controls that need WebAuthn, or the sentence that stands in for them. */
  protected ifSupported(controls: () => Child): Child {
    return isSupported() ? controls() : make('p', 'unsupported', {}, this.say('unsupported'));
  }

  protected tell(status: string, alert = '', next = ''): void {
    this.#status.textContent = status;
    this.#alert.textContent = alert;
    this.#next.textContent = next;
  }

  /** Runs what the user asked for, one thing at a time. Resolves to whether it went well. */
  protected async attempt(status: string, work: () => Promise<unknown>): Promise<boolean> {
    // A prompt that lets a click through has stalled, so the click starts again.
    if (this.#isBusy && !(endModalPrompt() && (await this.#idle()))) return false;
    this.#setBusy(true);
    this.tell(status);
    try {
      await work();
      return true;
    } catch (error) {
      this.fail(error);
      return false;
    } finally {
      this.#setBusy(false);
    }
  }

  protected fail(error: unknown): void {
    const known = error instanceof WebauthnClientError ? error : null;
    const next = this.#nextStepAfter(known?.code);
    this.#isSteppingUp = false;
    if (known?.code === 'aborted') return this.tell('');
    if (!known) console.error(error);
    if (!this.emit('webauthn-error', error)) this.tell('');
    else
      this.tell(
        '',
        known ? errorText(this.texts, known) : this.say('failed'),
        next && this.say(next),
      );
    if (known?.code === 'not_authenticated') this.leaveFor(this.attribute('login-url'));
  }

  #nextStepAfter(code = ''): Key | undefined {
    if (code === 'already_registered') return 'next.duplicate';
    if (!['cancelled', 'browser_error', 'credential_unknown', 'credential_disabled'].includes(code))
      return undefined;
    return this.#isSteppingUp ? 'next.stepUp' : this.nextStep;
  }

  /** Says so, and leaves for `redirect`, or for where the server sent us, unless a listener objects. */
  protected succeed(
    status: string,
    action: SuccessDetail['action'],
    reply: SuccessDetail['reply'] = {},
  ): void {
    this.tell(status);
    const { redirectedTo = this.attribute('redirect') } = reply;
    if (this.emit('webauthn-success', { action, reply })) this.leaveFor(redirectedTo);
  }

  protected leaveFor(target: unknown): void {
    if (typeof target !== 'string') return;
    // An app may fill the attribute from a query string, and "javascript:" would run.
    const url = new URL(target, document.baseURI);
    if (/^https?:$/.test(url.protocol)) location.assign(url);
  }

  /** Gives the work whose prompt has just been ended its turn to finish. */
  async #idle(): Promise<boolean> {
    await new Promise((resolve) => setTimeout(resolve));
    return !this.#isBusy;
  }

  /** Buttons stay enabled, because a disabled one would lose the keyboard's focus. */
  #setBusy(isBusy: boolean): void {
    this.#isBusy = isBusy;
    this.#view.setAttribute('aria-busy', String(isBusy));
  }

  /** Returns false if a listener has objected. */
  protected emit(type: string, detail?: unknown): boolean {
    const reach = { bubbles: true, composed: true, cancelable: true };
    return this.dispatchEvent(new CustomEvent(type, { detail, ...reach }));
  }
}
