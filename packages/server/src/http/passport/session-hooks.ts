import passport from 'passport';
import { WebauthnError, isObject, messageOf, quote } from '../../../../core/src/internal.js';
import type { HttpRequest } from '../../contracts/exchange.js';
import { toRefusal } from '../../flows/refusals.js';
import { guardLateWrites } from '../../identity/late-writes.js';
import { writeRecord } from '../../identity/login-record.js';
import { SessionLogins } from '../../identity/session-logins.js';
import { assertSession, hasPassportUser, passportUserOf } from '../../identity/session.js';
import { skipRepeatedWrite } from '../../identity/single-write.js';
import { appOf, type Finish } from './apps.js';
import { keepAsTables } from './hash-tables.js';

// Passport has no hook for a login, a logout or a restored session. All its instances share these
// three methods, so wrapping them reaches every strategy, and an app's own `new Passport()` too.

interface Restorer {
  authenticate: (this: Restorer, request: HttpRequest, options?: unknown) => void;
  pass: () => void;
  error: (error: unknown) => void;
}

interface Manager {
  logIn: (this: Manager, request: HttpRequest, user: unknown, ...rest: unknown[]) => void;
  logOut: (this: Manager, request: HttpRequest, ...rest: unknown[]) => void;
  _serializeUser: (user: unknown, request: HttpRequest, done: Finish) => void;
}

interface Instance {
  _sm: Manager;
  _strategies: { session: Restorer };
}

function sessionsOf(request: HttpRequest): SessionLogins | null {
  const logins = appOf(request)?.runtime.logins;
  return logins instanceof SessionLogins && isObject(request.session) ? logins : null;
}

function isLogout(request: HttpRequest): boolean {
  const logout = appOf(request)?.runtime.endpoints.find(({ kind }) => kind === 'logout');
  const [path = ''] = (request.url ?? '').split('?');
  return (
    !!logout?.path && request.method === (logout.method ?? 'POST') && path.endsWith(logout.path)
  );
}

/** An outage leaves the request without a user. Only a logout outlasts any other failure. */
function onFailure(request: HttpRequest, error: unknown): boolean {
  const isOutage = error instanceof WebauthnError && error.code === 'store_unavailable';
  if (!isOutage && !isLogout(request)) return false;
  const refusal = toRefusal(
    isOutage ? error : new WebauthnError('store_unavailable', quote(messageOf(error))),
  );
  appOf(request)?.runtime.logger.error(`A session restored no user: ${refusal.message}`);
  sessionsOf(request)?.noteOutage(request, refusal);
  return true;
}

function wrapRestorer(restorer: Restorer): void {
  const { authenticate } = restorer;
  restorer.authenticate = function (request, options) {
    keepAsTables(request);
    const sessions = sessionsOf(request);
    if (sessions) guardLateWrites(request);
    if (!sessions || !hasPassportUser(request)) return authenticate.call(this, request, options);
    const { pass, error } = this;
    const fail = (cause: unknown): void => (onFailure(request, cause) ? pass() : error(cause));
    this.error = fail;
    this.pass = () => void sessions.follow(request).then(pass, fail);
    sessions
      .admit(request)
      .then((isAdmitted) => (isAdmitted ? authenticate.call(this, request, options) : pass()))
      .catch(fail);
  };
}

function wrapManager(manager: Manager): void {
  const { logIn, logOut } = manager;
  manager.logIn = function (request, user, ...rest) {
    const sessions = sessionsOf(request);
    if (!sessions) return logIn.call(this, request, user, ...rest);
    const { session } = request;
    const before = JSON.stringify(passportUserOf(request));
    // Passport serializes between renewing a session and saving it, so the record costs no save.
    const _serializeUser: Manager['_serializeUser'] = (_user, _request, done) =>
      this._serializeUser(user, request, (error, stored) => {
        if (error) return done(error);
        sessions
          .stamp(request, user, JSON.stringify(stored) === before)
          .then((record) => {
            assertSession(request);
            request.session.passport ??= { user: stored };
            // `keepSessionInfo` lays the old session over the new one.
            for (const holder of [request, { session }]) writeRecord(holder, record);
            skipRepeatedWrite(request);
            done(null, stored);
          })
          .catch(done);
      });
    logIn.call({ ...this, _serializeUser }, request, user, ...rest);
  };
  manager.logOut = function (request, ...rest) {
    sessionsOf(request)?.end(request);
    logOut.call(this, request, ...rest);
  };
}

let isInstalled = false;

/** Has every session login stamped when it is made, checked when it is restored, and ended for good. */
export function installSessionHooks(): void {
  if (isInstalled) return;
  isInstalled = true;
  // A new instance, since an app may have replaced the default one's session strategy.
  const { _sm, _strategies } = new passport.Passport() as unknown as Instance;
  wrapManager(Object.getPrototypeOf(_sm) as Manager);
  wrapRestorer(Object.getPrototypeOf(_strategies.session) as Restorer);
}
