import {
  Inject,
  Injectable,
  UseGuards,
  type CanActivate,
  type ExecutionContext,
} from '@nestjs/common';
import { enforceConfirmation } from '../../server/src/internal.js';
import { exchangeOf, guarding } from './guarding.js';
import { RUNTIME, type RuntimeSource } from './runtime.token.js';

@Injectable()
class ConfirmationGuard implements CanActivate {
  constructor(@Inject(RUNTIME) private readonly runtime: RuntimeSource) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const runtime = await this.runtime();
    const exchange = exchangeOf(context);
    return guarding(exchange, enforceConfirmation(runtime, exchange));
  }
}

/**
 * Runs the route only for a request that the user has confirmed with a passkey. The first request
 * gets 403 `confirmation_required` and options; its repeat carries the assertion, and runs once.
 */
export function ConfirmWithPasskey(): MethodDecorator {
  return UseGuards(ConfirmationGuard);
}
