import type { ModulesContainer } from '@nestjs/core';

/** One of the app's controllers, as the checks at boot see it. */
export interface DeclaredController {
  type: object & { name: string };
  /** The class of the module that declares it. */
  module: object;
  /** Its methods, inherited ones too. */
  methods: object[];
}

function methodsOf(prototype: unknown): object[] {
  if (typeof prototype !== 'object' || prototype === null) return [];
  const own = Object.values(Object.getOwnPropertyDescriptors(prototype))
    .map(({ value }): unknown => value)
    .filter((value) => typeof value === 'function');
  return [...own, ...methodsOf(Object.getPrototypeOf(prototype))];
}

export function controllersIn(modules: ModulesContainer): DeclaredController[] {
  return [...modules.values()].flatMap(({ metatype: module, controllers }) =>
    [...controllers.values()].flatMap(({ metatype: type }) =>
      type ? [{ type, module, methods: methodsOf(type.prototype) }] : [],
    ),
  );
}
