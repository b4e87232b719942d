// What the faces and stores use of the server, beside its public names.
export * from './index.js';
export type { FilledSlot } from '../../core/src/internal.js';
export { coversMethod, escapeRegExp, type ChosenRoute } from './access/access-control.js';
export { checkAttributeNames } from './access/attributes.js';
export { enforceAccessControl } from './access/enforce-access-control.js';
export { asSegment, decodeSegments } from './access/path-readings.js';
export { createRuntime } from './boot/create-runtime.js';
export { EventBus } from './boot/event-bus.js';
export { ceremonyOf, endpointsOf, type Endpoint } from './config/endpoints.js';
export type { RouteOptions } from './config/route-options.js';
export { ROUTE_KEYS, checkOptions, checkRouteOptions } from './config/schema.js';
export { Slots, isClass, isFactory, type Class } from './config/slots.js';
export { forbidCaching, hostnameOf } from './contracts/headers.js';
export type { MetadataContext, StatusChange } from './contracts/metadata-source.js';
export { Refusal } from './contracts/refusal.js';
export { enforceConfirmation } from './flows/confirmation.js';
export { refusalInRoute, toRefusal } from './flows/refusals.js';
export type { Runtime } from './flows/runtime.js';
export { documentRoutesOf } from './http/documents.js';
export type { Mount, Placement } from './http/pages/site-map.js';
export { appOf } from './http/passport/apps.js';
export { checkFormLogin, redirectAfter } from './http/passport/form-login.js';
export {
  checkEntrance,
  installPassport,
  keepSessionManager,
  logInAt,
  outcomeOf,
  type StrategyOptions,
} from './http/passport/strategy.js';
export { answerTo, presentSuccess } from './http/presenters.js';
export { labelRefusal, sendReply, setLocation, type Answer } from './http/reply.js';
export { isHandshake } from './identity/handshake.js';
export { checkProver } from './identity/prover.js';
export { takeBack } from './identity/provisional.js';
export { routesOf, signatureOf, type Route } from './http/routes.js';
export { flexibleLimiter } from './limiting/flexible-limiter.js';
export { planBatch } from './store/batch-plan.js';
export { keyOf, newUserHandle } from './store/keys.js';
export { judgeAddition, judgeStateChange, judgeWithdrawal, withState } from './store/rules.js';
export { checkBeforeGuards } from './flows/run-flow.js';
