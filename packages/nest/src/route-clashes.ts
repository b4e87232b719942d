import { RequestMethod } from '@nestjs/common';
import {
  HOST_METADATA,
  METHOD_METADATA,
  MODULE_PATH,
  PATH_METADATA,
  VERSION_METADATA,
} from '@nestjs/common/constants.js';
import { routesOf, signatureOf, type Runtime } from '../../server/src/internal.js';
import type { DeclaredController } from './controllers.js';
import { isGenerated } from './generated.controller.js';

const pathsOn = (holder: object): string[] =>
  [Reflect.getMetadata(PATH_METADATA, holder) as unknown].flat().map(String);

/** A host, a version or `RouterModule` may keep a route apart from ours on the same path. */
function isSetApart(holder: object): boolean {
  const keys: unknown[] = Reflect.getMetadataKeys(holder);
  return (
    [HOST_METADATA, VERSION_METADATA].some((key) => Reflect.getMetadata(key, holder)) ||
    keys.some((key) => typeof key === 'string' && key.startsWith(MODULE_PATH))
  );
}

function signaturesOf({ type, module, methods }: DeclaredController): string[] {
  if (isGenerated(type) || isSetApart(type) || isSetApart(module)) return [];
  return methods.flatMap((handler) => {
    const method = RequestMethod[Reflect.getMetadata(METHOD_METADATA, handler) as number];
    if (!method || isSetApart(handler)) return [];
    const paths = pathsOn(type).flatMap((base) => pathsOn(handler).map((end) => `/${base}/${end}`));
    return paths.map((path) => signatureOf({ method, path: path.replace(/\/+/g, '/') }));
  });
}

/** On Express, the first of two routes on one path hides the other without a word. */
export function warnOfClashes(runtime: Runtime, controllers: DeclaredController[]): void {
  const ours = new Map(routesOf(runtime.endpoints).map((route) => [signatureOf(route), route]));
  for (const controller of controllers) {
    for (const signature of signaturesOf(controller)) {
      const route = ours.get(signature);
      if (!route) continue;
      runtime.logger.warn(
        `${route.method} ${route.path} is a route of both ${controller.type.name} and ` +
          `${route.endpoint.key}, so one hides the other. Give one of them another path, or turn it off.`,
      );
    }
  }
}
