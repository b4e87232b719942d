import { Injectable, type ExecutionContext } from '@nestjs/common';
import { WebauthnError } from '../../core/src/index.js';
import {
  outcomeOf,
  type CeremonyResult,
  type HttpRequest,
  type Refusal,
} from '../../server/src/internal.js';
import { exchangeOf } from './guarding.js';
import { WebauthnAuthGuard } from './webauthn-auth.guard.js';

const outcomes = new WeakMap<HttpRequest, CeremonyResult | Refusal>();

/**
 * The guard of the generated login route. It lets a refusal through as well, because the route
 * does nothing but answer with the success or the failure handler.
 */
@Injectable()
export class LoginRouteGuard extends WebauthnAuthGuard {
  override handleRequest<User>(
    error: unknown,
    user: User,
    info: unknown,
    context: ExecutionContext,
  ): User {
    const { request } = exchangeOf(context);
    outcomes.set(request, outcomeOf(error, info));
    // A failed attempt leaves whoever was logged in as they were.
    return user || (request.user as User);
  }
}

/** What the guard found: returns a login's result, and throws its refusal. */
export async function loginOutcome(request: HttpRequest): Promise<CeremonyResult> {
  const outcome = outcomes.get(request) ?? new WebauthnError('not_authenticated');
  if (outcome instanceof WebauthnError) throw outcome;
  return outcome;
}
