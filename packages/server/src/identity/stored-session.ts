import { unescape } from 'node:querystring';
import { isObject, messageOf } from '../../../core/src/internal.js';
import type { HttpRequest } from '../contracts/exchange.js';
import { headerOf } from '../contracts/headers.js';
import { isSameLogin, readRecord, type LoginRecord } from './login-record.js';
import { abandonSession, hasPassportUser, sessionIdOf, type Done } from './session.js';

// A request holds a copy of its session. These ask the session store what has become of the original.

interface SessionStore {
  get(id: unknown, done: (error: unknown, session?: unknown) => void): unknown;
  destroy(id: unknown, done: Done): unknown;
}

function isStore(value: unknown): value is SessionStore {
  return isObject(value) && typeof value.get === 'function' && typeof value.destroy === 'function';
}

type Holder = Pick<HttpRequest, 'session'> | { sessionStore: unknown; session?: undefined };

function storeOf(request: Holder): SessionStore | null {
  if ('sessionStore' in request) return isStore(request.sessionStore) ? request.sessionStore : null;
  // On a socket's handshake, `@fastify/session` leaves the store in the session alone.
  const session = isObject(request.session) ? request.session : {};
  const hidden = Object.getOwnPropertySymbols(session).map((key): unknown =>
    Reflect.get(session, key),
  );
  return hidden.find(isStore) ?? null;
}

/** Whether the session came from a store. One that this request has begun is not there yet. */
export function isStored(request: HttpRequest): boolean {
  const id = sessionIdOf(request);
  if (typeof id !== 'string') return false;
  // A client can spell its cookie in many ways, so the header is only the second witness.
  if (readRecord(request)?.sessionId === id) return true;
  return unescape(headerOf(request, 'cookie') ?? '').includes(id);
}

/** What the store holds under this ID now. Where there is no store, the request's copy is all there is. */
export function storedSession(request: Holder, id: unknown): Promise<unknown> {
  const store = storeOf(request);
  if (!store) return Promise.resolve(request.session);
  return new Promise((resolve, reject) => {
    store.get(id, (error, session) => {
      // Stores that keep files report a missing one as an error.
      if (isObject(error) && error.code !== 'ENOENT') reject(new Error(messageOf(error)));
      else resolve(session);
    });
  });
}

/**
 * Whether a logout has taken the session from the store, or its login from the session. `login`
 * is the record that it had when it was loaded, if it had one.
 */
export async function isGone(
  request: Holder,
  id: unknown,
  hadPassportUser: boolean,
  login?: LoginRecord,
): Promise<boolean> {
  const session = await storedSession(request, id);
  if (!session || (hadPassportUser && !hasPassportUser({ session }))) return true;
  return login !== undefined && !isSameLogin(login, readRecord({ session }));
}

export function emptySession({ session }: HttpRequest): void {
  if (!isObject(session)) return;
  for (const [name, value] of Object.entries(session)) {
    // The usual stubs of `cookie-session` are members too.
    if (name !== 'cookie' && typeof value !== 'function') delete session[name];
  }
}

/** Undoes a login at the last moment: the reply carries no session, and the store drops it. */
export function discardSession(request: HttpRequest): void {
  const id = sessionIdOf(request);
  emptySession(request);
  if (typeof id !== 'string') return;
  abandonSession(request);
  // If this fails, what is left is a session whose ID nobody was told.
  storeOf(request)?.destroy(id, () => {});
}
