import { ServerResponse } from 'node:http';
import { isObject } from '../../../core/src/internal.js';
import type { HttpRequest } from '../contracts/exchange.js';
import { RecentMap } from '../store/recent-map.js';
import { beforeReply } from './before-reply.js';
import { noteWatched } from './late-writes.js';
import { readRecord, type LoginRecord } from './login-record.js';
import { hasPassportUser, sessionIdOf } from './session.js';
import { isGone, isStored } from './stored-session.js';

/** What the watch asks and tells of a session's login. */
export interface WatchedLogin {
  /** This request has made it, so no other can have ended it. */
  isNew?: boolean;
  /** Its record, if the session came with that. */
  loaded?: LoginRecord;
  hasEnded(): boolean;
  /** Another request has ended it. */
  onEnded(): void;
  /** This request is destroying its session. */
  onDestroy(): void;
  /** This request is about to save the session that it came with. */
  beforeSave(): Promise<unknown>;
  /** This request is about to save the session that it has put in that one's place. */
  beforeRenewedSave(): Promise<void>;
  /** A session that lives in its cookie is about to be sent. */
  beforeCookie(): void;
}

type Method = (...input: unknown[]) => unknown;

/** The ID that each session has been renewed to, in this process. */
const successors = new RecentMap<string>(10_000);

function wrap(
  session: unknown,
  name: string,
  around: (call: Method, ...input: unknown[]) => unknown,
): void {
  const method = isObject(session) && session[name];
  if (!isObject(session) || typeof method !== 'function') return;
  const call: Method = (...input) => Reflect.apply(method, session, input);
  const value: Method = (...input) => around(call, ...input);
  Reflect.defineProperty(session, name, { value, configurable: true, writable: true });
}

/** Makes a call, if `check` allows, and then runs `after`. Sessions report by callback or by promise. */
function checked(check: () => Promise<boolean>, after = (): void => {}) {
  return (call: Method, ...input: unknown[]): unknown => {
    const last = input.at(-1);
    if (typeof last !== 'function') {
      const outcome = check()
        .then((isAllowed) => isAllowed && call(...input))
        .finally(after);
      // `express-session` returns no promise, so its callers catch none.
      outcome.catch(() => {});
      return outcome;
    }
    const done: Method = (...results) => (after(), Reflect.apply(last, undefined, results));
    check()
      .then((isAllowed) => (isAllowed ? call(...input.slice(0, -1), done) : done()))
      .catch(done);
    // Beside a callback, a promise would report the write as done once it has merely begun.
    return undefined;
  };
}

/** `cookie-session` calls nothing when the app replaces or clears a session. */
function watchCookie(request: HttpRequest, login: WatchedLogin): void {
  const response = 'res' in request && request.res;
  if (!(response instanceof ServerResponse)) return;
  beforeReply(response, () =>
    isObject(request.session) ? login.beforeCookie() : login.onDestroy(),
  );
}

/**
 * Both middlewares write a session back whole, so a slow request would undo a logout. This asks the
 * store before the session is saved or renewed, and reports a login that has ended meanwhile.
 */
export function watchSession(request: HttpRequest, login: WatchedLogin): void {
  const { session } = request;
  if (!('sessionStore' in request)) return watchCookie(request, login);
  noteWatched(session);
  const [id, wasStored, hadUser] = [
    sessionIdOf(request),
    !login.isNew && isStored(request),
    hasPassportUser(request),
  ];

  let { loaded } = login;
  // A store that fails will fail the write too.
  const isLost = async (at: unknown): Promise<boolean> =>
    wasStored && (await isGone(request, at, hadUser, loaded).catch(() => false));
  async function stands(at: unknown): Promise<boolean> {
    // The logout's own write holds no login.
    if (hadUser && !hasPassportUser({ session })) return true;
    const isOver = (await isLost(at)) || login.hasEnded();
    if (isOver) login.onEnded();
    return !isOver;
  }
  async function maySave(): Promise<boolean> {
    if (!(await stands(id))) return false;
    await login.beforeSave();
    // The next check must not take this write for another request's.
    loaded &&= readRecord({ session }) ?? undefined;
    return true;
  }
  // A login form that is sent twice renews one session twice, and the first renewal is no logout.
  const beforeRenewal = (): Promise<boolean> =>
    stands(successors.get(String(id)) ?? id).then(() => true);
  function afterRenewal(): void {
    if (request.session === session) return;
    successors.set(String(id), String(sessionIdOf(request)));
    wrap(
      request.session,
      'regenerate',
      checked(async () => true, afterRenewal),
    );
    wrap(
      request.session,
      'save',
      checked(() => login.beforeRenewedSave().then(() => true)),
    );
  }
  function afterReload(): void {
    if (request.session !== session) watchSession(request, login);
  }

  wrap(session, 'save', checked(maySave));
  wrap(session, 'regenerate', checked(beforeRenewal, afterRenewal));
  wrap(
    session,
    'reload',
    checked(async () => true, afterReload),
  );
  wrap(session, 'destroy', (call, ...input) => (login.onDestroy(), call(...input)));
}
