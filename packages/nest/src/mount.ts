import { RequestMethod, VersioningType } from '@nestjs/common';
import { VERSION_METADATA } from '@nestjs/common/constants.js';
import type { ApplicationConfig } from '@nestjs/core';
import type { Mount } from '../../server/src/internal.js';

/** The version or versions that a route declares, on its method or else on its class. */
export function declaredVersion(type: object, handler: object): unknown {
  return (
    Reflect.getMetadata(VERSION_METADATA, handler) ?? Reflect.getMetadata(VERSION_METADATA, type)
  );
}

/** The path segments that stand for these versions, if the app versions its URIs. */
export function versionSegments(config: ApplicationConfig, declared?: unknown): string[] {
  const versioning = config.getVersioning();
  if (versioning?.type !== VersioningType.URI) return [];
  const letter = versioning.prefix === false ? '' : (versioning.prefix ?? 'v');
  return [declared ?? versioning.defaultVersion]
    .flat()
    .filter((version) => typeof version === 'string')
    .map((version) => letter + version);
}

/** Where Nest mounts a route: under the global prefix, unless excluded, and the default version. */
export function mountIn(config: ApplicationConfig): Mount {
  const { exclude = [] } = config.getGlobalPrefixOptions();
  const [version = ''] = versionSegments(config);
  return (method, path) => {
    const isExcluded = exclude.some(
      ({ requestMethod, pathRegex }) =>
        [RequestMethod.ALL, -1, RequestMethod[method]].includes(requestMethod) &&
        pathRegex.test(path),
    );
    return `/${isExcluded ? '' : config.getGlobalPrefix()}/${version}/${path}`.replace(/\/+/g, '/');
  };
}
