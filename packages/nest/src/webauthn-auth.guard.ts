import {
  Injectable,
  mixin,
  type CanActivate,
  type ExecutionContext,
  type Type,
} from '@nestjs/common';
import { AuthGuard } from '@nestjs/passport';
import { WebauthnError } from '../../core/src/index.js';
import { outcomeOf, type StrategyOptions } from '../../server/src/internal.js';
import { exchangeOf, refuse } from './guarding.js';

/** What `WebauthnAuthGuard.for` takes. */
export type WebauthnAuthGuardOptions = Omit<StrategyOptions, 'response'>;

/**
 * Logs in with the assertion in the request, through the `webauthn` Passport strategy. After it,
 * `request.user` is the user and `request.authInfo` the `CeremonyResult`.
 */
@Injectable()
export class WebauthnAuthGuard extends AuthGuard('webauthn') {
  protected readonly settings: WebauthnAuthGuardOptions = {};

  /** A guard for the ceremonies of a request controller. */
  static for(settings: WebauthnAuthGuardOptions): Type<CanActivate> {
    return mixin(
      class extends WebauthnAuthGuard {
        protected override readonly settings = settings;
      },
    );
  }

  override getAuthenticateOptions(context: ExecutionContext): StrategyOptions {
    return { ...this.settings, response: exchangeOf(context).response };
  }

  override handleRequest<User>(
    error: unknown,
    user: User,
    info: unknown,
    context: ExecutionContext,
  ): User {
    const outcome = outcomeOf(error, info);
    if (!(outcome instanceof WebauthnError)) return user;
    throw refuse(error instanceof WebauthnError ? error : outcome, exchangeOf(context).response);
  }
}
