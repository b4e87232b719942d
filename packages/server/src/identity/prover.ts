import { WebauthnError } from '../../../core/src/internal.js';
import type { HttpRequest } from '../contracts/exchange.js';

// A guard of the app's may run after ours, and seat another user. That may be an admin's stand-in,
// or a second login. Either way, what has passed for one user must not add to another's passkey.

interface Prover {
  /** What stood at `req.user` when it was last known to be them. */
  user: unknown;
  isReplaced(): Promise<boolean>;
}

/** The id of the first user for whom any check has passed. */
const grantees = new WeakMap<HttpRequest, string>();
/** The first user for whom a proof has. */
const provers = new WeakMap<HttpRequest, Prover>();

const REPLACED =
  "A guard that ran after the module's has put another user at req.user than the one whose passkey was checked. " +
  "Have both read the same login. To stand in for a user, change req.user in the route's handler.";

export function noteGrantee(request: HttpRequest, userId: string): void {
  if (!grantees.has(request)) grantees.set(request, userId);
}

/** Whether the request has got this far as someone else. */
export function followsAnother(request: HttpRequest, userId: string): boolean {
  return (grantees.get(request) ?? userId) !== userId;
}

export function holdToProver(request: HttpRequest, prover: Prover): void {
  if (!provers.has(request)) provers.set(request, prover);
}

/** A passkey login proves its own user. */
export function releaseProver(request: HttpRequest): void {
  grantees.delete(request);
  provers.delete(request);
}

/** Rejects if someone else has taken the prover's place. The faces ask before a route runs. */
export function checkProver(request: HttpRequest): Promise<void> | undefined {
  const prover = provers.get(request);
  const user = prover && request.user;
  if (!user || user === prover.user) return undefined;
  return prover.isReplaced().then((isReplaced) => {
    if (!isReplaced) return void (prover.user = user);
    // The other fields of a GraphQL operation go on, with this request.
    request.user &&= prover.user;
    throw new WebauthnError('not_authenticated', REPLACED);
  });
}
