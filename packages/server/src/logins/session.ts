import { WebauthnError, isObject, messageOf, publicError } from '../../../core/src/internal.js';
import type { HttpRequest } from '../http/exchange.js';

export type Done = (error?: unknown) => void;

/** A session of `express-session` or `@fastify/session`. */
export interface Session extends Record<string, unknown> {
  save(done?: Done): unknown;
}

/** A request that the session middleware and Passport have both seen. */
export interface PassportRequest extends HttpRequest {
  session: Session;
  sessionID?: string;
  logIn(user: unknown, done: Done): unknown;
  logOut(done: Done): unknown;
}

export function assertSession(request: HttpRequest): asserts request is PassportRequest {
  const missing = (mend: string): WebauthnError =>
    publicError('configuration_invalid', `Passkey login needs ${mend}`);
  if (!isObject(request.session) || typeof request.session.regenerate !== 'function') {
    throw missing(
      'a session middleware. Add app.use(session({ ... })) from express-session, and after it ' +
        'app.use(passport.session()); or set firewall.stateless.',
    );
  }
  if (!('logIn' in request)) {
    throw missing('Passport. Add app.use(passport.session()) after the session middleware.');
  }
}

export function sessionIdOf(request: HttpRequest): unknown {
  if ('sessionID' in request) return request.sessionID;
  return isObject(request.session) ? request.session.sessionId : undefined;
}

/**
 * After a failed write, keeps the middleware from sending the cookie of a refused login, and from
 * holding the reply back to ask the store again. Both middlewares skip a session without an ID.
 * The object must stay: Passport uses it if the store answers late.
 */
export function abandonSession(request: HttpRequest): void {
  if ('sessionID' in request) request.sessionID = undefined;
  else if (isObject(request.session)) {
    Reflect.defineProperty(request.session, 'encryptedSessionId', { value: undefined });
  }
}

/** A session's content. The middleware moves the cookie's expiry itself, and its length drifts. */
function contentOf({ cookie, ...data }: Session): string {
  if (!isObject(cookie)) return JSON.stringify(data);
  const { originalMaxAge, httpOnly, secure, sameSite, domain, path, partitioned, priority } =
    cookie;
  const seconds = typeof originalMaxAge === 'number' && Math.round(originalMaxAge / 1000);
  return JSON.stringify([
    data,
    seconds,
    httpOnly,
    secure,
    sameSite,
    domain,
    path,
    partitioned,
    priority,
  ]);
}

/**
 * `express-session` does not notice that a renewed session has been saved, and holds the reply back
 * to save it again. After this call, it reaches the store only if the session has changed since.
 */
export function markSaved(request: PassportRequest): void {
  if (!('sessionID' in request)) return;
  const { session } = request;
  const save = session.save.bind(session);
  let saved: string | null = contentOf(session);
  const value = (done?: Done): unknown => {
    if (saved !== contentOf(session)) {
      saved = null;
      return save(done);
    }
    done?.();
    return session;
  };
  Reflect.defineProperty(session, 'save', { value, configurable: true, writable: true });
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
