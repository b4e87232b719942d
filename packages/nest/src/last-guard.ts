import { Inject, Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { GUARDS_METADATA, METHOD_METADATA } from '@nestjs/common/constants.js';
import { ModulesContainer } from '@nestjs/core';
import { WebauthnError } from '../../core/src/internal.js';
import { checkProver, type HttpRequest } from '../../server/src/internal.js';
import { controllersIn, providersIn } from './controllers.js';
import { enhancersOn } from './enhance.js';
import { logger } from './guarding.js';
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

// Several apps may share a class, so what is put on it belongs to none of them.
const LAST_GUARD: CanActivate = {
  canActivate(context) {
    const request = requestOf(context);
    const checking = request && checkProver(request);
    if (!checking) return true;
    return checking.then(
      () => true,
      (error: unknown) => {
        if (!(error instanceof WebauthnError)) throw error;
        logger.warn(`A guard refused a request: ${error.message}`);
        throw refusalFor(context, error);
      },
    );
  },
};

/** Has `req.user` compared with the prover after all guards: of the guarded handlers, or of `all`. */
export function guardLast(modules: ModulesContainer, which: 'guarded' | 'all'): void {
  for (const { type, methods } of [...controllersIn(modules), ...providersIn(modules)]) {
    const isWanted = which === 'all' || enhancersOn(type, GUARDS_METADATA).length > 0;
    for (const method of methods) {
      if (method === type || !HANDLERS.some((key) => Reflect.hasMetadata(key, method))) continue;
      const others = enhancersOn(method, GUARDS_METADATA).filter((one) => one !== LAST_GUARD);
      if (isWanted || others.length > 0)
        Reflect.defineMetadata(GUARDS_METADATA, [...others, LAST_GUARD], method);
    }
  }
}

/** Prepares the app's guarded handlers, before Nest binds them. */
@Injectable()
export class LastGuards {
  constructor(@Inject(ModulesContainer) modules: ModulesContainer) {
    guardLast(modules, 'guarded');
  }
}
