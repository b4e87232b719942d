import { Inject, Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { GUARDS_METADATA, METHOD_METADATA } from '@nestjs/common/constants.js';
import { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { WebauthnError } from '../../core/src/internal.js';
import { controllersIn, providersIn } from './controllers.js';
import { enhancersOn } from './enhance.js';
import { logger } from './guarding.js';
import { checkSeats, refusalFor, requestOf } from './transport.js';

/** What marks a method as a route, a resolver, or the handler of a socket's message. */
const HANDLERS = [
  METHOD_METADATA,
  'graphql:resolver_type',
  'graphql:resolve_property',
  'graphql:resolve_reference',
  'websockets:message_mapping',
];

// Several apps may share a class, so what is put on it belongs to none of them.
const GUARD: CanActivate = {
  canActivate(context) {
    // With no request, no guard of ours has passed.
    const request = requestOf(context);
    const checking = request && checkSeats(context, request);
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

/** Makes no list where there is none, since an app may take one to mean that a route guards itself. */
function appendTo(holder: object): void {
  const others = enhancersOn(holder, GUARDS_METADATA).filter((one) => one !== GUARD);
  if (others.length > 0) Reflect.defineMetadata(GUARDS_METADATA, [...others, GUARD], holder);
}

/** The app may add global guards until Nest binds the routes, and request-scoped ones run after the rest. */
function appendToGlobal(config: ApplicationConfig): void {
  const [plain, scoped] = [
    config.getGlobalGuards.bind(config),
    config.getGlobalRequestGuards.bind(config),
  ];
  config.getGlobalGuards = () => [...plain(), GUARD];
  config.getGlobalRequestGuards = () => {
    const last = scoped().at(-1);
    if (!last) return [];
    const ours = Object.create(last) as typeof last;
    ours.getInstanceByContextId = () => ({ instance: GUARD });
    return [...scoped(), ours];
  };
}

/** Has `req.user` compared with the prover after all of a handler's guards, before Nest binds them. */
@Injectable()
export class LastGuards {
  constructor(
    @Inject(ModulesContainer) modules: ModulesContainer,
    @Inject(ApplicationConfig) private readonly config: ApplicationConfig,
  ) {
    appendToGlobal(config);
    for (const { type, methods } of [...controllersIn(modules), ...providersIn(modules)]) {
      const handlers = methods.filter(
        (one) => one !== type && HANDLERS.some((key) => Reflect.hasMetadata(key, one)),
      );
      if (handlers.length > 0) [type, ...handlers].forEach(appendTo);
    }
  }

  /** The guards that run for this call, less the one that compares. */
  guardsOf(context: ExecutionContext): unknown[] {
    return [
      ...this.config.getGlobalGuards(),
      ...this.config.getGlobalRequestGuards(),
      ...enhancersOn(context.getClass(), GUARDS_METADATA),
      ...enhancersOn(context.getHandler(), GUARDS_METADATA),
    ].filter((one) => one !== GUARD);
  }
}
