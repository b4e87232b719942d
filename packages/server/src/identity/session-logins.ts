import { WebauthnError } from '../../../core/src/internal.js';
import type { Exchange, HttpRequest } from '../contracts/exchange.js';
import { addCookie } from '../contracts/headers.js';
import type { Logger } from '../contracts/logger.js';
import type { WebauthnToken } from '../contracts/token.js';
import type { Account } from '../contracts/user-provider.js';
import { withDeadline } from '../store/deadline.js';
import type { Tenants } from '../tenants/tenants.js';
import type { Accounts } from '../users/accounts.js';
import type { AppTokens } from './app-tokens.js';
import { isFresh, markFresh } from './fresh-users.js';
import { isHandshake, reloadUser } from './handshake.js';
import { guardLateWrites } from './late-writes.js';
import {
  newRecord,
  readRecord,
  restrictionsOf,
  supersede,
  unrestricted,
  type LoginRecord,
} from './login-record.js';
import type { Claim, Logins, Notes, VoidLogin } from './logins.js';
import { changeNotes, notesOf } from './notes.js';
import { scopeOf, type ProofCookie } from './proof-cookie.js';
import { releaseProver, releaseTokenHold, unseat } from './prover.js';
import { untilAnswered } from './provisional.js';
import { seatUser } from './seat.js';
import { readClaim, withRecord } from './session-claim.js';
import type { SessionRecords } from './session-records.js';
import {
  assertPassport,
  assertSession,
  hasPassport,
  hasPassportUser,
  saveSession,
  writeSession,
} from './session.js';
import type { StandIns } from './stand-ins.js';
import { discardSession, emptySession, isStored } from './stored-session.js';
import { warnOfUnsentCookie } from './unsent-cookie.js';
import { ENDED, FOREIGN, type Validity } from './validity.js';

/** Keeps a login in the app's session, through Passport where the app has it. */
export class SessionLogins implements Logins {
  readonly isStateless = false;
  /** Why a request's session restored nobody: its login is void, or could not be checked. */
  readonly #faults = new WeakMap<HttpRequest, VoidLogin | WebauthnError>();
  readonly #proved = new WeakMap<HttpRequest, WebauthnToken>();
  #hasMetForeign = false;

  constructor(
    private readonly parts: {
      accounts: Accounts;
      tenants: Tenants;
      records: SessionRecords;
      validity: Validity;
      proofs: ProofCookie;
      standIns: StandIns;
      tokens: AppTokens | null;
      timeout: number;
      logger: Logger;
    },
  ) {}

  checkSupport(request: HttpRequest): void {
    assertSession(request);
    if (!this.parts.tokens || hasPassport(request)) assertPassport(request);
  }

  /** Asked before Passport restores a session's user. Returns whether it may. */
  async admit(request: HttpRequest): Promise<boolean> {
    const { records, validity } = this.parts;
    records.watch(request);
    const here = await validity.tenantOf(request);
    const record = readRecord(request) ?? records.adopt(request, unrestricted(null, here));
    const fault = records.hasEnded(record) ? ENDED : await validity.faultOf(record, here);
    if (fault) await this.#turnAway(request, fault);
    else records.hold(request, record);
    return !fault;
  }

  /** Told once Passport has restored a session's user. */
  async follow(request: HttpRequest): Promise<void> {
    const { accounts, standIns } = this.parts;
    if (request.user) standIns.note(request, accounts.idOf(request.user));
    await this.#followApp(request);
    // A connection learns now, if it can, whether the provider knows its user.
    if (isHandshake(request) && !isFresh(request))
      await reloadUser(request, this.parts).catch(() => {});
  }

  /** The request goes on with no user, and whatever needs one gets this error. */
  noteOutage(request: HttpRequest, error: WebauthnError): void {
    request.user = undefined;
    this.#faults.set(request, error);
  }

  /** Called for a login by any strategy, between the session's renewal and its save. */
  async stamp(request: HttpRequest, user: unknown, isAgain = false): Promise<LoginRecord> {
    this.#forget(request);
    releaseTokenHold(request);
    return this.parts.records.stamp(request, user, isAgain);
  }

  /** Called for a logout by any route, before the session is saved. */
  end(request: HttpRequest): void {
    this.#forget(request);
    this.parts.records.end(request);
  }

  seesOriginOf(request: HttpRequest, userId: string): boolean {
    if (this.parts.tokens) return true;
    return hasPassportUser(request) && readRecord(request)?.userId === userId;
  }

  faultOf(request: HttpRequest): VoidLogin | WebauthnError | undefined {
    return this.#faults.get(request);
  }

