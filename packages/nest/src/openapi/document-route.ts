import { isList, isObject } from '../../../core/src/internal.js';
import type { Route } from '../../../server/src/internal.js';
import { operationOf } from './operations.js';
import { failureReply, text, type Schema } from './schemas.js';

// The keys under which the decorators of @nestjs/swagger keep what they are told.
const TAGS = 'swagger/apiUseTags';
const OPERATION = 'swagger/apiOperation';
const PARAMETERS = 'swagger/apiParameters';
const RESPONSES = 'swagger/apiResponse';

interface Parameter {
  in: 'path' | 'query' | 'body';
  name?: string;
  /** Swagger tells a body from other parameters only if it has a type, which `schema` overrides. */
  type?: StringConstructor;
  required: boolean;
  schema: Schema;
}

function operationIdOf({ endpoint: { kind, name, key }, action }: Route): string {
  const words = key.startsWith('firewall.') ? [kind] : [kind, name];
  return ['webauthn', ...words, action].join('_');
}

function inputParameters({ method, action }: Route, input: Schema): Parameter[] {
  const { properties = {}, required = [] } = input;
  if (method !== 'GET') {
    const isNeeded = action !== 'options' || required.length > 0;
    return [{ in: 'body', type: String, required: isNeeded, schema: input }];
  }
  return Object.entries(properties)
    .filter(([, schema]) => schema.type === 'string')
    .map(([name, schema]) => ({ in: 'query', name, required: required.includes(name), schema }));
}

function parametersOf(route: Route, input: Schema | undefined): Parameter[] {
  const inPath = [...route.path.matchAll(/:(\w+)/g)].map(([, name]): Parameter => ({
    in: 'path',
    name,
    required: true,
    schema: text,
  }));
  return [...inPath, ...(input ? inputParameters(route, input) : [])];
}

function isSame(ours: Parameter, theirs: unknown): boolean {
  return (
    isObject(theirs) && theirs.in === ours.in && (ours.in === 'body' || theirs.name === ours.name)
  );
}

/** Describes a route to `@nestjs/swagger`, in whatever the app's own decorators have left open. */
export function documentRoute(route: Route, controller: object, handler: object): void {
  const listed = (key: string): readonly unknown[] => {
    const found: unknown = Reflect.getMetadata(key, handler);
    return isList(found) ? found : [];
  };
  const fillIn = (key: string, defaults: object): void => {
    const found: unknown = Reflect.getMetadata(key, handler);
    // ApiOperation writes an empty summary when it is given none.
    const given = Object.entries(isObject(found) ? found : {}).filter(([, value]) => value !== '');
    // Copied, because routes share their schemas and apps edit the document that they end up in.
    const merged = { ...structuredClone(defaults), ...Object.fromEntries(given) };
    Reflect.defineMetadata(key, merged, handler);
  };
  const { summary, input, status, reply } = operationOf(route);

  // A controller without tags of its own would be given its class name as one more.
  const tags = listed(TAGS);
  Reflect.defineMetadata(TAGS, tags.length > 0 ? tags : ['Passkeys'], controller);
  Reflect.deleteMetadata(TAGS, handler);

  fillIn(OPERATION, { summary, operationId: operationIdOf(route) });
  fillIn(RESPONSES, {
    [status]: { description: 'Success', schema: reply },
    default: { description: 'A refusal, whose errorCode says why', schema: failureReply },
  });
  const declared = listed(PARAMETERS);
  const missing = parametersOf(route, input)
    .filter((ours) => !declared.some((theirs) => isSame(ours, theirs)))
    .map((one) => ({ ...one, schema: structuredClone(one.schema) }));
  Reflect.defineMetadata(PARAMETERS, [...missing, ...declared], handler);
}
