import { MODULE_PATH } from '@nestjs/common/constants.js';
import type { ModulesContainer } from '@nestjs/core';
import { isObject } from '../../core/src/internal.js';

/** One of the app's classes, as the checks at boot see it. */
export interface DeclaredClass {
  type: object & { name: string };
  /** Its methods, inherited ones too. */
  methods: object[];
}

export interface DeclaredController extends DeclaredClass {
  /** The class of the module that declares it. */
  module: object;
  /** Where `RouterModule` has put that module. */
  modulePath: string;
}

function methodsOf(prototype: unknown): object[] {
  if (typeof prototype !== 'object' || prototype === null || prototype === Object.prototype)
    return [];
  const own = Object.values(Object.getOwnPropertyDescriptors(prototype))
    .map(({ value }): unknown => value)
    .filter((value) => typeof value === 'function');
  return [...own, ...methodsOf(Object.getPrototypeOf(prototype))];
}

function modulePathOf(module: object, { applicationId }: ModulesContainer): string {
  const path: unknown =
    Reflect.getMetadata(MODULE_PATH + applicationId, module) ??
    Reflect.getMetadata(MODULE_PATH, module);
  return typeof path === 'string' ? path : '';
}

export function controllersIn(modules: ModulesContainer): DeclaredController[] {
  return [...modules.values()].flatMap(({ metatype: module, controllers }) =>
    [...controllers.values()].flatMap(({ metatype: type }) =>
      type
        ? [
            {
              type,
              module,
              modulePath: modulePathOf(module, modules),
              methods: methodsOf(type.prototype),
            },
          ]
        : [],
    ),
  );
}

function classOf(instance: unknown): unknown {
  const prototype: unknown = isObject(instance) && Object.getPrototypeOf(instance);
  return isObject(prototype) ? prototype.constructor : undefined;
}

/** The classes of the app's providers, among them its resolvers and gateways. */
export function providersIn(modules: ModulesContainer): DeclaredClass[] {
  const types = [...modules.values()]
    .flatMap(({ providers }) => [...providers.values()])
    // Until a factory has run, only its token can tell what it makes.
    .flatMap(({ metatype, token, instance }) => [metatype, token, classOf(instance)])
    .filter((type) => typeof type === 'function');
  return [...new Set(types)].map((type) => ({ type, methods: methodsOf(type.prototype) }));
}
