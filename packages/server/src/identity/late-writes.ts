import { isObject } from '../../../core/src/internal.js';
import type { HttpRequest } from '../contracts/exchange.js';
import { isRecordedHere, readRecord, type LoginRecord } from './login-record.js';
import type { Done } from './session.js';
import { isGone } from './stored-session.js';

// A request may be answered before the module sees it, as when its body cannot be parsed. The
// middleware then writes back the session as it was loaded, however long ago that was.

const guardedStores = new WeakSet<object>();
const watchedSessions = new WeakSet<object>();

/** Exempts a session whose own saves are checked. */
export function noteWatched(session: unknown): void {
  if (isObject(session)) watchedSessions.add(session);
}

/** The login in a session that the middleware has loaded, and nobody has looked at since. */
function unseenLoginIn(session: unknown, id: unknown): LoginRecord | undefined {
  if (!isObject(session) || typeof session.save !== 'function') return undefined;
  if (watchedSessions.has(session) || isRecordedHere(session)) return undefined;
  const record = readRecord({ session });
  return record && record.sessionId === id ? record : undefined;
}

/** From now on, the request's session store takes such a session only over the same login. */
export function guardLateWrites(request: HttpRequest & { sessionStore?: unknown }): void {
  const { sessionStore: store } = request;
  if (!isObject(store) || guardedStores.has(store)) return;
  guardedStores.add(store);
  const { set, destroy } = store;
  if (typeof set !== 'function' || typeof destroy !== 'function') return;
  /** The writes that wait for their check. A `destroy` would overtake them. */
  const waiting = new Set<{ id: unknown }>();
  const methods = {
    set(id: unknown, session: unknown, done?: Done, ...rest: unknown[]): unknown {
      const write = (): unknown => Reflect.apply(set, store, [id, session, done, ...rest]);
      const [login, entry] = [unseenLoginIn(session, id), { id }];
      if (login === undefined) return write();
      waiting.add(entry);
      return isGone({ sessionStore: store }, id, false, login)
        .then((isOver) => (waiting.has(entry) && !isOver ? write() : done?.()))
        .catch((error: unknown) => done?.(error))
        .finally(() => waiting.delete(entry));
    },
    destroy(id: unknown, ...rest: unknown[]): unknown {
      for (const entry of waiting) if (entry.id === id) waiting.delete(entry);
      return Reflect.apply(destroy, store, [id, ...rest]);
    },
  };
  for (const [name, value] of Object.entries(methods))
    Reflect.defineProperty(store, name, { value, configurable: true, writable: true });
}
