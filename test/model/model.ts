// What the documents promise, as plain data and functions. It imports nothing from the product.

export const TENANTS = ['a.localhost', 'b.localhost'] as const;

/** Each implies those before it. A caller's level is how many of them hold. */
export const ATTRIBUTES = [
  'IS_AUTHENTICATED_FULLY',
  'IS_USER_PRESENT',
  'IS_USER_VERIFIED',
  'IS_RECENTLY_VERIFIED',
] as const;
export const [OUT, LOGGED_IN, PRESENT, VERIFIED, RECENT] = [0, 1, 2, 3, 4];

export const MINUTE = 60_000;

/** Where a login is kept: in a session store, in the cookie itself, or in the app's token. */
export type Keeping = 'store' | 'cookie' | 'token';

/** Every reason to refuse. The first words name the law, where one is at stake. */
export const WHY = {
  unrecognised: 'Evidence only adds: an unrecognised caller has no proof',
  unresolved: 'Evidence only adds: the resolver has no answer',
  copied: 'Proof belongs to its prover: a copy has no part in a step-up',
  loggedOut: 'An end is final: logged out',
  revoked: 'An end is final: the passkey was withdrawn',
  enabledAgain: 'An end is final: the passkey was withdrawn, and enabled again',
  foreign: 'A login stays at its tenant: made by passkey',
  foreignPassword: 'A login stays at its tenant: made by password',
  suspended: 'Locking down never opens: the account is suspended',
  locked: 'Locking down never opens: an admin disabled the passkey',
  lastWayIn: 'Nobody locks themselves out: it is the last way in',
  refused: 'A refusal is whole: the handler failed',
  checked: 'A refusal is whole: the user checker refused',
  noSignUp: 'the name is taken, or the form takes no sign-ups',
  anonymous: 'nobody is logged in',
  renewed: 'the session was renewed',
  pending: 'the second factor is outstanding',
  notPending: 'no second factor is awaited',
  disabled: 'the account is disabled',
  unproved: 'too little was proved',
  stale: 'the verification is no longer recent',
  unusable: 'the passkey cannot be used here',
  notAdmin: 'the caller is no admin',
  deadLink: 'the link is spent, expired or foreign',
};

/** A reason to refuse, or `null` for what must be allowed. */
export type Refusal = string | null;

export interface Account {
  id: string;
  tenant: string;
  hasPassword: boolean;
  isAdmin: boolean;
  isDisabled: boolean;
}

export interface Passkey {
  account: Account;
  verifies: boolean;
  state: 'enabled' | 'paused' | 'locked' | 'removed';
  withdrawnAt: number;
  /** Absent for the passkeys that a sequence begins with. */
  enrolledAt?: number;
}

export interface Login {
  account: Account;
  passkey: Passkey | null;
  at: number;
  isLoggedOut: boolean;
}

/** What a passkey has shown. */
export interface Facts {
  passkey: Passkey;
  isVerified: boolean;
  at: number;
}

/** One session cookie or token. Its copies share this object. */
export interface Ticket {
  login?: Login;
  facts?: Facts;
  pending?: { account: Account; at: number };
  /** The store has dropped it for a new one. */
  isRenewed?: boolean;
  /** One of its holders has stepped up. */
  isSteppedUp?: boolean;
  /** It stands for the reply of a failed handler. */
  isRefusal?: boolean;
}

export interface Holder {
  ticket: Ticket;
  proof?: { ticket: Ticket; facts: Facts };
}

export interface Link {
  account: Account;
  at: number;
  isSpent: boolean;
  issuer: Account | undefined;
}

const hasStoodSince = ({ withdrawnAt }: Passkey, time: number) => withdrawnAt < time;

export class Model {
  readonly passkeys: Passkey[] = [];
  readonly links: Link[] = [];

  constructor(
    readonly keeping: Keeping,
    readonly accounts: Account[],
  ) {}

  /** Why the holder is not logged in at this tenant. */
  whyOut({ ticket }: Holder, tenant: string): Refusal {
    const { login } = ticket;
    if (!login)
      return ticket.isRefusal ? WHY.refused : ticket.pending ? WHY.pending : WHY.anonymous;
    if (login.isLoggedOut) return WHY.loggedOut;
    if (ticket.isRenewed) return WHY.renewed;
    if (login.passkey && !hasStoodSince(login.passkey, login.at))
      return login.passkey.state === 'enabled' ? WHY.enabledAgain : WHY.revoked;
    if (login.account.tenant !== tenant) return login.passkey ? WHY.foreign : WHY.foreignPassword;
    return login.account.isDisabled ? WHY.disabled : null;
  }

  loginOf(holder: Holder, tenant: string): Login | undefined {
    return this.whyOut(holder, tenant) ? undefined : holder.ticket.login;
  }

  /** The newest facts that the holder shows, as far as their passkey still stands. */
  factsOf({ ticket, proof }: Holder): Facts | undefined {
    const shown = proof?.ticket === ticket ? proof.facts : ticket.facts;
    if (!shown || hasStoodSince(shown.passkey, shown.at)) return shown;
    const passkey = ticket.login?.passkey;
    // The passkey that made the login was touched, whatever has become of the step-up's.
    return passkey ? { ...shown, passkey, isVerified: false } : undefined;
  }

  levelOf(holder: Holder, tenant: string): number {
    if (this.whyOut(holder, tenant)) return OUT;
    const facts = this.factsOf(holder);
    if (!facts?.isVerified) return facts ? PRESENT : LOGGED_IN;
    return Date.now() - facts.at < 5 * MINUTE ? RECENT : VERIFIED;
  }

