import { GUARDS_METADATA } from '@nestjs/common/constants.js';
import type { ModulesContainer } from '@nestjs/core';
import { configurationError, isList } from '../../core/src/internal.js';
import { checkAttributeNames, type Runtime } from '../../server/src/internal.js';
import { ConfirmationGuard } from './confirm-with-passkey.decorator.js';
import { controllersIn, providersIn, type DeclaredClass } from './controllers.js';
import { takesToken } from './current-token.decorator.js';
import { graphqlOptionsIn } from './declared-routes.js';
import { enhancersOn } from './enhance.js';
import { attributesOn } from './is-granted.guard.js';
import { handlesMessages } from './microservices.js';

const isConfirmed = (method: object): boolean =>
  enhancersOn(method, GUARDS_METADATA).includes(ConfirmationGuard);

const attributesOf = (type: object, method: object): string[] => [
  ...attributesOn(type),
  ...attributesOn(method),
];

const nameOf = ({ name }: DeclaredClass['type'], method: object): string =>
  'name' in method ? `${name}.${String(method.name)}` : name;

/** Whether Nest runs this method's guards only if `fieldResolverEnhancers` lists them. */
function resolvesField(method: object): boolean {
  const keys = ['graphql:resolve_property', 'graphql:resolve_reference'];
  return keys.some((key) => Reflect.getMetadata(key, method) === true);
}

function checkResolver({ type, methods }: DeclaredClass, guardsFields: boolean): void {
  for (const method of methods) {
    const isField = resolvesField(method);
    const isSubscription = Reflect.getMetadata('graphql:resolver_type', method) === 'Subscription';
    if ((isField || isSubscription) && isConfirmed(method)) {
      throw configurationError(
        `@ConfirmWithPasskey() on ${nameOf(type, method)}`,
        'only a query or a mutation can be confirmed. Move it to one.',
      );
    }
    if (!isField || guardsFields) continue;
    if (attributesOf(type, method).every((one) => one === 'PUBLIC_ACCESS')) continue;
    throw configurationError(
      `@IsGranted() for ${nameOf(type, method)}`,
      "Nest would run no guard on this field. Give GraphQLModule fieldResolverEnhancers: ['guards'].",
    );
  }
}

/** Finds at boot, not at the first call, the decorators that are misspelt or cannot do their job. */
export function checkDecorators(
  { voters, logger }: Pick<Runtime, 'voters' | 'logger'>,
  modules: ModulesContainer,
): void {
  const [controllers, providers] = [controllersIn(modules), providersIn(modules)];
  for (const { type, methods } of [...controllers, ...providers]) {
    for (const holder of [type, ...methods]) {
      checkAttributeNames(voters, `@IsGranted() in ${type.name}`, attributesOn(holder));
    }
  }

  const guardsFields = graphqlOptionsIn(modules).every(
    ({ fieldResolverEnhancers: listed }) => isList(listed) && listed.includes('guards'),
  );
  for (const provider of providers) checkResolver(provider, guardsFields);

  for (const { type, methods } of controllers) {
    for (const method of methods.filter(handlesMessages)) {
      const isGuarded = attributesOf(type, method).length > 0 || isConfirmed(method);
      if (!isGuarded && !takesToken(method)) continue;
      logger.warn(
        `${nameOf(type, method)} will refuse every message: @IsGranted, @CurrentToken and ` +
          '@ConfirmWithPasskey need an HTTP request, and a microservice has none. ' +
          'Give it a guard of its own.',
      );
    }
  }
}
