import { register } from '../client.js';
import { button, field, form, hintFor, make, usernameInput } from './dom.js';
import { WebauthnElement } from './element.js';
import { say } from './messages.js';

/** `<webauthn-register>`. With `ask-display-name`, it has a second field. */
export class RegisterElement extends WebauthnElement {
  protected start(): void {
    this.show(this.ifSupported(() => this.#form()));
  }

  #form(): HTMLElement {
    const username = Object.assign(usernameInput('username'), { required: true });
    const displayName = make('input', 'input', { name: 'displayName', autocomplete: 'name' });
    const submit = button('primary', say('signUp'));
    const signUp = async (): Promise<void> => {
      const names = { username: username.value, displayName: displayName.value || undefined };
      this.succeed(say('signedUp'), 'register', await register({ ...this.ceremony, ...names }));
    };
    return form(
      () => this.attempt(say('waiting'), signUp),
      field(say('username'), username),
      this.hasAttribute('ask-display-name') && field(say('displayName'), displayName),
      submit,
      hintFor(submit, say('signUpHint')),
    );
  }
}
