import { type ListedCredential, type RequestOptions } from '../../../core/src/internal.js';
import { takeAssertion, verifyAssertion, type VerifiedAssertion } from '../ceremonies/assertion.js';
import { openRequest } from '../ceremonies/request.js';
import { parseOptionsBody } from '../http/bodies.js';
import type { StoredCredential } from '../store/store.js';
import { entityOf } from '../users/user-entity.js';
import type { Call, CeremonyResult, Started } from './call.js';
import { signalAccepted, signalUserDetails } from './signals.js';

/** The enabled credentials, or else decoys. Both are worked out, so that both take as long. */
export async function credentialsOrDecoys(
  { runtime, party }: Call,
  name: string,
  held: StoredCredential[],
): Promise<ListedCredential[]> {
  const decoys = await runtime.decoys.listFor(party.id, runtime.accounts.canonicalName(name));
  const enabled = held.filter(({ disabled }) => !disabled);
  return enabled.length > 0 ? enabled : decoys;
}

/** Opens an authentication for the body's `username`, or for whoever holds a passkey. */
export async function startByUsername(call: Call): Promise<Started<RequestOptions>> {
  const { runtime, endpoint, party } = call;
  const wish = parseOptionsBody(call.body, runtime.limits);
  const { username } = wish;
  const account = username === undefined ? null : await runtime.accounts.byName(username, party.id);

  let allow: ListedCredential[] | null = null;
  if (username !== undefined) {
    // An unknown name costs the same query as a known one. No user has an empty id.
    const held = await runtime.store.listCredentials({ rpId: party.id, userId: account?.id ?? '' });
    allow = await credentialsOrDecoys(call, username, held);
  }
  const isEntityRead = endpoint.optionsBuilder ?? endpoint.optionsHandler;
  const userEntity =
    account && isEntityRead ? await entityOf(runtime.store, party.id, account) : null;

  return openRequest(call, { userId: account?.id ?? null, userEntity, allow, wish });
}

export function startLogin(call: Call): Promise<Started<RequestOptions>> {
  call.runtime.logins.checkSupport(call.request);
  return startByUsername(call);
}

export async function logInAs(call: Call, verified: VerifiedAssertion): Promise<CeremonyResult> {
  const { account, credential, extensions } = verified;
  const token = { ...verified.token, loginCredentialKey: credential.key };
  await call.runtime.logins.logIn(call.request, account, token);
  await signalAccepted(call, credential, verified.heldIds);
  await signalUserDetails(call, account, credential);
  return { user: account.user, credential, token, extensions, signals: call.signals };
}

export async function finishLogin(call: Call): Promise<CeremonyResult> {
  call.runtime.logins.checkSupport(call.request);
  return logInAs(call, await verifyAssertion(call, await takeAssertion(call)));
}

export function logOut({ runtime, request }: Call): Promise<void> {
  return runtime.logins.logOut(request);
}
