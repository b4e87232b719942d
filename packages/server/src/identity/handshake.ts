import { isObject } from '../../../core/src/internal.js';
import type { HttpRequest } from '../contracts/exchange.js';
import { headerOf } from '../contracts/headers.js';
import type { Accounts } from '../users/accounts.js';
import type { AppTokens } from './app-tokens.js';
import { isFresh, markFresh } from './fresh-users.js';
import { readRecord } from './login-record.js';
import { rawOf } from './seat.js';
import type { Validity } from './validity.js';

// The request that opens a connection lives as long as that does, and its login grows old with it.

export function opensWebSocket(request: HttpRequest): boolean {
  return headerOf(request, 'upgrade')?.toLowerCase() === 'websocket';
}

/**
 * Whether it may be much older than the question that is asked of it. A handshake comes in many
 * shapes, so all count but what Express or Fastify is plainly serving.
 */
export function livesOn(request: HttpRequest & { app?: unknown; res?: unknown }): boolean {
  const { app, res } = request;
  const isServed = typeof app === 'function' || rawOf(request) !== request;
  const isStreaming = isObject(res) && res.headersSent === true && !res.writableEnded;
  return !isServed || isStreaming || opensWebSocket(request);
}

/** The requests whose user the provider has been seen to know. */
const known = new WeakSet<HttpRequest>();

/**
 * Loads a session's user anew, and says whether their account still stands. As over HTTP, the
 * provider need not know the app's other logins, but one that it has known can be disabled.
 */
export async function reloadUser(
  request: HttpRequest,
  {
    accounts,
    validity,
    tokens,
  }: { accounts: Accounts; validity: Validity; tokens: AppTokens | null },
): Promise<boolean> {
  const id = request.user ? accounts.idOf(request.user) : null;
  const here = id === null ? null : await validity.tenantOf(request);
  const account = id === null || here === null ? undefined : await accounts.byId(id, here);
  // What the app's own serializer restored may hold more than the provider's user does.
  const isProviders = !!request.user && isFresh(request);
  if (account || isProviders || tokens?.hasSeated(request) || readRecord(request)?.passkey)
    known.add(request);
  if (account && isProviders) markFresh(request, (request.user = account.user));
  else markFresh(request, undefined);
  return account !== null || !known.has(request);
}
