import { logIn, signUp } from 'nestjs-webauthn/testing';
import { device, relyingParty, startApp } from './app.js';

export const APP_ID = 'https://localhost/app-id.json';
export const BYTES = 'Ynl0ZXM';
export const REFUSED = [401, 'extension_refused'];
export const client = (clientExtensionResults) => ({ clientExtensionResults });
export const signed = (authenticatorExtensions) => ({ authenticatorExtensions });
export const verdict = ({ status, body }) => [status, body.errorCode];

/** An app that asks for these extensions, and notes what its handlers are told. */
export async function start({ creation = {}, request = {}, party = {}, ...options } = {}) {
  const told = [];
  const note = (context) => void told.push(context);
  const handlers = { successHandler: { onSuccess: note }, failureHandler: { onFailure: note } };
  const app = await startApp({
    relyingParty: { ...relyingParty, ...party },
    creationProfiles: { default: { extensions: creation } },
    requestProfiles: { default: { extensions: request } },
    firewall: { registration: { enabled: true }, ...handlers },
    ...options,
  });
  const key = device();
  return {
    ...app,
    told,
    signUp: (overrides = {}) => signUp(app.browser(), key, { username: 'ada', overrides }),
    logIn: (overrides = {}) => logIn(app.browser(), key, { overrides }),
    outputs: () => ({ ...told.at(-1).extensions, raw: undefined }),
    stored: () => app.store.scanCredentials('', 10),
    asked: async (path, body = {}) =>
      (
        await app
          .browser()
          .post(`${path}/options`)
          .send({ username: 'bob', ...body })
      ).body.extensions,
  };
}