  whyBelow(level: number, holder: Holder, tenant: string): Refusal {
    const reached = this.levelOf(holder, tenant);
    if (reached >= level) return null;
    if (reached === OUT) return this.whyOut(holder, tenant);
    if (holder.ticket.isSteppedUp && holder.proof?.ticket !== holder.ticket) return WHY.copied;
    return reached === VERIFIED ? WHY.stale : WHY.unproved;
  }

  heldBy(account: Account): Passkey[] {
    return this.passkeys.filter((one) => one.account === account && one.state !== 'removed');
  }

  enabledOf(account: Account): Passkey[] {
    return this.heldBy(account).filter(({ state }) => state === 'enabled');
  }

  isProtected(account: Account): boolean {
    return this.enabledOf(account).some(({ verifies }) => verifies);
  }

  isSuspended(account: Account): boolean {
    const locked = this.heldBy(account).filter(({ state }) => state === 'locked');
    if (locked.length === 0 || this.isProtected(account)) return false;
    return this.enabledOf(account).length === 0 || locked.some(({ verifies }) => verifies);
  }

  whyUnusable({ state, account }: Passkey, tenant: string): Refusal {
    if (state !== 'enabled' || account.tenant !== tenant) return WHY.unusable;
    return account.isDisabled ? WHY.disabled : null;
  }

  /** Why this passkey adds nothing to the holder's login. */
  whyNoStepUp(holder: Holder, passkey: Passkey, tenant: string): Refusal {
    const account = this.loginOf(holder, tenant)?.account;
    if (!account) return this.whyOut(holder, tenant);
    if (this.isSuspended(account)) return WHY.suspended;
    const isTooWeak = !passkey.verifies && this.isProtected(account);
    if (passkey.account !== account || isTooWeak) return WHY.unusable;
    return this.whyUnusable(passkey, tenant);
  }

  /** Why the holder may not change this account's passkeys, at the owner's route or the admin's. */
  whyNoChange(holder: Holder, account: Account, route: 'my' | 'admin'): Refusal {
    const actor = this.loginOf(holder, account.tenant)?.account;
    if (!actor) return this.whyOut(holder, account.tenant);
    if (route === 'admin' && !actor.isAdmin) return WHY.notAdmin;
    if (actor !== account) return route === 'admin' ? null : WHY.unusable;
    if (this.isSuspended(account)) return WHY.suspended;
    return this.isProtected(account) ? this.whyBelow(RECENT, holder, account.tenant) : null;
  }

  /** Whether taking this passkey out of use would shut its user out. */
  isLastWayIn(passkey: Passkey, how: 'disable' | 'remove', isOwner: boolean): boolean {
    const { account } = passkey;
    if (account.isDisabled || passkey.state !== 'enabled') return false;
    if (this.enabledOf(account).length > 1) return false;
    // The second factor turns a password away while only disabled passkeys are left.
    const leavesNone = how === 'remove' && this.heldBy(account).length === 1;
    return !account.hasPassword || (isOwner && !leavesNone);
  }

  /** A password alone may have issued them. */
  endOwnLinks(account: Account): void {
    for (const link of this.links) {
      if (link.account === account && link.issuer === account) link.isSpent = true;
    }
  }

  /** Gives the holder a new cookie or token. Only a store can take the old one from its copies. */
  hand(holder: Holder, ticket: Ticket): void {
    if (this.keeping === 'store') holder.ticket.isRenewed = true;
    holder.ticket = ticket;
  }

  /** A cookie cannot be taken from its copies, so the next login ends the one before. */
  replaceLogin({ ticket: { login } }: Holder): void {
    if (login && this.keeping === 'cookie') login.isLoggedOut = true;
  }

  logIn(holder: Holder, account: Account, passkey: Passkey | null): void {
    const at = Date.now();
    this.replaceLogin(holder);
    const facts = passkey ? { passkey, isVerified: passkey.verifies, at } : undefined;
    this.hand(holder, { login: { account, passkey, at, isLoggedOut: false }, facts });
  }

  /** `req.logIn` keeps the login and drops its facts. An app that signs a token anew copies them. */
  logInAgain(holder: Holder): void {
    const facts = this.keeping === 'token' ? this.factsOf(holder) : undefined;
    this.hand(holder, { login: holder.ticket.login, facts });
  }

  logOut(holder: Holder): void {
    const { login, isRenewed } = holder.ticket;
    if (login && !isRenewed && this.keeping !== 'token') login.isLoggedOut = true;
    this.hand(holder, {});
  }

  stepUp(holder: Holder, passkey: Passkey): void {
    const [{ ticket }, before] = [holder, this.factsOf(holder)];
    // A touch neither undoes a verification nor makes it recent.
    if (!passkey.verifies && before?.isVerified) return;
    const facts = { passkey, isVerified: passkey.verifies, at: Date.now() };
    ticket.isSteppedUp = true;
    if (this.keeping === 'token') return void (holder.ticket = { login: ticket.login, facts });
    // Another passkey takes the place of the login's. A copy of a cookie-session keeps what it had.
    if (ticket.facts && ticket.facts.passkey !== passkey) {
      if (this.keeping === 'cookie') holder.ticket = { ...ticket };
      holder.ticket.facts = { ...ticket.facts, isVerified: false };
    }
    holder.proof = { ticket: holder.ticket, facts };
  }
}
