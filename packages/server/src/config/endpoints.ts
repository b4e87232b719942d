import { configurationError } from '../../../core/src/internal.js';
import type {
  ControllerOptions,
  CreationControllerOptions,
  CredentialsControllerOptions,
  FirewallOptions,
  RequestControllerOptions,
  RouteOptions,
  SignUpEndpointOptions,
} from './route-options.js';

const FIREWALL_KINDS = ['login', 'signUp', 'secondFactor', 'logout'] as const;

export type EndpointKind =
  | (typeof FIREWALL_KINDS)[number]
  | 'creation'
  | 'request'
  | 'credentials'
  | 'links'
  | 'confirmation';

/** One configured endpoint, of any kind, with the firewall's defaults applied. */
export interface Endpoint
  extends
    Partial<CreationControllerOptions>,
    Pick<RequestControllerOptions, 'sameCredential'>,
    Pick<SignUpEndpointOptions, 'fields'>,
    Pick<CredentialsControllerOptions, 'allowLastRemoval' | 'admin'> {
  kind: EndpointKind;
  /** The app's name for a controller; the kind, for an endpoint of the firewall. */
  name: string;
  /** Where it stands in the configuration. It is unique, and ceremonies are bound to it. */
  key: string;
  path?: string;
  method?: CreationControllerOptions['optionsMethod'];
}

export function isFirewall({ kind }: Endpoint): boolean {
  return FIREWALL_KINDS.some((one) => one === kind);
}

export function ceremonyOf({ kind }: Endpoint): 'registration' | 'authentication' {
  return kind === 'signUp' || kind === 'creation' ? 'registration' : 'authentication';
}

function firewallEndpoints(firewall: FirewallOptions): Endpoint[] {
  const { authentication = {}, registration = {}, secondFactor = {}, logout = {} } = firewall;
  const entrance = (
    kind: EndpointKind,
    key: string,
    path: string,
    options: typeof registration,
  ): Endpoint => ({
    ...options,
    kind,
    name: kind,
    key: `firewall.${key}`,
    optionsPath: options.optionsPath ?? `${path}/options`,
    resultPath: options.resultPath ?? path,
    successHandler: options.successHandler ?? firewall.successHandler,
    failureHandler: options.failureHandler ?? firewall.failureHandler,
  });

  const endpoints: Endpoint[] = [];
  if (authentication.enabled ?? true) {
    endpoints.push(entrance('login', 'authentication', '/login', authentication));
  }
  if (registration.enabled) {
    endpoints.push(entrance('signUp', 'registration', '/register', registration));
  }
  if (secondFactor.enabled) {
    endpoints.push(entrance('secondFactor', 'secondFactor', '/login/second-factor', secondFactor));
  }
  if (logout.enabled ?? !firewall.stateless) {
    const path = logout.path ?? '/logout';
    const failureHandler = logout.failureHandler ?? firewall.failureHandler;
    endpoints.push({
      ...logout,
      failureHandler,
      kind: 'logout',
      name: 'logout',
      key: 'firewall.logout',
      path,
    });
  }
  return endpoints;
}

function controllerEndpoints(
  kind: EndpointKind,
  named: Record<string, ControllerOptions> = {},
): Endpoint[] {
  return Object.entries(named).map(([name, options]) => {
    const key = `controllers.${kind}.${name}`;
    if (!options.access && !options.guards?.length) {
      const mend =
        "it has neither access nor guards. To open it on purpose, set access: ['PUBLIC_ACCESS'].";
      throw configurationError(key, mend);
    }
    return { ...options, kind, name, key };
  });
}

/** Lists the endpoints that are switched on. */
export function endpointsOf({ firewall = {}, controllers = {} }: RouteOptions): Endpoint[] {
  return [
    ...firewallEndpoints(firewall),
    ...controllerEndpoints('creation', controllers.creation),
    ...controllerEndpoints('request', controllers.request),
    ...controllerEndpoints('credentials', controllers.credentials),
    ...controllerEndpoints('links', controllers.links),
  ];
}
