import { WebauthnError, isObject } from '../../../core/src/internal.js';
import { isPrivilege } from '../access/attributes.js';
import { parseSearchQuery } from '../ceremonies/bodies.js';
import type { Endpoint, EndpointKind } from '../config/endpoints.js';
import type { HttpRequest } from '../contracts/exchange.js';
import type { Account } from '../contracts/user-provider.js';
import { goesBy } from '../identity/guard-users.js';
import { RouteParamUserEntityGuesser } from '../users/guessers.js';
import type { Flow, Runtime } from './runtime.js';

type Wiring = Pick<Runtime, 'endpoints' | 'slots' | 'options'>;

const PAGE_SIZE = 20;
const ANY_USER = '-';

/** The route parameter that names an endpoint's user. */
export function userParamOf({ slots }: Wiring, endpoint: Endpoint): string | undefined {
  return slots.get(endpoint.userEntityGuesser)?.routeParam;
}

/** Whether it has a check of its own that an ordinary user may fail. A rule for its path need not match a search. */
export function isRestricted({ guards = [], access = [] }: Endpoint): boolean {
  return guards.length > 0 || access.some(isPrivilege);
}

/** The endpoint of this kind for the admin's page: its paths name the user, and nothing else. */
export function adminEndpointOf(wiring: Wiring, kind: EndpointKind): Endpoint | undefined {
  const fitting = wiring.endpoints.filter((one) => {
    const param = userParamOf(wiring, one);
    const segments = [one.path, one.optionsPath, one.resultPath].join('/').split('/');
    const isFillable = segments.every((part) => !part.startsWith(':') || part === `:${param}`);
    return one.kind === kind && param !== undefined && isFillable && one.admin !== false;
  });
  if (kind !== 'credentials') return fitting.find(isRestricted) ?? fitting[0];
  // A search shows every user, so it is never a guess who may.
  const [only, another] = fitting;
  const isPlain =
    wiring.slots.get(only?.userEntityGuesser)?.constructor === RouteParamUserEntityGuesser;
  // A pattern may keep people out of each user's list, and not match the search's "-".
  const mayLeanOnRule =
    !only?.access?.some(isPrivilege) &&
    wiring.options.accessControl?.some(({ path }) => typeof path === 'object');
  const isClear = isPlain && !another && !mayLeanOnRule;
  return fitting.find(({ admin }) => admin) ?? (isClear ? only : undefined);
}

/** Whether this credentials controller also answers a search, and lists links. */
export function servesAdmin(wiring: Wiring, { admin, key }: Endpoint): boolean {
  const { pages } = wiring.options;
  const hasPage = typeof pages === 'object' && pages.admin === true;
  return admin ?? (hasPage && adminEndpointOf(wiring, 'credentials')?.key === key);
}

/** A search uses the list's own route, with `-` for the user, so that whatever guards one guards both. */
export function isSearch(wiring: Wiring, endpoint: Endpoint, request: HttpRequest): boolean {
  const { params, query } = request;
  if (!isObject(query) || query.search === undefined || !servesAdmin(wiring, endpoint))
    return false;
  return isObject(params) && params[userParamOf(wiring, endpoint) ?? ''] === ANY_USER;
}

interface Found {
  users: Pick<Account, 'id' | 'name' | 'displayName'>[];
  /** Asks for the next page, if there may be one. */
  after: string | null;
  /** Whether only a whole name is found, since the provider has no `search`. */
  exact: boolean;
}

export const searchUsers: Flow<Found> = {
  operation: 'search',
  isAboutNobody: true,
  async run({ runtime: { accounts, limits }, party, request, identity }) {
    // A guard that admits an account's owner would take the search for this user's own list.
    if ([identity?.account, request.user].some((caller) => goesBy(caller, ANY_USER)))
      throw new WebauthnError(
        'access_denied',
        `A user whose id or name is "${ANY_USER}" cannot search.`,
      );
    const { text, after } = parseSearchQuery(request.query, limits);
    const found = await accounts.search(text, party.id, { limit: PAGE_SIZE, after, request });
    return {
      users: found.map(({ id, name, displayName }) => ({ id, name, displayName })),
      after: found[PAGE_SIZE - 1]?.id ?? null,
      exact: !accounts.canSearch,
    };
  },
};
