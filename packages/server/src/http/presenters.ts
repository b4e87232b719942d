import { WebauthnError } from '../../../core/src/index.js';
import type { Started } from '../ceremonies/visit.js';
import type { Endpoint } from '../config/endpoints.js';
import type { Exchange } from '../contracts/exchange.js';
import type { CeremonyResult } from '../contracts/handlers.js';
import type { Refusal } from '../contracts/refusal.js';
import { toRefusal } from '../flows/refusals.js';
import type { Runtime } from '../flows/runtime.js';
import { takeBack } from '../identity/provisional.js';
import { labelRefusal, okReply, overrideReply, type Answer } from './reply.js';

/** Makes an endpoint's reply to `outcome`: the standard one, as the app's handler amends it. */
export type Presenter<Outcome> = (
  runtime: Runtime,
  endpoint: Endpoint,
  exchange: Exchange,
  outcome: Outcome,
) => Promise<Answer>;

export const presentOptions: Presenter<Started> = async (runtime, endpoint, exchange, started) => {
  const { request, response } = exchange;
  const handler = runtime.slots.get(endpoint.optionsHandler);
  const own = await handler?.onOptions({ request, response, ...started });
  return overrideReply(okReply(200, started.options), own);
};

export const presentSuccess: Presenter<CeremonyResult> = async (
  runtime,
  endpoint,
  { request, response },
  { signals, user, credential, token, extensions },
) => {
  const handler = runtime.slots.get(endpoint.successHandler);
  const own = await handler?.onSuccess({ request, response, user, credential, token, extensions });
  return overrideReply(okReply(201, {}, signals), own);
};

const presentFailure: Presenter<Refusal> = async (runtime, endpoint, exchange, error) => {
  const { request, response } = exchange;
  const handler = runtime.slots.get(endpoint.failureHandler);
  return overrideReply(error.toReply(), await handler?.onFailure({ request, response, error }));
};

/** The reply to a flow's outcome, or to its refusal. */
export async function answerTo<Outcome>(
  runtime: Runtime,
  endpoint: Endpoint,
  exchange: Exchange,
  outcome: Promise<Outcome>,
  present: Presenter<Outcome>,
): Promise<Answer> {
  try {
    const answer = await present(runtime, endpoint, exchange, await outcome);
    // An interceptor may yet turn the handler's refusal into a 200.
    if (Number(answer.status) >= 400) takeBack(exchange.request);
    return answer;
  } catch (error) {
    // The app may answer an error with a redirect, so the reply's status would not tell.
    takeBack(exchange.request);
    if (!(error instanceof WebauthnError)) throw error;
    const refusal = toRefusal(error);
    labelRefusal(exchange.response, refusal);
    return { ...(await presentFailure(runtime, endpoint, exchange, refusal)), refusal };
  }
}
