import {
  WebauthnError,
  isObject,
  publicError,
  sha256,
  type RequestOptions,
} from '../../../core/src/internal.js';
import { mismatch } from '../ceremonies/pending.js';
import { offeredForStepUp } from '../ceremonies/step-up.js';
import type { Endpoint } from '../config/endpoints.js';
import type { Exchange, HttpRequest } from '../contracts/exchange.js';
import { headerOf } from '../contracts/headers.js';
import { Refusal } from '../contracts/refusal.js';
import { runFlow } from './run-flow.js';
import type { Call, Runtime } from './runtime.js';
import { targetOf } from './target.js';

/** Carries the assertion, as base64url of its JSON, so that the body can stay as it was. */
const HEADER = 'x-webauthn-assertion';

const ENDPOINT: Endpoint = {
  kind: 'confirmation',
  name: 'confirmation',
  key: 'confirmation',
  profile: { userVerification: 'required' },
};

/** What the server runs for a request that does not spell it out, as with a persisted query. */
export interface Execution {
  /** The same object for as long as it is the same run. */
  id: object;
  text: string;
}

/** The action that each request has confirmed. A route may be checked twice, but answers once. */
const confirmed = new WeakMap<object, string>();

/** Whether there is a body that the route could read and this check could not. */
function hasHiddenBody(request: HttpRequest): boolean {
  const length = Number(headerOf(request, 'content-length') ?? 0);
  if (length === 0 && headerOf(request, 'transfer-encoding') === undefined) return false;
  if (/^\s*multipart\//i.test(headerOf(request, 'content-type') ?? '')) return true;
  const stream = 'raw' in request ? request.raw : request;
  return request.body === undefined || (isObject(stream) && stream.readableEnded === false);
}

function hashAction(request: HttpRequest, execution?: Execution): string {
  if (hasHiddenBody(request)) {
    throw publicError('malformed_request', 'Only a JSON, form or text body can be confirmed.');
  }
  const { method, originalUrl, url, body } = request;
  // JSON writes a number that is out of range as null, which is another body.
  const exact = (_: string, value: unknown): unknown =>
    typeof value === 'number' && !Number.isFinite(value) ? { outOfRange: String(value) } : value;
  const action = [method, originalUrl ?? url, body, ...(execution ? [execution.text] : [])];
  try {
    return sha256(JSON.stringify(action, exact)).toString('base64url');
  } catch {
    throw publicError('malformed_request', 'The body is nested too deeply to be confirmed.');
  }
}

/** Returns the options to answer, or `null` once this very request has been confirmed. */
async function confirm(call: Call, execution?: Execution): Promise<RequestOptions | null> {
  const { runtime, request } = call;
  const {
    owner: { userId },
    credentials: held,
  } = targetOf(call);
  const action = hashAction(request, execution);
  const run = execution?.id ?? request;
  if (confirmed.get(run) === `${action} ${userId}`) return null;

  const header = headerOf(request, HEADER);
  if (header === undefined) {
    const allow = offeredForStepUp(call, held);
    return (await runtime.authentications.open(call, { userId, userEntity: null, allow, action }))
      .options;
  }
  const body = { _assertion: Buffer.from(header, 'base64url').toString() };
  const presented = await runtime.authentications.take({ ...call, body });
  if (presented.ceremony.action !== action) throw mismatch('was opened for another request');
  await runtime.authentications.verifyStepUp(call, presented, held);
  confirmed.set(run, `${action} ${userId}`);
  if (call.identity) runtime.identities.holdTo(request, call.identity);
  return null;
}

/** Throws unless the request carries an assertion for it alone. The login gains nothing by it. */
export async function enforceConfirmation(
  runtime: Runtime,
  exchange: Exchange,
  execution?: Execution,
): Promise<void> {
  const options = await runFlow(runtime, ENDPOINT, exchange, {
    operation: 'confirm',
    run: (call) => confirm(call, execution),
  });
  if (options) throw new Refusal(new WebauthnError('confirmation_required'), { options });
}
