import { logout } from '../client.js';
import { button } from './dom.js';
import { WebauthnElement } from './element.js';

/** `<webauthn-logout>`. */
export class LogoutElement extends WebauthnElement {
  protected start(): void {
    const logOut = async (): Promise<void> =>
      this.succeed(this.say('loggedOut'), 'logout', await logout({ url: this.attribute('url') }));
    this.show(button('small', this.say('logOut'), () => this.attempt(this.say('working'), logOut)));
  }
}
