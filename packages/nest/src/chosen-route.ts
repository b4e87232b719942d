import { configurationError, isObject } from '../../core/src/internal.js';
import {
  decodeSegments,
  escapeRegExp,
  type ChosenRoute,
  type HttpRequest,
} from '../../server/src/internal.js';
import type { DeclaredRoute } from './declared-routes.js';
import { cutAfter, fill, isLiteral, shapeOf, type RouterKind } from './route-pattern.js';

/** What the router matched the request with. */
function patternOf(request: HttpRequest): { pattern: string; router: RouterKind } | null {
  const options = 'routeOptions' in request ? request.routeOptions : undefined;
  if (isObject(options) && typeof options.url === 'string')
    return { pattern: options.url, router: 'fastify' };
  const route = 'route' in request ? request.route : undefined;
  if (isObject(route) && typeof route.path === 'string')
    return { pattern: route.path, router: 'express' };
  return null;
}

function undecided(): Error {
  return configurationError(
    'accessControl',
    'it cannot be told where the global prefix of this route ends. Use a prefix of plain text.',
  );
}

/** The route that took this request. A handler may have declared it in more than one way. */
export function chosenRoutes(request: HttpRequest, declared: DeclaredRoute[]): ChosenRoute[] {
  const { params, url = '/', baseUrl = '' } = request;
  const matched = patternOf(request);
  const shape = matched && shapeOf(matched.pattern);
  const fitting = declared.filter((one) => shapeOf(one.prefix + one.version + one.path) === shape);
  if (!matched || fitting.length === 0) return routesByUrl(url, declared);

  return fitting.map(({ prefix: declaredPrefix, version }) => {
    const [head, versioned] = cutAfter(declaredPrefix, matched.pattern);
    const prefix = fill(head, params, matched.router);
    if (prefix === null) throw undecided();
    // Only Express has patterns that parameters do not fill, and it matches the URL as it stands.
    const path =
      fill(cutAfter(version, versioned)[1], params, matched.router) ??
      decodeSegments(cutAfter(prefix + version, url.replace(/^\w+:\/\/[^/]*|[?#].*/gs, ''))[1]);
    return { prefix: baseUrl + prefix, declaredPrefix: baseUrl + declaredPrefix, version, path };
  });
}

/** For a router that does not say what it matched. Only text can be found in a URL for certain. */
function routesByUrl(url: string, declared: DeclaredRoute[]): ChosenRoute[] {
  const whole = decodeSegments(url.replace(/[?#].*/s, ''));
  const [longest] = declared
    .filter(({ prefix, version }) =>
      `${whole}/`.toLowerCase().startsWith(`${prefix}${version}/`.toLowerCase()),
    )
    .sort((a, b) => (b.prefix + b.version).length - (a.prefix + a.version).length);
  if (!longest || !declared.every(({ prefix }) => isLiteral(prefix))) throw undecided();
  const { prefix, version } = longest;
  return [{ prefix, declaredPrefix: prefix, version, path: cutAfter(prefix + version, whole)[1] }];
}

/** The route of an endpoint that is no controller's, and that was reached at `reached`. */
export function endpointAt(reached: string, declared: DeclaredRoute[] = []): ChosenRoute[] {
  const whole = decodeSegments(reached).replace(/\/$/, '');
  const fitting = declared.filter(({ prefix, path }) => {
    const ending = (isLiteral(prefix) ? prefix + path : path).toLowerCase();
    return prefix ? whole.toLowerCase().endsWith(ending) : whole.toLowerCase() === ending;
  });
  if (fitting.length === 0) return [{ prefix: '', declaredPrefix: '', version: '', path: whole }];
  return fitting.map(({ prefix, path }) => ({
    prefix: isLiteral(prefix) ? prefix : whole.slice(0, whole.length - path.length),
    declaredPrefix: prefix,
    version: '',
    path,
  }));
}

/** The path as WebSocket servers read it. Like browsers, they find "/chat" in "//a/chat". */
export function handshakePathOf({ url = '/' }: HttpRequest): string {
  return new URL(url, 'ws://host').pathname;
}

/** Where a GraphQL server took this request. */
export function graphqlPathOf(request: HttpRequest, declared: DeclaredRoute[]): string {
  const { baseUrl = '', params } = request;
  // A driver that mounts it as middleware has it answer at every path below its own.
  if (baseUrl && declared.some(({ path }) => baseUrl.toLowerCase().endsWith(path.toLowerCase())))
    return baseUrl;
  const matched = patternOf(request);
  // The same, where that path has parameters or is the root.
  const isAtRoot = request.baseUrl === '' && declared.some(({ path }) => path.length <= 1);
  if (!matched && (baseUrl || isAtRoot)) return baseUrl;
  const filled = matched && fill(matched.pattern, params, matched.router);
  return baseUrl + (filled ?? handshakePathOf(request));
}

/** Patterns that find the prefix and the version of these routes in a reading of the URL. */
export function mountsOf(routes: ChosenRoute[]): RegExp[] {
  const prefixes = routes.map(({ prefix, declaredPrefix }) => {
    const fixed = declaredPrefix.split('/');
    return prefix.replace(/[^/]+/g, (one) => (fixed.includes(one) ? escapeRegExp(one) : '[^/]+'));
  });
  return [prefixes, routes.map(({ version }) => escapeRegExp(version))]
    .map((sources) => sources.filter(Boolean).join('|'))
    .filter(Boolean)
    .map((source) => new RegExp(`^(?:${source})(?=/|$)`, 'i'));
}
