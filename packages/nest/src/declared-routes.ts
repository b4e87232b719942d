import { RequestMethod } from '@nestjs/common';
import { METHOD_METADATA, PATH_METADATA } from '@nestjs/common/constants.js';
import type { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { isObject } from '../../core/src/internal.js';
import type { DeclaredController } from './controllers.js';
import { declaredVersion, versionSegments } from './mount.js';
import { joinPaths } from './route-pattern.js';

/** The patterns that Nest joins to make a route. */
export interface DeclaredRoute {
  prefix: string;
  version: string;
  path: string;
  /** Marks GraphQL's socket at a path of its own. */
  isSocket?: true;
  /** What a GraphQL endpoint serves, once Nest has built it. */
  schema?: unknown;
}

type Placed = Pick<DeclaredController, 'type' | 'modulePath'>;

const pathsOn = (holder: object): string[] =>
  [(Reflect.getMetadata(PATH_METADATA, holder) as unknown) ?? ''].flat().map(String);

/** The HTTP method of a handler, if it is one. */
export function methodOf(handler: object): string | undefined {
  return RequestMethod[Reflect.getMetadata(METHOD_METADATA, handler) as number];
}

/** A handler's paths, with neither the global prefix nor a version. */
export function ownPathsOf({ type, modulePath }: Placed, handler: object): string[] {
  return pathsOn(type).flatMap((base) =>
    pathsOn(handler).map((end) => joinPaths(modulePath, base, end) || '/'),
  );
}

/** Each route that Nest may have made for a handler. The router's own pattern tells which it did. */
export function declaredRoutesOf(
  config: ApplicationConfig,
  controller: Placed,
  handler: object,
): DeclaredRoute[] {
  const prefixes = new Set([joinPaths(config.getGlobalPrefix()), '']);
  const versions = [...versionSegments(config, declaredVersion(controller.type, handler)), ''];
  return [...prefixes].flatMap((prefix) =>
    versions.flatMap((version) =>
      ownPathsOf(controller, handler).map((path) => ({
        prefix,
        version: joinPaths(version),
        path,
      })),
    ),
  );
}

function pathsIn(options: unknown): string[] {
  return isObject(options) && typeof options.path === 'string' ? [options.path] : [];
}

/** The options of each `GraphQLModule`. */
export function graphqlOptionsIn(modules: ModulesContainer): Record<string, unknown>[] {
  return [...modules.values()]
    .map(({ providers }): unknown => providers.get('GqlModuleOptions')?.instance)
    .filter(isObject);
}

function schemaOf(modules: ModulesContainer, options: object): unknown {
  const host: unknown = [...modules.values()]
    .filter(({ providers }) => providers.get('GqlModuleOptions')?.instance === options)
    .flatMap(({ providers }) => [...providers.values()])
    .find(({ name }) => name === 'GraphQLSchemaHost')?.instance;
  try {
    return isObject(host) ? host.schema : undefined;
  } catch {
    // It throws until the schema is built, and for good in a gateway.
    return undefined;
  }
}

/** Where the app serves GraphQL, over HTTP and over WebSockets. */
export function graphqlRoutesIn(
  modules: ModulesContainer,
  config: ApplicationConfig,
): DeclaredRoute[] {
  return graphqlOptionsIn(modules).flatMap((options) => {
    const prefix = options.useGlobalPrefix ? joinPaths(config.getGlobalPrefix()) : '';
    const [path = '/graphql'] = pathsIn(options);
    const sockets = isObject(options.subscriptions) ? Object.values(options.subscriptions) : [];
    const http = { prefix, version: '', path: joinPaths(path), schema: schemaOf(modules, options) };
    // Some drivers put the prefix before a socket's path, and some do not.
    const bySocket = [...new Set([prefix, ''])].flatMap((before) =>
      sockets
        .flatMap((one) => [one, isObject(one) && isObject(one.server) && one.server.options])
        .flatMap(pathsIn)
        .map((one) => ({ ...http, prefix: before, path: joinPaths(one), isSocket: true as const })),
    );
    return [http, ...bySocket];
  });
}

/** Where a gateway takes its handshakes. Without a path of its own, `ws` uses the root. */
export function gatewayRouteOf(gateway: object, byDefault = '/socket.io'): DeclaredRoute {
  const [path = byDefault] = pathsIn(Reflect.getMetadata('websockets:gateway_options', gateway));
  return { prefix: '', version: '', path: joinPaths(path) };
}
