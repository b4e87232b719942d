import { isObject } from '../../../core/src/internal.js';
import type { HttpRequest } from '../contracts/exchange.js';
import type { Account } from '../contracts/user-provider.js';
import type { Accounts } from '../users/accounts.js';
import type { AppTokens } from './app-tokens.js';
import { isFresh, markFresh } from './fresh-users.js';
import { readRecord } from './login-record.js';
import { rawOf } from './seat.js';
import type { Validity } from './validity.js';

/**
 * Whether this request has opened a socket, so that it lives on and its login grows old. No header
 * decides it: loading a user anew undoes what the app has changed in them.
 */
export function isHandshake(request: HttpRequest & { _query?: unknown }): boolean {
  // Socket.IO may begin by polling, and also gives its clients a summary as `handshake`.
  const query = 'issued' in request ? request.query : request._query;
  return (
    Reflect.get(rawOf(request), 'upgrade') === true || (isObject(query) && 'transport' in query)
  );
}

/** The requests whose user the provider has been seen to know. */
const known = new WeakSet<HttpRequest>();

interface Parts {
  accounts: Accounts;
  validity: Validity;
  tokens: AppTokens | null;
}

/** `undefined` where there is nobody to look up, or no tenant to ask for. */
async function lookUp(
  request: HttpRequest,
  { accounts, validity }: Parts,
): Promise<Account | null | undefined> {
  const id = request.user ? accounts.idOf(request.user) : null;
  if (id === null) return undefined;
  // A client chooses its host, and one that is no tenant must not shelter a disabled account.
  const rpId = (await validity.tenantOf(request)) ?? readRecord(request)?.rpId;
  return rpId ? accounts.byId(id, rpId) : undefined;
}

/**
 * Loads a session's user anew, and says whether their account still stands. As over HTTP, the
 * provider need not know the app's other logins, and may throw at their ids.
 */
export async function reloadUser(request: HttpRequest, parts: Parts): Promise<boolean> {
  // What the app's own serializer restored may hold more than the provider's user does.
  const isLoaded = (): boolean => !!request.user && isFresh(request);
  if (isLoaded() || parts.tokens?.hasSeated(request) || readRecord(request)?.passkey)
    known.add(request);
  const finding = lookUp(request, parts);
  const account = await (known.has(request) ? finding : finding.catch(() => null));
  if (account) known.add(request);
  if (account && isLoaded()) markFresh(request, (request.user = account.user));
  else markFresh(request, undefined);
  return account !== null || !known.has(request);
}
