import type { ErrorRequestHandler, RequestHandler, Router } from 'express';
import { configurationError } from '../../core/src/internal.js';
import {
  EventBus,
  UserEntityRepository,
  WebauthnService,
  checkAttributeNames,
  checkEntrance,
  checkFormLogin,
  createRuntime,
  enforceConfirmation,
  installPassport,
  type Attribute,
  type LoginRouteOptions,
} from '../../server/src/internal.js';
import { checkBetweenLayers } from './layers.js';
import { authenticate, errorHandler, guarding } from './middleware.js';
import {
  checkPrefix,
  consoleLogger,
  resolveSlots,
  type ExpressWebauthnOptions,
} from './options.js';
import { isMountedIn, routerFor } from './router.js';

/** The passkey parts of one Express app. */
export interface Webauthn {
  /** The configured routes and `accessControl`. Mount it after Passport, before the app's routes. */
  router: Router;
  /** Admits a request only if all the attributes hold. */
  isGranted(this: void, ...attributes: [Attribute, ...Attribute[]]): RequestHandler;
  /** Admits only a request that the user has confirmed with a passkey. It follows the body parser. */
  confirmWithPasskey(this: void): RequestHandler;
  /**
   * Logs in with the assertion in the request's body or `_assertion` field. After it,
   * `request.user` is the user and `request.authInfo` the result.
   */
  authenticate(this: void, options?: LoginRouteOptions): RequestHandler;
  /** Gives the standard reply to a `WebauthnError` from anywhere in the app. Mount it last. */
  errorHandler: ErrorRequestHandler;
  /** Every flow, for the app's own routes. */
  service: WebauthnService;
  /** Finds the WebAuthn identity of the app's users. */
  users: UserEntityRepository;
  /** Stops the background work, and withdraws from Passport. */
  close(this: void): void;
}

/**
 * Sets up passkeys for an Express app, and registers the `webauthn` Passport strategy.
 *
 * @example
 * const webauthn = createWebauthn({
 *   relyingParty: { id: 'localhost', name: 'Example', origins: ['http://localhost:3000'] },
 *   firewall: { registration: { enabled: true } },
 * });
 * app.use(webauthn.router);
 */
export function createWebauthn(given: ExpressWebauthnOptions): Webauthn {
  const { prefix = '', logger = consoleLogger, ...options } = given;
  checkPrefix(prefix);
  if ('decorators' in options) throw configurationError('decorators', 'they are for Nest.');
  if ('nestPipeline' in options) throw configurationError('nestPipeline', 'it is for Nest.');
  const events = new EventBus(logger);
  const runtime = createRuntime(options, { slots: resolveSlots(options), events, logger });
  const router = routerFor(runtime, prefix);
  const withdraw = installPassport({ runtime, serves: (app) => isMountedIn(app, router) });
  checkBetweenLayers();
  runtime.start();

  return {
    router,
    isGranted(...attributes) {
      if (attributes.length === 0) throw configurationError('isGranted()', 'list an attribute.');
      checkAttributeNames(runtime.voters, 'isGranted()', attributes);
      return guarding(runtime, ({ request }) =>
        runtime.gate.enforceAttributes(request, attributes),
      );
    },
    confirmWithPasskey: () =>
      guarding(runtime, (exchange) => enforceConfirmation(runtime, exchange)),
    authenticate(route = {}) {
      checkFormLogin(route);
      checkEntrance(runtime, route);
      return authenticate(runtime, route);
    },
    errorHandler: errorHandler(runtime),
    service: new WebauthnService(() => runtime, events),
    users: new UserEntityRepository(() => runtime.entities),
    close() {
      withdraw();
      runtime.stop();
    },
  };
}
