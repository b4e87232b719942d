import { randomUUID } from 'node:crypto';
import { isObject } from '../../../core/src/internal.js';
import type { HttpRequest } from '../contracts/exchange.js';
import type { ResolvedToken } from '../contracts/token.js';
import { keyOf } from '../store/keys.js';
import type { Accounts } from '../users/accounts.js';
import { UNRESOLVED, type AppTokens } from './app-tokens.js';
import { Ends } from './ends.js';
import { isId } from './guard-users.js';
import {
  newRecord,
  readRecord,
  unrestricted,
  writeRecord,
  type LoginRecord,
  type Restrictions,
} from './login-record.js';
import type { VoidLogin } from './logins.js';
import { watchSession } from './session-watch.js';
import { hasPassportUser, passportUserOf, sessionIdOf } from './session.js';
import type { StandIns } from './stand-ins.js';
import { isStored, storedSession } from './stored-session.js';
import { ENDED, type Validity } from './validity.js';
import {
  actingUserOf,
  hasLeft,
  holdsId,
  isVouched,
  wasVouched,
  watchForLeaving,
} from './vouching.js';

/** Follows the record of a session's login from its first request to its last. */
export class SessionRecords {
  readonly #ends = new Ends();
  /** The requests that have seen the resolver lose their login, and must save that. */
  readonly #closing = new WeakSet<HttpRequest>();
  /** The login that each request has been admitted with, whatever it does to its session later. */
  readonly #held = new WeakMap<HttpRequest, LoginRecord>();
  /** The login that each watched request came with or has made, until it ends that itself. */
  readonly #latest = new WeakMap<HttpRequest, LoginRecord | null>();
  /** The requests whose session came with no record, and got one here. */
  readonly #adopting = new WeakSet<HttpRequest>();
  readonly #arriving = new WeakMap<HttpRequest, LoginRecord>();

  constructor(
    private readonly accounts: Accounts,
    private readonly validity: Validity,
    private readonly tokens: AppTokens | null,
    private readonly standIns: StandIns,
  ) {}

  heldBy(request: HttpRequest): LoginRecord | undefined {
    return this.#held.get(request);
  }

  hasEnded(record: LoginRecord): boolean {
    return this.#ends.has(record);
  }

  /** Gives a record to a login that was made where we could not see it. */
  adopt(request: HttpRequest, restrictions: Restrictions): LoginRecord {
    const sessionId = sessionIdOf(request);
    const isOld = isStored(request);
    // Simultaneous requests must agree on its name. A session that outlives a login gives another.
    const name = isOld && hasPassportUser(request) ? keyOf(String(sessionId)) : undefined;
    const record = {
      ...newRecord(restrictions, null, name),
      sessionId: isOld ? sessionId : undefined,
    };
    this.#adopting.add(request);
    writeRecord(request, record);
    return record;
  }

  /** Notes that the request acts in this login, and keeps it from outlasting the login's end. */
  hold(request: HttpRequest, record: LoginRecord): void {
    this.#held.set(request, record);
    // A record that the app has copied into a new session has no proof, and must learn its place.
    const sessionId = sessionIdOf(request);
    if (record.sessionId !== sessionId && isStored(request))
      writeRecord(request, { ...record, token: null, sessionId });
    this.watch(request);
  }

