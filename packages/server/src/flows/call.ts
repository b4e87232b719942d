import {
  WebauthnError,
  type CreationOptions,
  type ExtensionOutputs,
  type RequestOptions,
} from '../../../core/src/internal.js';
import { findDenial } from '../access/attributes.js';
import { identify } from '../access/identity.js';
import type { WebauthnToken } from '../access/token.js';
import { isFirewall, type Endpoint } from '../config/endpoints.js';
import type { RequestEvent } from '../events.js';
import {
  forbidCaching,
  type Exchange,
  type HttpRequest,
  type HttpResponse,
} from '../http/exchange.js';
import { logRefusal, toRefusal } from '../http/refusal.js';
import { checkRequestOrigin } from '../http/request-origin.js';
import { hideSecrets } from '../http/secrets.js';
import type { Identity } from '../logins/logins.js';
import type { Runtime } from '../runtime.js';
import type { StoredCredential } from '../store/store.js';
import type { Tenant } from '../tenants/tenants.js';
import type { UserEntity } from '../users/user-entity.js';
import type { Signal } from './signals.js';

/** One request to one endpoint. */
export interface Call {
  runtime: Runtime;
  endpoint: Endpoint;
  party: Tenant;
  request: HttpRequest;
  response: HttpResponse;
  body: unknown;
  identity: Identity | null;
  /** What the reply will tell the browser, whether it is a success or a refusal. */
  signals: Signal[];
}

/** The work of one route, once the request has been admitted. */
export type Flow<Result> = (call: Call) => Promise<Result>;

/** A ceremony that has been opened. */
export interface Started<Options = CreationOptions | RequestOptions> {
  options: Options;
  userEntity: UserEntity | null;
}

/** A ceremony that has passed. */
export interface CeremonyResult<User = unknown> {
  /** The owner of the credential, as the user provider gave them. */
  user: User;
  credential: StoredCredential;
  /** The passkey facts of whoever is now logged in; `null` after verifying someone else. */
  token: WebauthnToken | null;
  /** What the extensions answered. */
  extensions: ExtensionOutputs;
  /** For the browser. Put them in the reply as `signals`. */
  signals: Signal[];
}

export function eventOf({ request, endpoint, party, identity }: Call): RequestEvent {
  return {
    request,
    endpoint: endpoint.name,
    rpId: party.id,
    actorId: identity?.account.id ?? null,
  };
}

async function admit(call: Call): Promise<void> {
  const { runtime, endpoint, request } = call;
  checkRequestOrigin(request, call.party);
  // The firewall grants nothing by the old login, so a logout works while the store is down.
  call.identity = await (isFirewall(endpoint)
    ? runtime.logins.read(request)
    : identify(runtime, request));
  const isCounted = isFirewall(endpoint) ? endpoint.kind !== 'logout' : !call.identity;
  if (isCounted) await runtime.throttle.count(call);
  const denial =
    endpoint.access && (await findDenial(runtime, request, call.identity, endpoint.access));
  if (denial) throw denial;
}

/**
 * The way into every flow: admits the request, runs the flow, and turns our errors into a logged
 * `Refusal`. The app's own errors pass through to its framework.
 */
export async function runFlow<Result>(
  runtime: Runtime,
  endpoint: Endpoint,
  exchange: Exchange,
  flow: Flow<Result>,
): Promise<Result> {
  const { request, response } = exchange;
  let call: Call | undefined;
  try {
    forbidCaching(response);
    hideSecrets(request.body, endpoint);
    const party = await runtime.tenants.of(request);
    const body = exchange.body ?? (request.method === 'GET' ? request.query : request.body);
    call = { runtime, endpoint, party, request, response, body, identity: null, signals: [] };
    await admit(call);
    return await flow(call);
  } catch (error) {
    if (!(error instanceof WebauthnError)) throw error;
    const failureStatus = isFirewall(endpoint) ? 401 : 400;
    const refusal = toRefusal(error, { failureStatus, signals: call?.signals });
    logRefusal(runtime.logger, endpoint.key, refusal);
    if (call) runtime.events.emit('webauthn.ceremony.failed', { ...eventOf(call), error: refusal });
    throw refusal;
  }
}
