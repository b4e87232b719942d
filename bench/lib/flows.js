import assert from 'node:assert/strict';
import { ORIGIN, SoftwareAuthenticator } from './product.js';

// Logins overlap, so the devices keep their counters at 0, as synced passkeys do.
export const newDevice = () => new SoftwareAuthenticator({ origin: ORIGIN, counter: 'zero' });

/** The routes of this package, which the hand-written Nest apps have too. */
export const standard = {
  async signUp(send, device, username) {
    const options = await send('POST', '/register/options', 200, { username });
    await send('POST', '/register', 201, device.create(options));
  },
  async logIn(send, device) {
    const options = await send('POST', '/login/options', 200, {});
    assert.equal((await send('POST', '/login', 201, device.get(options))).status, 'ok');
  },
  whoAmI: async (send) => (await send('GET', '/me', 200)).name,
};

export const betterAuth = {
  async signUp(send, device, name) {
    const account = { name, email: `${name}@example.com`, password: 'a long password' };
    await send('POST', '/api/auth/sign-up/email', 200, account);
    const options = await send('GET', '/api/auth/passkey/generate-register-options', 200);
    const response = device.create(options);
    await send('POST', '/api/auth/passkey/verify-registration', 200, { response });
  },
  async logIn(send, device) {
    const options = await send('GET', '/api/auth/passkey/generate-authenticate-options', 200);
    const body = { response: device.get(options) };
    assert((await send('POST', '/api/auth/passkey/verify-authentication', 200, body)).session);
  },
  whoAmI: async (send) => (await send('GET', '/api/auth/get-session', 200)).user.name,
};
