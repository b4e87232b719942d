import { defaultCounterChecker } from '../../../core/src/internal.js';
import { AccessControl } from '../access/access-control.js';
import { Attributes } from '../access/attributes.js';
import { Gate } from '../access/gate.js';
import { Policy } from '../access/policy.js';
import { Authentications } from '../ceremonies/authentications.js';
import { ProfileChooser } from '../ceremonies/choose-profile.js';
import { CredentialUses } from '../ceremonies/credential-use.js';
import { Decoys } from '../ceremonies/decoys.js';
import { PendingCeremonies } from '../ceremonies/pending.js';
import { Registrations } from '../ceremonies/registrations.js';
import { Signals } from '../ceremonies/signals.js';
import { endpointsOf } from '../config/endpoints.js';
import { withDefaultLimits } from '../config/limits.js';
import type { WebauthnOptions } from '../config/options.js';
import type { StatusChange } from '../contracts/metadata-source.js';
import { Audit } from '../credentials/audit.js';
import { CredentialChanges } from '../credentials/changes.js';
import { EnrolledEligibility } from '../credentials/eligibility.js';
import { Importer } from '../credentials/import.js';
import { Links } from '../credentials/links.js';
import type { Runtime } from '../flows/runtime.js';
import { AppTokens } from '../identity/app-tokens.js';
import { GuardUsers } from '../identity/guard-users.js';
import { Identities } from '../identity/identities.js';
import { ProofCookie } from '../identity/proof-cookie.js';
import { Revocations } from '../identity/revocations.js';
import { SessionLogins } from '../identity/session-logins.js';
import { SessionRecords } from '../identity/session-records.js';
import { StandIns } from '../identity/stand-ins.js';
import { StatelessLogins } from '../identity/stateless-logins.js';
import { Validity } from '../identity/validity.js';
import { CeremonyQuota } from '../limiting/ceremony-quota.js';
import { Throttle } from '../limiting/throttle.js';
import { guardStore } from '../store/deadline.js';
import { MemoryStore } from '../store/memory-store.js';
import { Secret } from '../store/secret.js';
import { Tenants } from '../tenants/tenants.js';
import { Accounts } from '../users/accounts.js';
import { MemoryUserProvider } from '../users/memory-user-provider.js';
import { UserEntities } from '../users/user-entities.js';
import { firstOf } from './metadata.js';
import { checkWiring } from './wiring.js';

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
  const endpoints = endpointsOf(options);
  const revocations = new Revocations(store);
  const links = new Links({ settings: options.enrollmentLinks, tenants, store, events, logger });
  const changes = new CredentialChanges({
    store,
    links,
    events,
    logger,
    onChange: () => revocations.forget(),
  });
  const secret = new Secret(store, options.secret);
  const resolver = slots.get(tokenResolver);
  const guardUsers = new GuardUsers({ accounts, tenants, store, logger });
  const tokens = resolver
    ? new AppTokens(resolver, { accounts, tenants, guardUsers, logger })
    : null;
  const validity = new Validity(tenants, revocations);
  const standIns = new StandIns({ accounts, store });
  const forSessions = {
    standIns,
    records: new SessionRecords(accounts, validity, tokens, standIns),
    proofs: new ProofCookie(secret),
  };
  const logins = stateless
    ? new StatelessLogins(accounts, tokens)
    : new SessionLogins({ ...forSessions, accounts, tenants, validity, tokens, timeout, logger });
  const recentSeconds = options.recentVerificationSeconds ?? 300;
  const identities = new Identities({
    logins,
    tenants,
    validity,
    accounts,
    guardUsers,
    recentSeconds,
  });
  const voters = (options.voters ?? []).map((voter) => slots.get(voter));
  const attributes = new Attributes({ voters, accounts, tenants, store });
  const accessControl = new AccessControl(options.accessControl ?? []);

  const decoys = new Decoys(secret, tenants);
  const signals = new Signals({ isOn: options.signals !== false, store, decoys, logger });
  const storage = optionsStorage ? guardStore(optionsStorage, timeout) : store;
  const pending = new PendingCeremonies({
    storage,
    quota: new CeremonyQuota(),
    events,
    logger,
    isStateless: logins.isStateless,
  });
  const chooser = new ProfileChooser({ profiles: options, slots });
  const checker = slots.get(options.counterChecker) ?? defaultCounterChecker;
  const uses = new CredentialUses({ checker, store, changes, events, logger });
  const forCeremonies = { pending, signals, decoys, limits };
  const eligibility = new EnrolledEligibility({ store, logger });
  const forAssertions = {
    chooser,
    uses,
    eligibility,
    accounts,
    store,
    tokenBindingId: options.tokenBindingId,
  };

  const runtime: Runtime = {
    ...{ options, limits, slots, endpoints, events, logger },
    ...{ store, tenants, accounts, changes, links, logins, revocations, identities },
    ...{ voters, attributes, accessControl, decoys, signals, chooser, pending },
    entities: new UserEntities(accounts, store, tenants),
    importer: new Importer({ store, tenants, accounts, limits, links }),
    audit: new Audit({ store, tenants, endpoints, profiles: options }),
    gate: new Gate({ identities, attributes, logger }),
    policy: new Policy({ recentSeconds, hasResolver: !!resolver }),
    signsTokens: logins.isStateless || !!resolver,
    authentications: new Authentications({ ...forCeremonies, ...forAssertions }),
    registrations: new Registrations({ ...forCeremonies, settings: options }),
    throttle: new Throttle(options.rateLimit, { slots, logger, timeout }),
    start: () => sources.forEach((source) => source.start?.({ logger, onStatusChange })),
    stop: () => sources.forEach((source) => source.stop?.()),
  };
  checkWiring(runtime);
  return runtime;
}
