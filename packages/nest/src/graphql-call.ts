import type { ExecutionContext } from '@nestjs/common';
import { isObject } from '../../core/src/internal.js';
import type { HttpRequest, HttpResponse } from '../../server/src/internal.js';

// The little of graphql-js's types that is read here, so that no app needs that package.

interface Selections {
  selections: (
    | { kind: 'Field'; name: { value: string }; alias?: { value: string } }
    | { kind: 'FragmentSpread'; name: { value: string } }
    | { kind: 'InlineFragment'; selectionSet: Selections }
  )[];
}

/** What GraphQL tells a resolver about its call. */
export interface ResolveInfo {
  schema: object;
  path: { prev?: object };
  operation: { operation: 'query' | 'mutation' | 'subscription'; selectionSet: Selections };
  fragments: Record<string, { selectionSet: Selections } | undefined>;
}

function isInfo(value: unknown): value is ResolveInfo {
  return isObject(value) && isObject(value.path) && isObject(value.operation);
}

/** `undefined` unless this is the call of a resolver. */
export function infoOf(context: ExecutionContext): ResolveInfo | undefined {
  if (context.getType<string>() !== 'graphql') return undefined;
  const info: unknown = context.getArgs().at(-1);
  return isInfo(info) ? info : undefined;
}

export function opensSubscription(context: ExecutionContext): boolean {
  const info = infoOf(context);
  return info?.operation.operation === 'subscription' && !info.path.prev;
}

/** How many resolvers the operation calls at its root. One that a directive skips counts too. */
function countRootFields({ operation, fragments }: ResolveInfo): number {
  const keys = new Set<string>();
  // A set's loop reaches what is added during it, and takes each fragment once.
  const sets = new Set([operation.selectionSet]);
  for (const { selections } of sets) {
    for (const one of selections) {
      if (one.kind === 'Field') {
        if (one.name.value !== '__typename') keys.add((one.alias ?? one.name).value);
        continue;
      }
      const fragment = one.kind === 'InlineFragment' ? one : fragments[one.name.value];
      if (fragment) sets.add(fragment.selectionSet);
    }
  }
  return keys.size;
}

/** Whether this call is all that its request asks for. */
export function isAlone(info: ResolveInfo, request: HttpRequest): boolean {
  return !Array.isArray(request.body) && !info.path.prev && countRootFields(info) === 1;
}

/** Whether no mutation of the request runs if this call is refused, so that it may be sent again. */
export function isRepeatable(info: ResolveInfo, request: HttpRequest): boolean {
  const isQuery = info.operation.operation === 'query' && !Array.isArray(request.body);
  return isQuery || isAlone(info, request);
}

/** The operation as the server runs it. A request may hold only the id of a persisted one. */
export function describeOperation({ operation, fragments }: ResolveInfo): string {
  return JSON.stringify([operation, fragments], (key, value: unknown) =>
    key === 'loc' ? undefined : value,
  );
}

function isResponse(value: unknown): value is HttpResponse {
  return isObject(value) && typeof value.header === 'function' && typeof value.send === 'function';
}

/** Express keeps it on the request. On Fastify, only the app's context can hold it. */
export function responseOf(
  context: ExecutionContext,
  request: HttpRequest,
): HttpResponse | undefined {
  const shared: unknown = context.getArgs().at(-2);
  const given = isObject(shared) ? [shared.res, shared.reply] : [];
  return [...given, 'res' in request && request.res].find(isResponse);
}
