// What the faces and stores use of the server, beside its public names.
export * from './index.js';
export type { FilledSlot } from '../../core/src/internal.js';
export { keyOf } from './store/keys.js';
export { judgeAddition, judgeWithdrawal } from './store/rules.js';
export { escapeRegExp } from './access/access-control.js';
export { checkAttributeNames } from './access/attributes.js';
export { enforceAccessControl, enforceAttributes } from './access/enforce.js';
export { identify } from './access/identity.js';
export { ceremonyOf, endpointsOf, type Endpoint } from './config/endpoints.js';
export type { RouteOptions } from './config/route-options.js';
export { ROUTE_KEYS, checkOptions, checkRouteOptions } from './config/schema.js';
export { Slots, isClass, isFactory, type Class } from './config/slots.js';
export { Events } from './events.js';
export { forbidCaching } from './http/exchange.js';
export { presentSuccess, respond } from './http/presenters.js';
export { Refusal, refusalInRoute } from './http/refusal.js';
export { sendReply, setLocation } from './http/reply.js';
export { routesOf, signatureOf, type Route } from './http/routes.js';
export {
  installPassport,
  keepSessionManager,
  logInAt,
  loginEndpoint,
  outcomeOf,
  type StrategyOptions,
} from './passport/strategy.js';
export { createRuntime, type Runtime } from './runtime.js';
export { enforceConfirmation } from './flows/confirmation.js';
export { documentRoutesOf } from './http/documents.js';
export { checkFormLogin, redirectAfter } from './passport/form-login.js';
export { appOf } from './passport/apps.js';
export { flexibleLimiter } from './limiting/rate-limiter.js';
export type { Mount } from './pages/site-map.js';
