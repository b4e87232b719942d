import {
  Inject,
  Injectable,
  type CanActivate,
  type ExecutionContext,
  type NestInterceptor,
} from '@nestjs/common';
import {
  GUARDS_METADATA,
  INTERCEPTORS_METADATA,
  METHOD_METADATA,
} from '@nestjs/common/constants.js';
import { ModulesContainer } from '@nestjs/core';
import { WebauthnError, isList, isObject } from '../../core/src/internal.js';
import { checkProver, type HttpRequest } from '../../server/src/internal.js';
import { controllersIn, providersIn } from './controllers.js';
import { enhance, enhancersOn } from './enhance.js';
import { logger } from './guarding.js';
import { WEBAUTHN_OPTIONS } from './module-options.js';
import { carrierOf, refusalFor } from './transport.js';

/** What marks a method as a route, a resolver, or the handler of a socket's message. */
const HANDLERS = [METHOD_METADATA, 'graphql:resolver_type', 'websockets:message_mapping'];

function requestOf(context: ExecutionContext): HttpRequest | null {
  if (context.getType() === 'http') return context.getArgByIndex<HttpRequest>(0);
  try {
    return carrierOf(context).request;
  } catch {
    // With no request, no guard of ours has passed.
    return null;
  }
}

function check(context: ExecutionContext): Promise<void> | undefined {
  const request = requestOf(context);
  return (request ? checkProver(request) : undefined)?.catch((error: unknown) => {
    if (!(error instanceof WebauthnError)) throw error;
    logger.warn(`A guard refused a request: ${error.message}`);
    throw refusalFor(context, error);
  });
}

// Several apps may share a class, so what is put on it belongs to none of them.
const GUARD: CanActivate = { canActivate: (context) => check(context)?.then(() => true) ?? true };
const INTERCEPTOR: NestInterceptor = {
  intercept: (context, next) => check(context)?.then(() => next.handle()) ?? next.handle(),
};

/** Returns false if there is no list. An app may take having one to mean that a route guards itself. */
function appendGuard(holder: object): boolean {
  const others = enhancersOn(holder, GUARDS_METADATA).filter((one) => one !== GUARD);
  if (others.length > 0) Reflect.defineMetadata(GUARDS_METADATA, [...others, GUARD], holder);
  return others.length > 0;
}

/** Has `req.user` compared with the prover after all of a handler's guards, before Nest binds them. */
@Injectable()
export class LastGuards {
  constructor(
    @Inject(ModulesContainer) modules: ModulesContainer,
    @Inject(WEBAUTHN_OPTIONS) options: unknown,
  ) {
    const hasRules = isObject(options) && isList(options.accessControl);
    for (const { type, methods } of [...controllersIn(modules), ...providersIn(modules)]) {
      const handlers = methods.filter(
        (one) => one !== type && HANDLERS.some((key) => Reflect.hasMetadata(key, one)),
      );
      const isGuarded = handlers.length > 0 && appendGuard(type);
      for (const handler of handlers) {
        // Only the app's global guards can follow a rule here.
        if (!appendGuard(handler) && !isGuarded && hasRules)
          enhance(handler, INTERCEPTORS_METADATA, INTERCEPTOR);
      }
    }
  }
}
