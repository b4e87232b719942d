import { WebauthnError } from '../../../core/src/internal.js';
import type { HttpRequest } from '../contracts/exchange.js';

// A guard of the app's may run after ours, and seat another user. The faces ask here before the
// route runs, so that it never acts for one account on the strength of another's passkey.

interface Prover {
  /** What stood at `req.user` when it was last known to be them. */
  user: unknown;
  isReplaced(): Promise<boolean>;
}

const provers = new WeakMap<HttpRequest, Prover>();

const REPLACED =
  "A guard that ran after the module's has put another user at req.user than the one whose passkey was checked. " +
  "Have both read the same login. To stand in for a user, change req.user in the route's handler.";

/** Notes that a proof has let this request in. The first prover stays the one. */
export function holdToProver(request: HttpRequest, isReplaced: Prover['isReplaced']): void {
  if (!provers.has(request)) provers.set(request, { user: request.user, isReplaced });
}

/** A passkey login proves its own user. */
export function releaseProver(request: HttpRequest): void {
  provers.delete(request);
}

/** Rejects if someone else has taken the prover's place. Almost always, there is nothing to wait for. */
export function checkProver(request: HttpRequest): Promise<void> | undefined {
  const prover = provers.get(request);
  const user = prover && request.user;
  if (!user || user === prover.user) return undefined;
  return prover.isReplaced().then((isReplaced) => {
    if (isReplaced) throw new WebauthnError('not_authenticated', REPLACED);
    prover.user = user;
  });
}
