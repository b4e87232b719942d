import { randomUUID } from 'node:crypto';
import { isObject } from '../../../core/src/internal.js';
import type { HttpRequest } from '../contracts/exchange.js';
import { isToken, type WebauthnToken } from '../contracts/token.js';
import { keyOf } from '../store/keys.js';

/** What ties a login down. It can only refuse, so nothing that happens to the proof touches it. */
export interface Restrictions {
  /** `null` if the user provider cannot describe whom the app has logged in. */
  userId: string | null;
  /** `null` for a login at a host that is no tenant. */
  rpId: string | null;
  /** The key of the passkey that made the login; `null` if it was made another way. */
  passkey: string | null;
  /** A time at which that passkey was in use. */
  since: number;
}

/** What a session remembers of its login, whichever strategy made it. */
export interface LoginRecord extends Restrictions {
  /** Names the login until it ends, also when the app logs its user in again. */
  id: string;
  /** New at every `logIn`. The proof of a step-up is tied to it. */
  stamp: string;
  /**
   * The token resolver has vouched for it, and so can end it: `resolved` by the user's id in the
   * session alone, or `presented` in any other way. `lapsed`: it has stopped, which need not
   * last, so the ties stay.
   */
  state: 'open' | 'resolved' | 'presented' | 'lapsed' | 'ended';
  /** How often it has lapsed. */
  lapses?: number;
  /** Whom the resolver named before this login replaced theirs, and must not go on naming. */
  displaced?: string;
  /** Whom the resolver has named since, in the place of `userId`. */
  standIn?: string;
  /** What the login itself proved. It counts only in the session that has `sessionId`. */
  token: WebauthnToken | null;
  sessionId?: unknown;
}

/** What a set of passkey facts says of the login that it belongs to. */
export function restrictionsOf(token: WebauthnToken): Restrictions {
  const { userId, rpId, loginCredentialKey: passkey, issuedAt: since } = token;
  return { userId, rpId, passkey, since };
}

export function unrestricted(userId: string | null, rpId: string | null): Restrictions {
  return { userId, rpId, passkey: null, since: Date.now() };
}

export function newRecord(
  { userId, rpId, passkey, since }: Restrictions,
  token: WebauthnToken | null = null,
  id: string = randomUUID(),
): LoginRecord {
  return { userId, rpId, passkey, since, id, stamp: id, state: 'open', token };
}

/** Whether `other` is still the login `one`. Simultaneous first requests of the app's own password login each give it a name. */
export function isSameLogin(one: LoginRecord, other: LoginRecord | null): boolean {
  if (other?.state === 'lapsed' && other.stamp !== one.stamp) return false;
  if (one.id === other?.id) return true;
  return one.passkey === null && other?.passkey === null && one.userId === other.userId;
}

const isTextOrNull = (value: unknown): boolean => value === null || typeof value === 'string';

function isRecord(value: unknown): value is LoginRecord {
  return (
    isObject(value) &&
    [value.id, value.stamp, value.state].every((text) => typeof text === 'string') &&
    [value.userId, value.rpId, value.passkey].every(isTextOrNull) &&
    typeof value.since === 'number'
  );
}

/** The session's record. One that cannot be read has ended, since its restrictions are unknown. */
export function readRecord({ session }: { session?: unknown }): LoginRecord | null {
  const { webauthn, passport } = isObject(session) ? session : {};
  const kept = webauthn === undefined && isObject(passport) ? passport.webauthn : webauthn;
  if (kept === undefined) return null;
  if (isRecord(kept)) return kept;
  const { token, sessionId } = isObject(kept) ? kept : {};
  if (!isToken(token)) return { ...newRecord(unrestricted(null, null)), state: 'ended' };
  // Version 0.1.0 kept the passkey facts alone. Every request must give them the same name.
  const id = keyOf(JSON.stringify([sessionId, token]));
  return { ...newRecord(restrictionsOf(token), token, id), sessionId };
}

const recorded = new WeakSet<object>();

/** Whether this copy of a session got its record from us, and not from the session store. */
export const isRecordedHere = (session: object): boolean => recorded.has(session);

/** The one place where a session's record changes. */
export function writeRecord(
  { session }: Pick<HttpRequest, 'session'>,
  record: LoginRecord | null,
): void {
  if (!isObject(session)) return;
  recorded.add(session);
  if (record) session.webauthn = record;
  else delete session.webauthn;
  // An app that renews a session copies Passport's member alone, so the restrictions go there too.
  if (!isObject(session.passport)) return;
  if (record) session.passport.webauthn = { ...record, token: null };
  else delete session.passport.webauthn;
}

/**
 * A step-up with another passkey takes the place of what the login proved. If that stayed, a client
 * could get it back by dropping the step-up's cookie. Returns how to undo it.
 */
export function supersede(request: HttpRequest, stepUp: WebauthnToken): () => void {
  const record = readRecord(request);
  if (!record?.token || record.token.credentialKey === stepUp.credentialKey) return () => {};
  const lesser = { ...record, token: { ...record.token, userVerified: false, deviceBound: false } };
  writeRecord(request, lesser);
  // The handler may have logged out.
  return () => readRecord(request) === lesser && writeRecord(request, record);
}
