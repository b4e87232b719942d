import { isObject } from '../../../core/src/internal.js';
import type { HttpRequest } from '../contracts/exchange.js';
import { isRecordedHere, readRecord } from './login-record.js';
import type { Done } from './session.js';
import { storedSession } from './stored-session.js';

// A request may be answered before the module sees it, as when its body cannot be parsed. The
// middleware then writes back the session as it was loaded, however long ago that was.

const guardedStores = new WeakSet<object>();
const watchedSessions = new WeakSet<object>();

/** Exempts a session whose own saves are checked. */
export function noteWatched(session: unknown): void {
  if (isObject(session)) watchedSessions.add(session);
}

/** The name of the login in a session that the middleware has loaded, and nobody has looked at since. */
function unseenLoginIn(session: unknown, id: unknown): string | undefined {
  if (!isObject(session) || typeof session.save !== 'function') return undefined;
  if (watchedSessions.has(session) || isRecordedHere(session)) return undefined;
  const record = readRecord({ session });
  return record?.sessionId === id ? record?.id : undefined;
}

/** From now on, the request's session store takes such a session only over the same login. */
export function guardLateWrites(request: HttpRequest & { sessionStore?: unknown }): void {
  const { sessionStore: store } = request;
  if (!isObject(store) || guardedStores.has(store)) return;
  guardedStores.add(store);
  const { set } = store;
  if (typeof set !== 'function') return;
  const value = (id: unknown, session: unknown, done?: Done, ...rest: unknown[]): unknown => {
    const write = (): unknown => Reflect.apply(set, store, [id, session, done, ...rest]);
    const login = unseenLoginIn(session, id);
    if (login === undefined) return write();
    return storedSession({ sessionStore: store }, id)
      .then((stored) => (readRecord({ session: stored })?.id === login ? write() : done?.()))
      .catch((error: unknown) => done?.(error));
  };
  Reflect.defineProperty(store, 'set', { value, configurable: true, writable: true });
}
