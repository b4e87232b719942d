import { logout } from '../client.js';
import { button } from './dom.js';
import { WebauthnElement } from './element.js';
import { say } from './messages.js';

/** `<webauthn-logout>`. */
export class LogoutElement extends WebauthnElement {
  protected start(): void {
    const logOut = async (): Promise<void> =>
      this.succeed(say('loggedOut'), 'logout', await logout({ url: this.attribute('url') }));
    this.show(button('small', say('logOut'), () => this.attempt(say('working'), logOut)));
  }
}
