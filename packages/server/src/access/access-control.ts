import type { AccessRule } from '../config/options.js';
import type { HttpRequest } from '../contracts/exchange.js';
import { readingsOf } from './path-readings.js';

/** The route that a router chose, with its parameters filled in. Each part is empty or starts with "/". */
export interface ChosenRoute {
  prefix: string;
  /** The prefix as the app wrote it. It differs from `prefix` where the caller had a say in that. */
  declaredPrefix: string;
  version: string;
  path: string;
}

interface Matcher {
  rule: AccessRule;
  pattern: RegExp;
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

function toPattern(path: string | RegExp, ignoreCase: boolean): RegExp {
  const isPrefix = typeof path === 'string';
  const source = isPrefix
    ? `^${escapeRegExp(path.replace(/\/+/g, '/').replace(/\/$/, ''))}(/|$)`
    : path.source;
  // With `g` or `y`, a pattern would remember where its last match ended.
  const flags = new Set(
    `${isPrefix ? '' : path.flags.replace(/[gy]/g, '')}${ignoreCase ? 'i' : ''}`,
  );
  return new RegExp(source, [...flags].join(''));
}

export function coversMethod({ methods }: AccessRule, method: string): boolean {
  return !methods || methods.includes(method) || (method === 'HEAD' && methods.includes('GET'));
}

function withAndWithoutSlash(path: string): string[] {
  return [path || '/', path.endsWith('/') ? path.slice(0, -1) || '/' : `${path}/`];
}

/** A path with and without each part that the app mounts its routes under, and its trailing slash. */
function spellingsOf(path: string, mounts: readonly RegExp[]): string[] {
  let heads = [''];
  let rest = path;
  for (const mount of mounts) {
    const part = mount.exec(rest)?.[0];
    if (!part) continue;
    heads = heads.flatMap((head) => [head + part, head]);
    rest = rest.slice(part.length);
  }
  return heads.flatMap((head) => withAndWithoutSlash(head + rest));
}

/**
 * The first rule that covers the route whatever its prefix holds. A rule before it that matches only
 * thanks to the caller's choice of prefix must be met as well, but never takes its place.
 */
function rulesOfRoute(matchers: Matcher[], route: ChosenRoute): AccessRule[] {
  const under = (prefix: string): string[] =>
    [prefix + route.version + route.path, prefix + route.path].flatMap(withAndWithoutSlash);
  const [bare, chosen, declared] = [under(''), under(route.prefix), under(route.declaredPrefix)];
  const found: AccessRule[] = [];
  for (const { rule, pattern } of matchers) {
    const matches = (spellings: string[]): boolean => spellings.some((one) => pattern.test(one));
    if (matches(bare) || (matches(chosen) && matches(declared))) return [...found, rule];
    if (matches(chosen) || matches(declared)) found.push(rule);
  }
  return found;
}

/** Finds the `accessControl` rules that a request falls under. */
export class AccessControl {
  readonly #passes: Matcher[][];

  constructor(readonly rules: readonly AccessRule[]) {
    this.#passes = [false, true].map((ignoreCase) =>
      rules.map((rule) => ({ rule, pattern: toPattern(rule.path, ignoreCase) })),
    );
  }

  /**
   * The first rule that matches, for each way of reading the path and for the route that it led to.
   * All of them must be met, so an odd spelling can neither miss a rule nor borrow a more lenient one.
   * With `alsoAs`, so must those for that method.
   */
  rulesFor(
    request: HttpRequest,
    mounts: readonly RegExp[],
    routes: readonly ChosenRoute[] = [],
    alsoAs?: string,
  ): Set<AccessRule> {
    const found = new Set<AccessRule>();
    const readings = [...readingsOf(request)].map((reading) => spellingsOf(reading, mounts));
    const methods = [request.method ?? 'GET', ...(alsoAs ? [alsoAs] : [])];
    const lists = methods.flatMap((method) =>
      this.#passes.map((pass) => pass.filter(({ rule }) => coversMethod(rule, method))),
    );
    for (const matchers of lists) {
      for (const spellings of readings) {
        const first = matchers.find(({ pattern }) => spellings.some((one) => pattern.test(one)));
        if (first) found.add(first.rule);
      }
      for (const route of routes) for (const rule of rulesOfRoute(matchers, route)) found.add(rule);
    }
    return found;
  }
}
