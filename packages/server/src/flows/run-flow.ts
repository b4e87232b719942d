import { WebauthnError, isObject } from '../../../core/src/internal.js';
import { checkRequestOrigin } from '../access/request-origin.js';
import { TABLE, type Operation } from '../access/table.js';
import { eventOf } from '../ceremonies/visit.js';
import { isFirewall, type Endpoint } from '../config/endpoints.js';
import type { Exchange, HttpRequest } from '../contracts/exchange.js';
import { encodeHeader, forbidCaching, tellClient } from '../contracts/headers.js';
import { identityOf, type Caller } from '../identity/caller.js';
import { hasIdClaim } from '../identity/guard-users.js';
import { accountClient, addressClient } from '../limiting/client-address.js';
import { logRefusal, toRefusal } from './refusals.js';
import type { Call, Flow, Runtime } from './runtime.js';
import { hideSecrets } from './secrets.js';
import { findTarget } from './target.js';

/** Finds out who is calling, counts them, and applies the endpoint's `access`. */
async function admit(call: Call): Promise<void> {
  const { runtime, endpoint, party, request } = call;
  const { identities, policy, accounts, throttle, attributes } = runtime;
  checkRequestOrigin(request, party);
  const seated = endpoint.guards?.length ? request.user : undefined;
  const isLogout = endpoint.kind === 'logout';
  const caller = await identities
    .refreshIfOld(request)
    .then(() => identities.callerOf(request))
    .catch((error: unknown): Caller => {
      // A logout grants nothing, so it works while the store or the user provider is down.
      if (isLogout) return { kind: 'anonymous' };
      throw error;
    });
  const callerId = identityOf(caller)?.account.id;
  // `describe` may make a false id of claims that hold the right one.
  const guarded =
    !seated || (callerId && hasIdClaim(seated, callerId)) ? null : accounts.idOf(seated);
  call.caller = policy.callerAt(endpoint, request, caller, guarded);
  call.identity = identityOf(call.caller);
  const address = call.client;
  if (call.identity) call.client = accountClient(party.id, call.identity.account.id);

  // A login costs nothing to come by, so it buys no allowance of its own at the firewall.
  if (!isLogout) await throttle.count(call, isFirewall(endpoint) ? address : call.client);
  const denial =
    endpoint.access && (await attributes.findDenial(request, call.caller, endpoint.access));
  if (denial) throw denial;
}

/** Refusals that are about the caller. The others come before any work, or pass with time. */
const DENIALS = [
  'not_authenticated',
  'access_denied',
  'verification_required',
  'link_invalid',
  'user_not_found',
];

/** Returns the operation that the caller may run. */
async function judge(call: Call, flow: Flow<unknown>): Promise<Operation> {
  try {
    await admit(call);
    if (!flow.isAboutNobody) call.subject = await findTarget(call);
    const operation = typeof flow.operation === 'string' ? flow.operation : flow.operation(call);
    call.runtime.policy.enforce(operation, call);
    return operation;
  } catch (error) {
    if (error instanceof WebauthnError && DENIALS.includes(error.code)) await flow.onDenied?.(call);
    throw error;
  }
}

const told = new WeakSet<Runtime>();

/** Said once, and as no warning: an app that signs nothing there has nothing to mend. */
function tellOfWithheldToken(runtime: Runtime): void {
  if (told.has(runtime)) return;
  told.add(runtime);
  runtime.logger.log(
    "An enrolment gives no token to sign. Keep the caller's present token; a step-up gives a new one.",
  );
}

/**
 * The way into every flow: admits the request, holds it to the table of who may do what, runs the
 * flow, and turns our errors into a logged `Refusal`. The app's own errors pass through.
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
    call = {
      runtime,
      endpoint,
      party,
      request,
      response,
      body,
      caller: { kind: 'anonymous' },
      identity: null,
      client: addressClient(request),
      subject: null,
      signals: [],
    };
    const operation = await judge(call, flow);
    const result = await flow.run(call);
    // An app that signs what it is handed would renew a stolen token.
    const isWithheld = !TABLE[operation].handsToken && runtime.signsTokens;
    if (!isWithheld || !isObject(result) || !('token' in result)) return result;
    tellOfWithheldToken(runtime);
    return { ...result, token: null };
  } catch (error) {
    // The app's own error, or its filter, has a body with no room for them.
    if (call?.signals.length)
      tellClient(response, 'X-Webauthn-Signals', encodeHeader(call.signals));
    if (!(error instanceof WebauthnError)) throw error;
    const failureStatus = isFirewall(endpoint) ? 401 : 400;
    const refusal = toRefusal(error, { failureStatus, signals: call?.signals });
    logRefusal(runtime.logger, endpoint.key, refusal);
    if (call) runtime.events.emit('webauthn.ceremony.failed', { ...eventOf(call), error: refusal });
    throw refusal;
  }
}

/** The app's guards would see no user, and hide the cause behind a refusal of their own. */
export function checkBeforeGuards(
  { logins, logger }: Runtime,
  endpoint: Endpoint,
  request: HttpRequest,
): void {
  const fault = logins.faultOf(request);
  const mayHaveLink =
    endpoint.kind === 'creation' && isObject(request.body) && 'token' in request.body;
  if (!fault || isFirewall(endpoint) || mayHaveLink) return;
  const refusal = toRefusal(
    fault instanceof WebauthnError ? fault : new WebauthnError('not_authenticated', fault.why),
  );
  logRefusal(logger, endpoint.key, refusal);
  throw refusal;
}
