import { configurationError } from '../../../core/src/internal.js';
import type { AccessControl } from '../access/access-control.js';
import type { Attributes } from '../access/attributes.js';
import type { Gate } from '../access/gate.js';
import type { Policy, Subject } from '../access/policy.js';
import type { Operation } from '../access/table.js';
import type { Authentications } from '../ceremonies/authentications.js';
import type { ProfileChooser } from '../ceremonies/choose-profile.js';
import type { Decoys } from '../ceremonies/decoys.js';
import type { PendingCeremonies } from '../ceremonies/pending.js';
import type { Registrations } from '../ceremonies/registrations.js';
import type { Signals } from '../ceremonies/signals.js';
import type { Visit } from '../ceremonies/visit.js';
import type { Endpoint, EndpointKind } from '../config/endpoints.js';
import type { Limits } from '../config/limits.js';
import type { WebauthnOptions } from '../config/options.js';
import type { Slots } from '../config/slots.js';
import type { Events } from '../contracts/events.js';
import type { Logger } from '../contracts/logger.js';
import type { StoredCredential, WebauthnStore } from '../contracts/store.js';
import type { UserEntity } from '../contracts/user-entity.js';
import type { Account } from '../contracts/user-provider.js';
import type { Voter } from '../contracts/voter.js';
import type { Audit } from '../credentials/audit.js';
import type { CredentialChanges } from '../credentials/changes.js';
import type { Importer } from '../credentials/import.js';
import type { Links } from '../credentials/links.js';
import type { Caller } from '../identity/caller.js';
import type { Identities } from '../identity/identities.js';
import type { Logins } from '../identity/logins.js';
import type { Revocations } from '../identity/revocations.js';
import type { Throttle } from '../limiting/throttle.js';
import type { Tenants } from '../tenants/tenants.js';
import type { Accounts } from '../users/accounts.js';
import type { UserEntities } from '../users/user-entities.js';

/** Everything that the flows of one app work with. */
export interface Runtime {
  options: WebauthnOptions;
  limits: Limits;
  slots: Slots;
  endpoints: Endpoint[];
  tenants: Tenants;
  accounts: Accounts;
  store: WebauthnStore;
  entities: UserEntities;
  changes: CredentialChanges;
  links: Links;
  importer: Importer;
  audit: Audit;
  logins: Logins;
  revocations: Revocations;
  /** Whether the app keeps logins in tokens of its own, and so may sign what a handler is given. */
  signsTokens: boolean;
  identities: Identities;
  voters: Voter[];
  attributes: Attributes;
  accessControl: AccessControl;
  gate: Gate;
  policy: Policy;
  decoys: Decoys;
  signals: Signals;
  chooser: ProfileChooser;
  pending: PendingCeremonies;
  authentications: Authentications;
  registrations: Registrations;
  throttle: Throttle;
  events: Events;
  logger: Logger;
  /** Begins the background work, once the app's listeners are in place. */
  start(): void;
  stop(): void;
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

/** The user that a request to a controller is about. */
export interface Target extends Subject {
  /** `null` if their account is disabled. */
  user: { account: Account; entity: UserEntity } | null;
  /** All their credentials, disabled ones too. */
  credentials: StoredCredential[];
  /** Whether they are the one who is logged in. */
  isActor: boolean;
}

/** A visit that has been admitted, with the services that its flow may call. */
export interface Call extends Visit {
  runtime: Runtime;
  caller: Caller;
  subject: Target | null;
}

/** The work of one route. It runs only if the table allows its operation. */
export interface Flow<Result> {
  operation: Operation | ((call: Call) => Operation);
  /** Leaves the endpoint's guesser unasked. */
  isAboutNobody?: boolean;
  run(call: Call): Promise<Result>;
  /** Cleans up after a caller who may not run it. */
  onDenied?(call: Call): Promise<void>;
}
