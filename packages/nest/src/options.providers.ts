import type { Provider } from '@nestjs/common';
import { configurationError } from '../../core/src/internal.js';
import { ROUTE_KEYS, type WebauthnSettings } from '../../server/src/internal.js';
import {
  WEBAUTHN_OPTIONS,
  type WebauthnModuleAsyncOptions,
  type WebauthnOptionsFactory,
} from './module-options.js';

type Source = Pick<
  WebauthnModuleAsyncOptions,
  'useFactory' | 'inject' | 'useClass' | 'useExisting'
>;

function merge(fixed: object, made: WebauthnSettings): object {
  const routeKey = Object.keys(made ?? {}).find((key) => ROUTE_KEYS.includes(key));
  if (routeKey) {
    const mend = 'Nest mounts routes before a factory runs. Move it out, beside useFactory.';
    throw configurationError(routeKey, mend);
  }
  const given = Object.entries(made ?? {}).filter(([, value]) => value !== undefined);
  return { ...fixed, ...Object.fromEntries(given) };
}

/** The providers that lay a factory's settings over the fixed options of `forRootAsync`. */
export function asyncOptionsProviders(source: Source, fixed: object): Provider[] {
  const { useFactory, inject = [], useClass, useExisting } = source;
  const factoryToken = useClass ?? useExisting;
  if ([useFactory, useClass, useExisting].filter(Boolean).length === 1) {
    if (useFactory) {
      const make = async (...input: unknown[]): Promise<object> =>
        merge(fixed, await useFactory(...input));
      return [{ provide: WEBAUTHN_OPTIONS, inject, useFactory: make }];
    }
    if (factoryToken) {
      const make = async (factory: WebauthnOptionsFactory): Promise<object> =>
        merge(fixed, await factory.createWebauthnOptions());
      const options = { provide: WEBAUTHN_OPTIONS, inject: [factoryToken], useFactory: make };
      return useClass ? [useClass, options] : [options];
    }
  }
  throw configurationError(
    'useFactory',
    'give exactly one of useFactory, useClass and useExisting.',
  );
}
