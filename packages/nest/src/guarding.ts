import {
  ForbiddenException,
  HttpException,
  UnauthorizedException,
  type ExecutionContext,
} from '@nestjs/common';
import { WebauthnError, configurationError } from '../../core/src/internal.js';
import {
  forbidCaching,
  logRefusal,
  toRefusal,
  type Exchange,
  type HttpRequest,
  type HttpResponse,
  type Refusal,
  type Runtime,
} from '../../server/src/internal.js';

export function exchangeOf(context: ExecutionContext): Exchange {
  if (context.getType() !== 'http') {
    throw configurationError(
      'guards',
      `they protect HTTP routes, not "${context.getType()}" ones.`,
    );
  }
  const http = context.switchToHttp();
  return { request: http.getRequest<HttpRequest>(), response: http.getResponse<HttpResponse>() };
}

/** Nest's own classes, so that an app's `@Catch(UnauthorizedException)` sees our refusals too. */
export function toHttpException(refusal: Refusal): HttpException {
  const { status, body } = refusal.toReply();
  const options = { cause: refusal };
  if (status === 401) return new UnauthorizedException(body, options);
  if (status === 403) return new ForbiddenException(body, options);
  return new HttpException(body, status, options);
}

/** Runs a guard's check, and turns its refusal into Nest's exception. */
export async function guarding(
  runtime: Runtime,
  { response }: Exchange,
  check: Promise<unknown>,
): Promise<true> {
  try {
    await check;
    return true;
  } catch (error) {
    if (!(error instanceof WebauthnError)) throw error;
    const refusal = toRefusal(error);
    if (refusal.status >= 500) logRefusal(runtime, 'A guard', refusal);
    forbidCaching(response);
    throw toHttpException(refusal);
  }
}
