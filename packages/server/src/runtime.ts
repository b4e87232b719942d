import { configurationError } from '../../core/src/internal.js';
import { AccessControl } from './access/access-control.js';
import type { Voter } from './access/attributes.js';
import { Revocations } from './access/revocations.js';
import { Decoys } from './ceremonies/decoys.js';
import { endpointsOf, type Endpoint, type EndpointKind } from './config/endpoints.js';
import { withDefaultLimits, type Limits } from './config/limits.js';
import type { WebauthnOptions } from './config/options.js';
import type { Slots } from './config/slots.js';
import { checkWiring } from './config/wiring.js';
import type { Events, Logger } from './events.js';
import { Throttle } from './limiting/throttle.js';
import type { Logins } from './logins/logins.js';
import { SessionLogins } from './logins/session-logins.js';
import { StatelessLogins } from './logins/stateless-logins.js';
import { firstOf, type StatusChange } from './metadata/source.js';
import { guardStore } from './store/deadline.js';
import { MemoryStore } from './store/memory-store.js';
import type { OptionsStorage } from './store/options-storage.js';
import type { WebauthnStore } from './store/store.js';
import { Tenants } from './tenants/tenants.js';
import { Accounts } from './users/accounts.js';
import { MemoryUserProvider } from './users/memory-user-provider.js';

/** Everything that the flows of one app work with. */
export interface Runtime {
  options: WebauthnOptions;
  limits: Limits;
  slots: Slots;
  endpoints: Endpoint[];
  tenants: Tenants;
  accounts: Accounts;
  store: WebauthnStore;
  ceremonies: OptionsStorage;
  decoys: Decoys;
  logins: Logins;
  revocations: Revocations;
  voters: Voter[];
  accessControl: AccessControl;
  throttle: Throttle;
  events: Events;
  logger: Logger;
  /** Begins the background work, once the app's listeners are in place. */
  start(): void;
  stop(): void;
}

/** Assembles the runtime from checked options and resolved slots, or throws for what does not fit. */
export function createRuntime(
  options: WebauthnOptions,
  { slots, events, logger }: Pick<Runtime, 'slots' | 'events' | 'logger'>,
): Runtime {
  const limits = withDefaultLimits(options.limits);
  const timeout = limits.storeTimeout;
  const store = guardStore(slots.get(options.store) ?? new MemoryStore(), timeout);
  const optionsStorage = slots.get(options.optionsStorage);
  const provider = slots.get(options.userProvider) ?? new MemoryUserProvider();
  const accounts = new Accounts(provider, {
    timeout,
    hasTenants: 'tenants' in options.relyingParty,
  });
  const sources = [options.metadata ?? []].flat().map((source) => slots.get(source));
  const extensionOutputCheckers = options.extensionOutputCheckers?.map((one) => slots.get(one));
  const onStatusChange = (change: StatusChange): void =>
    events.emit('webauthn.metadata.changed', change);
  const shared = { limits, extensionOutputCheckers, metadata: firstOf(sources) };
  const tenants = new Tenants(options.relyingParty, shared, slots);
  const { stateless, tokenResolver } = options.firewall ?? {};
  const runtime: Runtime = {
    options,
    limits,
    slots,
    endpoints: endpointsOf(options),
    tenants,
    accounts,
    store,
    ceremonies: optionsStorage ? guardStore(optionsStorage, timeout) : store,
    decoys: new Decoys(store, options.secret),
    logins: stateless
      ? new StatelessLogins({ accounts, tenants, logger }, slots.get(tokenResolver))
      : new SessionLogins(accounts, timeout),
    revocations: new Revocations(store),
    voters: (options.voters ?? []).map((voter) => slots.get(voter)),
    accessControl: new AccessControl(options.accessControl ?? []),
    throttle: new Throttle(options.rateLimit, { slots, logger, timeout }),
    events,
    logger,
    start: () => sources.forEach((source) => source.start?.({ logger, onStatusChange })),
    stop: () => sources.forEach((source) => source.stop?.()),
  };
  checkWiring(runtime);
  return runtime;
}

/** Finds the endpoint that the app's code names. */
export function endpointNamed(runtime: Runtime, kind: EndpointKind, name: string = kind): Endpoint {
  const ofKind = runtime.endpoints.filter((endpoint) => endpoint.kind === kind);
  const found = ofKind.find((endpoint) => endpoint.name === name);
  if (found) return found;
  if (name === kind) throw configurationError('firewall', `its ${kind} endpoint is not enabled.`);
  const names = ofKind.map((endpoint) => endpoint.name).join(', ') || 'none';
  throw configurationError(`controllers.${kind}`, `there is no "${name}". Configured: ${names}.`);
}
