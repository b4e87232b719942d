import { isObject } from '../../../core/src/internal.js';
import type { HttpRequest } from '../contracts/exchange.js';
import type { SessionWord } from './app-tokens.js';
import { isId } from './guard-users.js';
import type { LoginRecord } from './login-record.js';
import { hasPassportUser } from './session.js';

// What the token resolver has said of a session's login so far.

export function isVouched({ state }: LoginRecord): boolean {
  return state === 'resolved' || state === 'presented';
}

export function wasVouched(record: LoginRecord): boolean {
  return isVouched(record) || record.state === 'lapsed';
}

export function actingUserOf({ standIn, userId }: LoginRecord): string | null {
  return standIn ?? userId;
}

/** Whether the app's own members of a session hold this id, at any depth. */
export function holdsId(session: unknown, id: string | null): boolean {
  const own = { ...(isObject(session) && session), cookie: null, passport: null, webauthn: null };
  let isHeld = false;
  JSON.stringify(own, (_, value: unknown) => {
    isHeld ||= isId(value) && String(value) === id;
    return value;
  });
  return isHeld;
}

/** Whether a logout has taken the user out of the session. A resolver also misses one who is suspended. */
export function hasLeft(
  record: LoginRecord,
  alone: SessionWord['alone'],
  session: unknown,
): boolean {
  if (record.state !== 'resolved' || alone !== null) return false;
  return ![record.userId, actingUserOf(record)].some((id) => holdsId(session, id));
}

/** Returns a test of whether this request has since taken its user out of a cookie's session. */
export function watchForLeaving(
  request: HttpRequest,
  record: LoginRecord,
): (now: LoginRecord) => boolean {
  if ('sessionStore' in request) return () => false;
  const [hadPassportUser, hadId] = [
    hasPassportUser(request),
    holdsId(request.session, actingUserOf(record)),
  ];
  return (now) =>
    isVouched(now) && (hadId || now.state === 'resolved')
      ? !holdsId(request.session, actingUserOf(now))
      : hadPassportUser && !hasPassportUser(request);
}
