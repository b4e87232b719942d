import { Module, type DynamicModule, type ModuleMetadata, type Provider } from '@nestjs/common';
import { APP_FILTER, APP_GUARD } from '@nestjs/core';
import {
  UserEntityRepository,
  WebauthnService,
  checkRouteOptions,
  endpointsOf,
  routesOf,
  type RouteOptions,
} from '../../server/src/internal.js';
import { AccessControlGuard } from './access-control.guard.js';
import { Gateways } from './gateways.js';
import { controllerFor } from './generated.controller.js';
import { toAppException } from './guarding.js';
import { LastGuards } from './last-guard.js';
import { Microservices } from './microservices.js';
import {
  WEBAUTHN_OPTIONS,
  type WebauthnModuleAsyncOptions,
  type WebauthnModuleOptions,
} from './module-options.js';
import { asyncOptionsProviders } from './options.providers.js';
import { RefusalFilter } from './refusal.filter.js';
import { RUNTIME } from './runtime.token.js';
import { Serializers } from './serializers.js';
import { SessionWatchGuard } from './session-watch.guard.js';
import { Subscriptions } from './subscriptions.js';
import { WebauthnHost } from './webauthn.host.js';

const ACCESS_CONTROL: Provider = { provide: APP_GUARD, useClass: AccessControlGuard };

function assemble(
  routes: RouteOptions,
  imports: ModuleMetadata['imports'],
  ownProviders: Provider[],
): DynamicModule {
  checkRouteOptions(routes);
  const { firewall } = routes;
  const hasOwnSessions = firewall?.tokenResolver && !firewall.stateless;
  const inject = [WebauthnHost];
  return {
    module: WebauthnModule,
    global: true,
    imports,
    controllers: routesOf(endpointsOf(routes)).map((route) => controllerFor(route, routes)),
    providers: [
      ...ownProviders,
      WebauthnHost,
      Gateways,
      LastGuards,
      Subscriptions,
      Microservices,
      Serializers,
      ...(hasOwnSessions ? [{ provide: APP_GUARD, useClass: SessionWatchGuard }] : []),
      { provide: RUNTIME, inject, useFactory: (host: WebauthnHost) => host.runtime },
      {
        provide: WebauthnService,
        inject,
        useFactory: (host: WebauthnHost) =>
          new WebauthnService(host.runtime, host.events, toAppException),
      },
      {
        provide: UserEntityRepository,
        inject,
        useFactory: (host: WebauthnHost) =>
          new UserEntityRepository(async () => (await host.runtime()).entities),
      },
      { provide: APP_FILTER, useClass: RefusalFilter },
    ],
    exports: [RUNTIME, LastGuards, WebauthnService, UserEntityRepository],
  };
}

/** Adds passkeys to an app: routes, the `webauthn` Passport strategy, and access checks. */
@Module({})
export class WebauthnModule {
  /**
   * Import it once, in the root module.
   *
   * @example
   * WebauthnModule.forRoot({
   *   relyingParty: { id: 'localhost', name: 'Example', origins: ['http://localhost:3000'] },
   *   firewall: { registration: { enabled: true } },
   * });
   */
  static forRoot({ imports, ...options }: WebauthnModuleOptions): DynamicModule {
    const given = { provide: WEBAUTHN_OPTIONS, useFactory: () => options };
    // A global guard costs every route of the app something, so it is there only if needed.
    return assemble(options, imports, options.accessControl ? [given, ACCESS_CONTROL] : [given]);
  }

  /** Takes the settings from a factory. `firewall`, `controllers`, `decorators` and `nestPipeline` stand beside it. */
  static forRootAsync(options: WebauthnModuleAsyncOptions): DynamicModule {
    const { imports, useFactory, inject, useClass, useExisting, ...fixed } = options;
    const source = { useFactory, inject, useClass, useExisting };
    return assemble(fixed, imports, [...asyncOptionsProviders(source, fixed), ACCESS_CONTROL]);
  }
}
