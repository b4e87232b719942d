import { WebauthnError } from '../../../core/src/internal.js';
import type { HttpRequest } from '../contracts/exchange.js';
import { rawOf, seatUser } from './seat.js';

// A guard of the app's may run after ours, and seat another user. That may be an admin's stand-in,
// or a second login. Either way, what has passed for one user must not add to another's passkey.

/** What holds a request to its prover: a check that has passed, or a token that the app has read. */
export type Hold = 'guard' | 'token';

interface Prover {
  hold: Hold;
  /** What was last known to be them. */
  user: unknown;
  isAnother(user: unknown): Promise<boolean>;
  /** Takes back what the other user has gained by this request. */
  undo(): Promise<void>;
  /** Whom we have taken off the request since, for whom the app's guards may have passed. */
  unseated?: unknown[];
  /** For good, since a sibling field's guards may have passed for the other user meanwhile. */
  wasReplaced?: true;
}

/** The id of the first user for whom any check has passed. */
const grantees = new WeakMap<object, string>();
/** The first user for whom a proof has. */
const provers = new WeakMap<object, Prover>();

const REPLACED =
  "A guard that ran after the module's has put another user at req.user, or in the call's context, than the one whose passkey was checked. " +
  "Have both read the same login. To stand in for a user, change req.user in the route's handler.";

export function noteGrantee(request: HttpRequest, userId: string): void {
  const raw = rawOf(request);
  if (!grantees.has(raw)) grantees.set(raw, userId);
}

/** Whether the request has got this far as someone else. */
export function followsAnother(request: HttpRequest, userId: string): boolean {
  return (grantees.get(rawOf(request)) ?? userId) !== userId;
}

export function holdToProver(request: HttpRequest, prover: Prover): void {
  const raw = rawOf(request);
  const first = provers.get(raw);
  if (!first) provers.set(raw, prover);
  else if (prover.hold === 'guard') first.hold = 'guard';
}

/** A passkey login proves its own user. */
export function releaseProver(request: HttpRequest): void {
  grantees.delete(rawOf(request));
  provers.delete(rawOf(request));
}

/** Middleware may read the token at every request, for its templates. That must not bar a change of account. */
export function releaseTokenHold(request: HttpRequest): void {
  const prover = provers.get(rawOf(request));
  if (prover?.hold === 'token' && !prover.wasReplaced) provers.delete(rawOf(request));
}

/** Takes the user off a request, and keeps them for the comparison with its prover. */
export function unseat(request: HttpRequest): void {
  const raw = rawOf(request);
  const prover = provers.get(raw);
  if (prover) prover.unseated = [...new Set(prover.unseated).add(raw.user).add(request.user)];
  seatUser(request, undefined);
}

async function compare(request: HttpRequest, prover: Prover, users: unknown[]): Promise<void> {
  for (const user of users) {
    if (await prover.isAnother(user)) {
      prover.wasReplaced = true;
      await prover.undo();
      // The other fields of a GraphQL operation go on, with this request.
      request.user &&= prover.user;
    } else {
      prover.user = user;
      prover.unseated = prover.unseated?.filter((one) => one !== user);
    }
  }
  if (prover.wasReplaced) throw new WebauthnError('not_authenticated', REPLACED);
}

/**
 * Rejects if someone else has taken the prover's place. The faces ask before a route runs.
 * `elsewhere` holds the users that the app has seated in other places than the request.
 */
export function checkProver(
  request: HttpRequest,
  elsewhere: unknown[] = [],
): Promise<void> | undefined {
  const raw = rawOf(request);
  const prover = provers.get(raw);
  if (!prover) return undefined;
  const seated = raw === request ? [request.user] : [raw.user, request.user];
  const unknown = [...(prover.unseated ?? []), ...seated, ...elsewhere].filter(
    (user) => user && user !== prover.user,
  );
  return unknown.length > 0 || prover.wasReplaced ? compare(request, prover, unknown) : undefined;
}
