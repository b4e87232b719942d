import type { HttpRequest } from '../http/exchange.js';
import type { Identity } from '../logins/logins.js';
import type { Runtime } from '../runtime.js';

/** Says who is logged in, and what their passkey has shown, as far as that passkey still counts. */
export async function identify(runtime: Runtime, request: HttpRequest): Promise<Identity | null> {
  const { logins, tenants, revocations } = runtime;
  const identity = await logins.read(request);
  if (!identity?.token) return identity;

  const { token } = identity;
  const { userId, credentialKey, loginCredentialKey: loginKey } = token;
  if (token.rpId !== (await tenants.of(request)).id) {
    return loginKey === null ? { ...identity, token: null } : null;
  }
  if (loginKey !== null && !(await revocations.isActive(loginKey, userId))) {
    await logins.logOut(request);
    return null;
  }
  if (credentialKey === loginKey || (await revocations.isActive(credentialKey, userId)))
    return identity;

  // Only the passkey of a step-up is gone. The login stands, without what the step-up showed.
  const plain = { userVerified: false, deviceBound: false };
  return {
    ...identity,
    token: loginKey === null ? null : { ...token, ...plain, credentialKey: loginKey },
  };
}
