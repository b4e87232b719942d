import { profileOf } from '../../config/endpoint-profile.js';
import { isFirewall, type Endpoint, type EndpointKind } from '../../config/endpoints.js';
import type { PagesOptions } from '../../config/page-options.js';
import type { HttpMethod } from '../../config/route-options.js';
import type { Runtime } from '../../flows/runtime.js';
import { CurrentUserEntityGuesser, EnrollmentLinkUserEntityGuesser } from '../../users/guessers.js';

/** Gives the path at which a face mounts a page, or a route of `endpoint`: with prefix and version. */
export type Mount = (method: HttpMethod, path: string, endpoint?: Endpoint) => string;

/** How a browser reaches what a face has mounted. */
export interface Placement {
  mount: Mount;
  /** The headers that choose an endpoint's version. */
  headersOf?(endpoint: Endpoint): Record<string, string>;
  /** Whether the router would refuse one more `GET` route at this path. */
  isTaken?(path: string): boolean;
}

/** The endpoints that a browser uses for its own user, and the pages that they make possible. */
export interface SiteMap {
  /** For the client's `configure`. */
  endpoints: Record<string, object | undefined>;
  /** For the client: the headers that requests to each path, and to those below it, need. */
  headers: [path: string, headers: Record<string, string>][];
  pages: Record<'login' | 'register' | 'passkeys' | 'redeem' | 'admin', string | undefined>;
  /** For the `fields` of `<webauthn-register>`. */
  fields: string | undefined;
  /** For the elements' `only`: the one kind of authenticator that a profile allows. */
  only: Record<'add' | 'redeem', string | undefined>;
}

/** The endpoints of a kind that have this guesser, and no parameter that a page cannot fill. */
function fitting(
  runtime: Runtime,
  kind: EndpointKind,
  guesser: unknown = CurrentUserEntityGuesser,
): Endpoint[] {
  return runtime.endpoints.filter((one) => {
    const isGuessed = runtime.slots.get(one.userEntityGuesser)?.constructor === guesser;
    const isFixed = ![one.path, one.optionsPath, one.resultPath].join().includes(':');
    return one.kind === kind && (isFirewall(one) || isGuessed) && isFixed;
  });
}

const upgrades = ({ options }: Runtime, endpoint: Endpoint): boolean =>
  !!profileOf(options, endpoint).conditionalCreate;

function find(runtime: Runtime, kind: EndpointKind, guesser?: unknown): Endpoint | undefined {
  const all = fitting(runtime, kind, guesser);
  return all.find((one) => !one.sameCredential && !upgrades(runtime, one)) ?? all[0];
}

export function urlsOf(
  endpoint: Endpoint | undefined,
  mount: Mount,
): Partial<Record<string, string>> | undefined {
  if (!endpoint) return undefined;
  const { path, optionsPath, resultPath, optionsMethod = 'POST', resultMethod = 'POST' } = endpoint;
  const { method = endpoint.kind === 'logout' ? 'POST' : 'GET' } = endpoint;
  if (path) return { url: mount(method, path, endpoint), method };
  return {
    optionsUrl: optionsPath && mount(optionsMethod, optionsPath, endpoint),
    resultUrl: resultPath ? mount(resultMethod, resultPath, endpoint) : undefined,
    optionsMethod,
    resultMethod,
  };
}

/** Longest path first. Any other route, such as an admin's, is taken to be like the first endpoint. */
function headersByPath(endpoints: Endpoint[], placement: Placement): SiteMap['headers'] {
  const rows = endpoints.flatMap((endpoint, index): SiteMap['headers'] => {
    const { url, optionsUrl, resultUrl } = urlsOf(endpoint, placement.mount) ?? {};
    const headers = placement.headersOf?.(endpoint) ?? {};
    return [url, optionsUrl, resultUrl, index === 0 ? '/' : undefined].flatMap(
      (path): SiteMap['headers'] => (path ? [[path.replace(/\/$/, ''), headers]] : []),
    );
  });
  const isNeeded = rows.some(([, headers]) => Object.keys(headers).length > 0);
  return isNeeded ? rows.sort(([a], [b]) => b.length - a.length) : [];
}

function onlyOf({ options }: Runtime, endpoint: Endpoint | undefined): string | undefined {
  const attachment = endpoint && profileOf(options, endpoint).authenticatorAttachment;
  return attachment && (attachment === 'platform' ? 'device' : 'security-key');
}

/** Links lead to exactly this path, so it takes no prefix. */
function linkPath({ options, tenants }: Runtime): string | undefined {
  const url = options.enrollmentLinks?.url;
  const home = tenants.all.find(
    (one) => url && one.origins.accepts(new URL(url, one.home).origin),
  )?.home;
  return url && home && new URL(url, home).pathname;
}

export function siteMapOf(runtime: Runtime, pages: PagesOptions, placement: Placement): SiteMap {
  const { mount } = placement;
  const found = {
    login: find(runtime, 'login'),
    register: find(runtime, 'signUp'),
    secondFactor: find(runtime, 'secondFactor'),
    logout: find(runtime, 'logout'),
    add: find(runtime, 'creation'),
    upgrade: fitting(runtime, 'creation').find((one) => upgrades(runtime, one)),
    redeem: find(runtime, 'creation', EnrollmentLinkUserEntityGuesser),
    stepUp: find(runtime, 'request'),
    passkeys: find(runtime, 'credentials'),
  };
  const { login, register, passkeys, add, redeem } = found;
  const page = (path: string | false | undefined): string | undefined =>
    path ? mount('GET', path) : undefined;
  return {
    endpoints: Object.fromEntries(
      Object.entries(found).map(([name, one]) => [name, urlsOf(one, mount)]),
    ),
    headers: headersByPath(
      Object.values(found).filter((one) => one !== undefined),
      placement,
    ),
    pages: {
      login: page(login?.resultPath && (pages.login ?? login.resultPath)),
      register: page(register?.resultPath && (pages.register ?? register.resultPath)),
      passkeys: page(passkeys && (pages.passkeys ?? '/webauthn/passkeys')),
      redeem: redeem?.resultPath && pages.redeem !== false ? linkPath(runtime) : undefined,
      admin: page(pages.admin && '/webauthn/admin'),
    },
    fields: register?.fields?.join(' ') || undefined,
    only: { add: onlyOf(runtime, add), redeem: onlyOf(runtime, redeem) },
  };
}