  async read(request: HttpRequest): Promise<Claim | VoidLogin | null> {
    if (!this.#faults.has(request)) await this.#followApp(request);
    const fault = this.#faults.get(request);
    if (fault instanceof WebauthnError) throw fault;
    if (fault) return fault;
    const claim = await readClaim(request, this.parts);
    if (claim?.kind !== 'claim') return claim;

    const record = await this.#recordFor(request, claim);
    if (record && this.parts.records.hasEnded(record)) {
      await this.disown(request, ENDED);
      return ENDED;
    }
    const known = withRecord(request, claim, record);
    const here = await this.parts.validity.tenantOf(request);
    const scope = scopeOf(request, here, claim.account.id, known.restrictions);
    const stepUp =
      this.#proved.get(request) ?? (scope && (await this.parts.proofs.read(request, scope)));
    return stepUp ? { ...known, token: stepUp } : known;
  }

  async refresh(request: HttpRequest): Promise<void> {
    const { records, timeout } = this.parts;
    if (this.#faults.get(request) instanceof WebauthnError) return;
    const isOver = await withDeadline('Reading the session', timeout, () =>
      records.isOver(request),
    );
    if (isOver || !(await reloadUser(request, this.parts))) this.#setAside(request, ENDED);
  }

  async logIn(
    { request, response }: Exchange,
    { user }: Account,
    token: WebauthnToken,
  ): Promise<void> {
    const { records } = this.parts;
    assertSession(request);
    const record = newRecord(restrictionsOf(token), token);
    records.expect(request, record);
    try {
      await writeSession(request, this.parts.timeout, (done) =>
        hasPassport(request) ? request.logIn(user, done) : request.session.regenerate(done),
      );
      if (readRecord(request)?.id !== record.id) {
        await this.stamp(request, user);
        await saveSession(request, this.parts.timeout);
      }
    } finally {
      records.expect(request, null);
    }
    releaseProver(request);
    seatUser(request, user);
    markFresh(request, user);
    warnOfUnsentCookie({ request, response }, this.parts.logger);
    const undo = (): void => {
      this.parts.logger.log(
        'A login was undone by an error. To keep one, answer with a success or a redirect.',
      );
      this.end(request);
      discardSession(request);
      request.user = undefined;
    };
    // A handler may renew the session, or with `cookie-session` replace it.
    records.watch(request, { isNew: true });
    untilAnswered({ request, response }, { undo });
  }

  async watch(request: HttpRequest): Promise<void> {
    guardLateWrites(request);
    // An outage must not break a route that needs no login. Whatever needs one asks again.
    await this.#followApp(request).catch(() => {});
    const { records, validity } = this.parts;
    const record = records.heldBy(request) ? null : readRecord(request);
    const fault =
      record &&
      (records.hasEnded(record) ? ENDED : await validity.faultOf(record, null).catch(() => null));
    if (fault) await this.#turnAway(request, fault);
    this.#hold(request);
    records.watch(request);
  }

  async prove({ request, response }: Exchange, token: WebauthnToken): Promise<void> {
    const { records, proofs } = this.parts;
    assertSession(request);
    // A login that is not Passport's needs something to tie the proof to, which ends with it.
    if (!readRecord(request)) {
      records.adopt(request, unrestricted(token.userId, token.rpId));
      await this.watch(request);
      await saveSession(request, this.parts.timeout);
    }
    const scope = scopeOf(request, await this.parts.validity.tenantOf(request), token.userId, null);
    const cookie = scope && (await proofs.write(request, scope, token));
    this.#proved.set(request, token);
    const restore = supersede(request, token);
    untilAnswered(
      { request, response },
      {
        keep: () => cookie && addCookie(response, cookie),
        undo: () => (this.#proved.delete(request), restore()),
      },
    );
  }

  async disown(request: HttpRequest, fault: VoidLogin): Promise<void> {
    unseat(request);
    // A foreign session is spared, because it is still good at its own tenant.
    if (fault === ENDED) await this.logOut(request);
    this.#setAside(request, fault);
  }

  async logOut(request: HttpRequest): Promise<void> {
    assertSession(request);
    this.end(request);
    // The app's own login is somewhere in there, and `cookie-session` cannot renew.
    if (this.parts.tokens) emptySession(request);
    await writeSession(request, this.parts.timeout, (done) =>
      hasPassport(request) ? request.logOut(done) : request.session.regenerate(done),
    );
  }

  readNotes(request: HttpRequest): Notes {
    return notesOf(request);
  }

  async writeNotes(request: HttpRequest, changed: Notes): Promise<void> {
    assertSession(request);
    changeNotes(request, changed);
    await saveSession(request, this.parts.timeout);
  }

  /** Takes the user off a request whose login the app has ended, or whose stand-in it has disabled. */
  async #followApp(request: HttpRequest): Promise<void> {
    const fault = await this.parts.records.followResolver(request);
    if (fault) this.#setAside(request, fault);
    else if (await this.parts.standIns.isDisabled(request)) await this.#turnAway(request, ENDED);
  }

  async #recordFor(
    request: HttpRequest,
    { account, restrictions }: Claim,
  ): Promise<LoginRecord | null> {
    const { records, tenants, validity } = this.parts;
    let record = readRecord(request);
    // A login that names no tenant belongs to the one that sees it first.
    if (!record && !restrictions && tenants.all.length > 1 && isStored(request)) {
      record = records.adopt(request, unrestricted(account.id, await validity.tenantOf(request)));
    }
    this.#hold(request);
    // The app may have renewed the session, and left the record behind.
    return record ?? (hasPassportUser(request) ? (records.heldBy(request) ?? null) : null);
  }

  #hold(request: HttpRequest): void {
    const [{ records }, record] = [this.parts, readRecord(request)];
    if (record && !records.heldBy(request) && !this.#faults.has(request))
      records.hold(request, record);
  }

  /** A route that only reads `req.user` has no guard to say why there is none. */
  #turnAway(request: HttpRequest, fault: VoidLogin): Promise<void> {
    // A foreign session is kept, and so comes back with every request.
    const level = fault === FOREIGN && this.#hasMetForeign ? 'debug' : 'warn';
    this.#hasMetForeign ||= fault === FOREIGN;
    this.parts.logger[level](`A session restored no user: ${fault.why}`);
    return this.disown(request, fault);
  }

  #setAside(request: HttpRequest, fault: VoidLogin): void {
    unseat(request);
    this.#faults.set(request, fault);
  }

  #forget(request: HttpRequest): void {
    this.#faults.delete(request);
    this.#proved.delete(request);
    changeNotes(request, null);
  }
}