  /** Follows what the request does to its session, also if its login does not count here. */
  watch(request: HttpRequest, { isNew = false } = {}): void {
    const record = this.#held.get(request) ?? readRecord(request);
    if (!record || (this.#latest.has(request) && !isNew)) return;
    this.#latest.set(request, record);
    const user = JSON.stringify(passportUserOf(request));
    const isLeft = watchForLeaving(request, record);
    watchSession(request, {
      isNew,
      loaded: this.#adopting.has(request) ? undefined : record,
      hasEnded: () => {
        const current = this.#closing.has(request) ? readRecord(request) : record;
        return !!current && this.hasEnded(current);
      },
      // Under a name of its own, so that it takes no renewal of the same login with it.
      onEnded: () =>
        void (
          this.#held.has(request) &&
          this.#held.set(request, { ...newRecord(record), state: 'ended' })
        ),
      onDestroy: () => this.end(request),
      beforeSave: () => this.followResolver(request),
      beforeCookie: () => {
        this.#restore(request, record, isNew);
        // It is too late to ask the resolver, which the next request does. That may never come.
        const kept = !isNew && this.#latest.get(request) === record && readRecord(request);
        if (kept && !this.hasEnded(kept) && isLeft(kept))
          writeRecord(request, this.#ends.outdate(kept));
      },
      beforeRenewedSave: () => this.#carryOver(request, record, user),
    });
  }

  /** Announces the passkey login that the next `stamp` is for. */
  expect(request: HttpRequest, record: LoginRecord | null): void {
    if (record) this.#arriving.set(request, record);
    else this.#arriving.delete(request);
  }

  /** Writes the record of a login into its renewed session. `isAgain`: that session held this user. */
  async stamp(request: HttpRequest, user: unknown, isAgain: boolean): Promise<LoginRecord> {
    const record =
      this.#arriving.get(request) ?? (await this.#recordOfAppLogin(request, user, isAgain));
    this.#arriving.delete(request);
    record.sessionId = sessionIdOf(request);
    // A renewal ends the copies of a stored session. Those of a cookie would outlast the next logout.
    const before = readRecord(request) ?? this.#held.get(request);
    if (record.sessionId === undefined && before && before.id !== record.id) this.end(request);
    // The session may keep its data, and with it the user whose ties have just been dropped.
    if (before && before.id !== record.id && wasVouched(before))
      record.displaced = actingUserOf(before) ?? undefined;
    writeRecord(request, record);
    this.#held.set(request, record);
    return record;
  }

  /** Ends the session's login for good, wherever this process meets it again. */
  end(request: HttpRequest): void {
    const held = this.#held.get(request);
    // The app may log the user in again at once. That is a new login, under the old restrictions.
    if (held && !this.hasEnded(held)) this.#held.set(request, newRecord(held));
    const record = readRecord(request) ?? held;
    if (record) this.#ends.add(record);
    if (this.#latest.has(request)) this.#latest.set(request, null);
    writeRecord(request, null);
  }

  /**
   * Once the resolver has vouched for a session's login, the app's own logout ends it too, even if
   * that only deletes a member of the session. Says why the login does not count now, if it does not.
   */
  async followResolver(request: HttpRequest): Promise<VoidLogin | null> {
    if (!this.tokens) return null;
    const record = readRecord(request);
    // A session without an ID lives in its cookie. One with a new ID is not worth a record yet.
    const lasts =
      isStored(request) || (isObject(request.session) && sessionIdOf(request) === undefined);
    if (record ? this.hasEnded(record) : !lasts) return null;
    const { alone, answer } = await this.tokens.wordOf(request, request.session);
    const isLoggedOut = !!record && hasLeft(record, alone, request.session);
    if (!isLoggedOut && answer && answer !== 'failed')
      return this.#vouch(request, record, answer, answer === alone);
    if (!record || !isVouched(record)) return null;
    if (!isLoggedOut && answer === 'failed') return UNRESOLVED;
    // Passport's user, whom the passkey login set, would come back with no record.
    if (isObject(request.session)) delete request.session.passport;
    this.#closing.add(request);
    if (isLoggedOut) this.end(request);
    else this.#lapse(request, record);
    return ENDED;
  }

  /** Whether the login of a request that lives on, as a socket's handshake does, has left the store. */
  async isOver(request: HttpRequest): Promise<boolean> {
    if (!isStored(request)) return false;
    const [hadUser, had] = [
      hasPassportUser(request),
      (await this.tokens?.userIn(request, request.session)) ?? null,
    ];
    if (!request.user && had === null) return false;
    const session = await storedSession(request, sessionIdOf(request));
    if (!session || (hadUser && !hasPassportUser({ session }))) return true;
    return had !== null && had !== (await this.tokens?.userIn(request, session));
  }

  #lapse(request: HttpRequest, before: LoginRecord): void {
    const record: LoginRecord = { ...this.#ends.outdate(before), state: 'lapsed' };
    writeRecord(request, record);
    if (this.#held.has(request)) this.#held.set(request, record);
  }

  async #vouch(
    request: HttpRequest,
    known: LoginRecord | null,
    answer: ResolvedToken,
    isAlone: boolean,
  ): Promise<VoidLogin | null> {
    const userId = String(answer.userId);
    const tenant = answer.rpId ?? (await this.validity.tenantOf(request));
    const record =
      known ?? (tenant === null ? null : this.adopt(request, unrestricted(userId, tenant)));
    if (!record) return null;
    if (userId !== record.userId) {
      if (userId === record.displaced && !wasVouched(record)) {
        this.#ends.add(record);
        return ENDED;
      }
      if (isAlone || (await this.tokens?.needsSession(request, userId)))
        this.standIns.note(request, userId);
    }
    if (userId === actingUserOf(record)) {
      const state = isAlone && holdsId(request.session, userId) ? 'resolved' : 'presented';
      if (record.state !== state) writeRecord(request, { ...record, state });
    } else if (wasVouched(record)) {
      // An admin may stand in for a user. That drops the proof, and stays tied to the admin's passkey.
      writeRecord(request, { ...record, stamp: randomUUID(), token: null, standIn: userId });
    }
    return null;
  }

  /** Puts the record back into a cookie's session that the app has replaced. Only a login's own reply keeps its proof. */
  #restore(request: HttpRequest, record: LoginRecord, isNew: boolean): void {
    if (readRecord(request) || this.#latest.get(request) !== record) return;
    const state = this.hasEnded(record) ? 'ended' : record.state;
    writeRecord(request, isNew ? record : { ...record, state, stamp: randomUUID(), token: null });
  }

  /** What is left of a login in a renewed session that has no user of Passport's. */
  async #leftOf(request: HttpRequest, held: LoginRecord): Promise<LoginRecord | null> {
    if (!this.tokens) return null;
    const { alone, answer } = await this.tokens.wordOf(request, request.session);
    if (hasLeft(held, alone, request.session)) return null;
    if (!answer || answer === 'failed')
      return wasVouched(held) || held.token ? { ...held, state: 'lapsed' } : null;
    const userId = String(answer.userId);
    const isSame = userId === held.userId || userId === actingUserOf(held);
    return isSame || this.standIns.actsFor(request, userId) ? held : null;
  }

  /** An app that renews the session itself may copy its user, and leave the record behind. */
  async #carryOver(request: HttpRequest, record: LoginRecord, user: string): Promise<void> {
    const [held = record, sessionId] = [this.#held.get(request), sessionIdOf(request)];
    const copy = readRecord(request);
    if (copy?.sessionId === sessionId) return;
    let carried: LoginRecord | null = null;
    if (hasPassportUser(request)) {
      const kept = passportUserOf(request);
      // A stand-in may return to their own account.
      const keptId = isId(kept) ? String(kept) : this.accounts.idOf(kept);
      const isSame =
        copy?.id === held.id ||
        JSON.stringify(kept) === user ||
        (keptId !== null && keptId === held.userId);
      carried = isSame ? held : { ...newRecord(unrestricted(null, held.rpId)), state: held.state };
    } else if (this.#held.has(request) || !this.hasEnded(record)) {
      carried = await this.#leftOf(request, held);
    }
    if (carried) writeRecord(request, { ...carried, stamp: randomUUID(), token: null, sessionId });
  }

  /** A password cannot be told from `req.logIn(req.user)`, so one user's login keeps its restrictions. */
  async #recordOfAppLogin(
    request: HttpRequest,
    user: unknown,
    isAgain: boolean,
  ): Promise<LoginRecord> {
    const described = this.accounts.idOf(user);
    // The user may have come by one of the app's tokens, and not by this session.
    const carried = await this.tokens?.restrictionsFor(request, described);
    const userId = described ?? carried?.userId ?? null;
    const held = this.#held.get(request);
    const isAnother =
      !held ||
      (!isAgain &&
        userId !== null &&
        userId !== (held.userId ?? userId) &&
        !this.standIns.actsFor(request, userId));
    if (isAnother)
      return newRecord(carried ?? unrestricted(userId, await this.validity.tenantOf(request)));
    const tie = held.passkey ? null : carried;
    const state = this.hasEnded(held) ? 'ended' : held.state;
    return {
      ...held,
      userId: held.userId ?? userId,
      ...tie,
      stamp: randomUUID(),
      state,
      token: null,
    };
  }
}
