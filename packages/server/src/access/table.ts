import type { Caller } from '../identity/caller.js';
import type { Standing } from './standing.js';

// Who may do what. Every flow passes through here, and none has a policy of its own.

/** What a request asks for. */
export type Operation =
  | 'logIn'
  | 'secondFactor'
  | 'resume'
  | 'logOut'
  | 'verify'
  | 'verifySame'
  | 'confirm'
  | 'search'
  | 'inspect'
  | 'enrol'
  | 'replace'
  | 'issueLink'
  | 'withdraw'
  | 'enable'
  | 'unlock';

/** Whom the request is about, seen from its caller. */
export type Relation = 'nobody' | 'self' | 'other' | 'link';

/** `stepUp` asks for a recent verification, unless the endpoint has `reverify: false`. */
export type Verdict =
  | 'allow'
  | 'stepUp'
  | 'not_authenticated'
  | 'access_denied'
  | 'user_not_found'
  | 'no_credentials'
  | 'link_invalid';

type ByStanding = Record<Standing, Verdict>;
type ByCaller = Record<Caller['kind'], ByStanding>;

/** One operation's part of the table. */
export interface Rules {
  /** Whether it ends with a token for the app to sign: only if it has proved the token's user. */
  handsToken: boolean;
  /** The share of `recentVerificationSeconds` for which a verification is recent here. */
  recentShare?: number;
  /** A relation that is left out is refused. */
  relations: Partial<Record<Relation, ByCaller>>;
}

function row(
  ...[none, weak, protect, suspended, disabled]: [Verdict, Verdict, Verdict, Verdict, Verdict]
): ByStanding {
  return { none, weak, protected: protect, suspended, disabled };
}

const [ALLOW, STEP_UP, OUT, DENIED, GONE] = [
  'allow',
  'stepUp',
  'not_authenticated',
  'access_denied',
  'user_not_found',
] as const;

// prettier-ignore
const ROWS = {
  //               none     weak     protected  suspended         disabled
  allowed:     row(ALLOW,   ALLOW,   ALLOW,     ALLOW,            ALLOW),
  ifActive:    row(ALLOW,   ALLOW,   ALLOW,     ALLOW,            GONE),
  byLink:      row(ALLOW,   ALLOW,   ALLOW,     ALLOW,            'link_invalid'),
  withPasskey: row(ALLOW,   ALLOW,   ALLOW,     'no_credentials', GONE),
  proved:      row(ALLOW,   ALLOW,   ALLOW,     DENIED,           GONE),
  unproved:    row(ALLOW,   ALLOW,   STEP_UP,   DENIED,           GONE),
  denied:      row(DENIED,  DENIED,  DENIED,    DENIED,           GONE),
  out:         row(OUT,     OUT,     OUT,       OUT,              OUT),
};
const { allowed, ifActive, byLink, withPasskey, proved, unproved, denied, out } = ROWS;

/** The rows for a caller who has no login, one who has, and one who is recently verified. */
function callers(stranger: ByStanding, member = stranger, recent = member): ByCaller {
  return {
    anonymous: stranger,
    unrecognised: stranger,
    void: out,
    pending: out,
    loggedIn: member,
    present: member,
    verified: member,
    recent,
  };
}

/** Where the caller's login plays no part. */
function anyone(all: ByStanding): ByCaller {
  return { ...callers(all), void: all, pending: all };
}

/** A stolen session must not be enough to change the passkeys of a user who can verify. */
const ownChange = callers(unproved, unproved, proved);
const enrolment = { self: ownChange, other: callers(ifActive), link: anyone(byLink) };
/** It proves whoever holds the passkey, so it may follow a password. */
const proof = { ...callers(ifActive), pending: ifActive };

// prettier-ignore
export const TABLE: Record<Operation, Rules> = {
  logIn:        { handsToken: true,  relations: { nobody: anyone(allowed) } },
  secondFactor: { handsToken: true,  relations: { nobody: { ...callers(out), pending: allowed } } },
  resume:       { handsToken: true,  relations: { nobody: callers(out, allowed) } },
  logOut:       { handsToken: false, relations: { nobody: anyone(allowed) } },
  verify:       { handsToken: true,  relations: { self: callers(out, withPasskey), other: proof, nobody: proof } },
  verifySame:   { handsToken: true,  relations: { self: callers(out, withPasskey), other: callers(out, denied) } },
  confirm:      { handsToken: false, relations: { self: callers(out, withPasskey), nobody: callers(out) } },
  search:       { handsToken: false, relations: { nobody: { ...callers(out, allowed), unrecognised: allowed } } },
  inspect:      { handsToken: false, relations: { self: callers(ifActive), other: callers(allowed) } },
  enrol:        { handsToken: false, relations: enrolment },
  // A device overwrites the passkey that it replaces, so no step-up can follow the prompt.
  replace:      { handsToken: false, relations: enrolment, recentShare: 0.5 },
  issueLink:    { handsToken: false, relations: { self: ownChange, other: callers(ifActive) } },
  withdraw:     { handsToken: false, relations: { self: ownChange, other: callers(allowed) } },
  enable:       { handsToken: false, relations: { self: ownChange, other: callers(ifActive) } },
  unlock:       { handsToken: false, relations: { self: callers(denied), other: callers(ifActive) } },
};

export function verdictOf(
  operation: Operation,
  caller: Caller['kind'],
  relation: Relation,
  standing: Standing,
): Verdict {
  return TABLE[operation].relations[relation]?.[caller][standing] ?? DENIED;
}
