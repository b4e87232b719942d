import { WebauthnError, isObject, messageOf, publicError } from '../../../core/src/internal.js';
import type { HttpRequest } from '../contracts/exchange.js';
import { withDeadline } from '../store/deadline.js';

export type Done = (error?: unknown) => void;

/** A session of `express-session` or `@fastify/session`. */
export interface Session extends Record<string, unknown> {
  save(done?: Done): unknown;
  regenerate(done: Done): unknown;
}

/** A request that the session middleware has seen. */
export interface SessionRequest extends HttpRequest {
  session: Session;
}

/** A request that Passport has seen. */
export interface PassportRequest extends HttpRequest {
  logIn(user: unknown, done: Done): unknown;
  logOut(done: Done): unknown;
}

export const hasPassport = (request: HttpRequest): request is PassportRequest => 'logIn' in request;

export function passportUserOf({ session }: Pick<HttpRequest, 'session'>): unknown {
  return isObject(session) && isObject(session.passport) ? session.passport.user : undefined;
}

export function hasPassportUser(request: Pick<HttpRequest, 'session'>): boolean {
  const user = passportUserOf(request);
  return !!user || user === 0;
}

const missing = (mend: string): WebauthnError =>
  publicError('configuration_invalid', `Passkey login needs ${mend}`);

export function assertSession(request: HttpRequest): asserts request is SessionRequest {
  if (isObject(request.session) && typeof request.session.regenerate === 'function') return;
  throw missing(
    'a session middleware. Add app.use(session({ ... })) from express-session, and after it ' +
      'app.use(passport.session()); or set firewall.stateless.',
  );
}

export function assertPassport(request: HttpRequest): void {
  if (!hasPassport(request)) {
    throw missing('Passport. Add app.use(passport.session()) after the session middleware.');
  }
  if ('_userProperty' in request && (request._userProperty || 'user') !== 'user') {
    throw missing('the user at req.user. Remove userProperty from passport.initialize().');
  }
}

export function sessionIdOf(request: HttpRequest): unknown {
  if ('sessionID' in request) return request.sessionID;
  return isObject(request.session) ? request.session.sessionId : undefined;
}

/** Both middlewares skip a session without an ID. */
function hideId(request: HttpRequest): void {
  const session = isObject(request.session) ? request.session : {};
  if (!('sessionID' in request)) {
    Reflect.defineProperty(session, 'encryptedSessionId', { value: undefined });
    return;
  }
  request.sessionID = undefined;
  // A renewal would have the store destroy the ID `undefined`, which some read as every session.
  const value = (done: Done): void => done(new Error('The session store has failed.'));
  Reflect.defineProperty(session, 'regenerate', { value, configurable: true });
}

/**
 * After a failed write, keeps the middleware from sending the cookie of a refused login, and from
 * holding the reply back to ask the store again. If the store answers late, Passport goes on with
 * the session, so it must stay, and one that replaces it is abandoned too.
 */
export function abandonSession(request: HttpRequest): void {
  let { session } = request;
  const set = (renewed: HttpRequest['session']): void => {
    session = renewed;
    hideId(request);
  };
  Reflect.defineProperty(request, 'session', { configurable: true, get: () => session, set });
  hideId(request);
}

/** Runs a session call that reports by callback, or by promise as `@fastify/passport` does. */
export async function completion(call: (done: Done) => unknown): Promise<void> {
  const failure = await new Promise<unknown>((done) => {
    const returned = call(done);
    if (isObject(returned) && typeof returned.then === 'function') {
      Promise.resolve(returned).then(() => done(null), done);
    }
  });
  if (failure) throw new Error(messageOf(failure), { cause: failure });
}

/** Saves or renews a session under a deadline, and gives it up if that fails. */
export async function writeSession(
  request: HttpRequest,
  timeout: number,
  call: (done: Done) => unknown,
): Promise<void> {
  try {
    await withDeadline('Saving the session', timeout, () => completion(call));
  } catch (error) {
    abandonSession(request);
    throw error;
  }
}

/** Saves before the reply, which the browser may follow with a request at once. */
export function saveSession(request: SessionRequest, timeout: number): Promise<void> {
  return writeSession(request, timeout, (done) => request.session.save(done));
}
