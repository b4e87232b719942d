import { UseGuards } from '@nestjs/common';
import { configurationError } from '../../core/src/internal.js';
import { checkAttributeNames, type Attribute, type Runtime } from '../../server/src/internal.js';
import type { DeclaredController } from './controllers.js';
import { ATTRIBUTES, IsGrantedGuard, attributesOn } from './is-granted.guard.js';

/**
 * Admits a request only if all the attributes hold. Those of the class and the method add up.
 *
 * @example
 * @IsGranted('ROLE_ADMIN', 'IS_USER_VERIFIED')
 */
export function IsGranted(
  ...attributes: [Attribute, ...Attribute[]]
): ClassDecorator & MethodDecorator {
  if (attributes.length === 0) throw configurationError('@IsGranted()', 'list an attribute.');
  return (target: object, name?: string | symbol, descriptor?: PropertyDescriptor): void => {
    const method: unknown = descriptor?.value;
    const holder = typeof method === 'function' ? method : target;
    Reflect.defineMetadata(ATTRIBUTES, [...attributesOn(holder), ...attributes], holder);
    Reflect.apply(UseGuards(IsGrantedGuard), undefined, [target, name, descriptor]);
  };
}

/** Finds misspelt attributes on a controller at boot, not at the first request. */
export function checkDecoratedAttributes(
  { voters }: Runtime,
  { type, methods }: DeclaredController,
): void {
  for (const holder of [type, ...methods]) {
    checkAttributeNames(voters, `@IsGranted() in ${type.name}`, attributesOn(holder));
  }
}
