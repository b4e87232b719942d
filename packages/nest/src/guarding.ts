import {
  ForbiddenException,
  HttpException,
  Logger,
  UnauthorizedException,
  type ExecutionContext,
} from '@nestjs/common';
import { configurationError, type WebauthnError } from '../../core/src/internal.js';
import {
  forbidCaching,
  labelRefusal,
  refusalInRoute,
  type Exchange,
  type HttpRequest,
  type HttpResponse,
  type Refusal,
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

export const logger = new Logger('Webauthn');

/** Nest's own classes, so that an app's `@Catch(UnauthorizedException)` sees our refusals too. */
export function toHttpException(refusal: Refusal, status = refusal.status): HttpException {
  const { body } = refusal.toReply();
  const options = { cause: refusal };
  const exception =
    status === 401
      ? new UnauthorizedException(body, options)
      : status === 403
        ? new ForbiddenException(body, options)
        : new HttpException(body, status, options);
  // A filter that replies with the message would otherwise say "Http Exception".
  return Object.assign(exception, { message: refusal.publicMessage });
}

/** For a call that the app may make in a route or in a resolver, where GraphQL passes on `extensions`. */
export function toAppException(refusal: Refusal): HttpException {
  return Object.assign(toHttpException(refusal), { extensions: refusal.toReply().body });
}

/** Turns an error that ends one of the app's routes into Nest's exception, which Nest never logs. */
export function refuse(error: WebauthnError, response: HttpResponse): HttpException {
  const refusal = refusalInRoute(logger, error);
  if (!response.headersSent && !response.sent) forbidCaching(response);
  labelRefusal(response, refusal);
  return toHttpException(refusal);
}
