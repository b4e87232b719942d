import { getAttestation, register, type RegisterInput } from '../client.js';
import { USERNAME_FIELD, submitWith } from './app-form.js';
import { about } from './choices.js';
import { button, field, form, hintFor, make, usernameInput } from './dom.js';
import { WebauthnElement } from './element.js';

type Control = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement;

const controlsIn = (scope: Element): Control[] => [
  ...scope.querySelectorAll<Control>(':is(input, select, textarea)[name]:enabled'),
];

const isUnticked = (control: Control): boolean =>
  control.matches(':is([type=checkbox], [type=radio]):not(:checked)');

/**
 * `<webauthn-register>`. It sends the controls that `fields` names, and those among its children.
 * With a `name`, inside a form of the app's, it submits that form with the new passkey.
 */
export class RegisterElement extends WebauthnElement {
  protected start(): void {
    const appForm = this.attribute('name') ? this.closest('form') : null;
    this.show(this.ifSupported(() => (appForm ? this.#buttonFor(appForm) : this.#form())));
  }

  get #fieldNames(): string[] {
    return this.attribute('fields')?.match(/[^\s,]+/g) ?? [];
  }

  /** The controls that the app has written for it. */
  #given(): Control[] {
    const isDrawn = (one: Control): boolean => !!one.closest('.webauthn-root');
    return controlsIn(this.closest('form') ?? this).filter(
      (one) => !isDrawn(one) && (this.contains(one) || this.#fieldNames.includes(one.name)),
    );
  }

  /** Prompts, unless the browser finds fault with what was entered. */
  #signUp(
    username: Control | null,
    displayName: Control | null,
    controls: Control[],
    finish: (input: RegisterInput) => Promise<void>,
  ): void {
    if (![username, ...controls].every((one) => one?.reportValidity() ?? true)) return;
    const entries = controls.filter((one) => !isUnticked(one));
    const input = {
      ...this.ceremony,
      username: username?.value ?? '',
      displayName: displayName?.value || undefined,
      fields: Object.fromEntries(entries.map(({ name, value }) => [name, value])),
    };
    void this.attempt(this.say('waiting'), () => finish(input));
  }

  #buttonFor(appForm: HTMLFormElement): HTMLElement {
    const find = (selector: string): Control | null => appForm.querySelector(selector);
    const finish = async (input: RegisterInput): Promise<void> => {
      const credential = await getAttestation(input);
      this.tell('');
      submitWith(this, credential);
    };
    return button('primary', this.say('signUp'), () =>
      this.#signUp(find(USERNAME_FIELD), find('[name=displayName]'), this.#given(), finish),
    );
  }

  #form(): HTMLElement {
    const username = Object.assign(usernameInput('username'), { required: true });
    const displayName = make('input', 'input', {
      name: 'displayName',
      autocomplete: 'name',
      dir: 'auto',
    });
    const given = this.#given().map(({ name }) => name);
    const drawn = this.#fieldNames
      .filter((name) => !given.includes(name))
      .map((name) => make('input', 'input', { name, type: name === 'email' ? 'email' : 'text' }));
    const submit = button('primary', this.say('signUp'));
    const finish = async (input: RegisterInput): Promise<void> =>
      this.succeed(this.say('signedUp'), 'register', await register(input));
    return form(
      () => this.#signUp(username, displayName, [...drawn, ...this.#given()], finish),
      field(this.say('username'), username),
      this.hasAttribute('ask-display-name') && field(this.say('displayName'), displayName),
      ...drawn.map((input) => field(this.texts.labelOf(input.name), input)),
      submit,
      hintFor(submit, this.say('signUpHint')),
      about(this.texts),
    );
  }
}
