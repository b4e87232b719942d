import { configurationError } from '../../../core/src/internal.js';
import type { Started } from '../ceremonies/visit.js';
import type { Endpoint } from '../config/endpoints.js';
import type { HttpMethod } from '../config/route-options.js';
import type { Exchange } from '../contracts/exchange.js';
import type { CeremonyResult } from '../contracts/handlers.js';
import type { Reply } from '../contracts/reply.js';
import { isSearch, searchUsers } from '../flows/admin.js';
import { finishEnrolment, startEnrolment } from '../flows/enrolment.js';
import { finishLogin, logOut, startLogin } from '../flows/login.js';
import {
  issueLinkTo,
  listPasskeys,
  removePasskey,
  revokeLinksOf,
  updatePasskey,
} from '../flows/management.js';
import { runFlow } from '../flows/run-flow.js';
import type { Flow, Runtime } from '../flows/runtime.js';
import { finishSecondFactor, startSecondFactor } from '../flows/second-factor.js';
import { finishSignUp, startSignUp } from '../flows/sign-up.js';
import { finishVerification, startVerification } from '../flows/verification.js';
import { answerTo, presentOptions, presentSuccess, type Presenter } from './presenters.js';
import { okReply, type Answer } from './reply.js';

/** One method and path for a face to mount. */
export interface Route {
  endpoint: Endpoint;
  /** What it does at its endpoint. */
  action:
    | 'options'
    | 'result'
    | 'logout'
    | 'list'
    | 'update'
    | 'remove'
    | 'issue'
    | 'revoke'
    | 'revokeAll';
  method: HttpMethod;
  path: string;
  /** Runs the flow, and gives the reply for the face to send. */
  answer(runtime: Runtime, exchange: Exchange): Promise<Answer>;
}

function route<Outcome>(
  place: Omit<Route, 'answer'>,
  flow: Flow<Outcome>,
  present: Presenter<Outcome>,
): Route {
  const { endpoint } = place;
  return {
    ...place,
    answer: (runtime, exchange) =>
      answerTo(runtime, endpoint, exchange, runFlow(runtime, endpoint, exchange, flow), present),
  };
}

/** A route whose reply is its flow's result, with the signals that it gathered. */
function plainRoute(place: Omit<Route, 'answer'>, flow: Flow<object | void>, status = 200): Route {
  const toReply: Flow<Reply> = {
    ...flow,
    run: async (call) => okReply(status, (await flow.run(call)) ?? {}, call.signals),
  };
  return route(place, toReply, async (_runtime, _endpoint, _exchange, reply) => reply);
}

function listRoute(place: Omit<Route, 'answer'>): Route {
  const [list, search] = [plainRoute(place, listPasskeys), plainRoute(place, searchUsers)];
  return {
    ...place,
    answer: (runtime, exchange) =>
      (isSearch(runtime, place.endpoint, exchange.request) ? search : list).answer(
        runtime,
        exchange,
      ),
  };
}

function ceremonyRoutes(
  endpoint: Endpoint,
  start: Flow<Started>,
  finish: Flow<CeremonyResult>,
): Route[] {
  const { optionsPath, optionsMethod = 'POST', resultPath, resultMethod = 'POST' } = endpoint;
  const routes: Route[] = [];
  if (optionsPath) {
    const place = {
      endpoint,
      action: 'options',
      method: optionsMethod,
      path: optionsPath,
    } as const;
    routes.push(route(place, start, presentOptions));
  }
  if (resultPath) {
    const place = { endpoint, action: 'result', method: resultMethod, path: resultPath } as const;
    routes.push(route(place, finish, presentSuccess));
  }
  return routes;
}

function routesOfEndpoint(endpoint: Endpoint): Route[] {
  const { method = 'POST', path = '' } = endpoint;
  if (['credentials', 'links'].includes(endpoint.kind) && /:key\b/.test(path)) {
    const mend = 'its routes add :key themselves. Leave it out, or give it another name.';
    throw configurationError(`${endpoint.key}.path`, mend);
  }
  const one = `${path.replace(/\/$/, '')}/:key`;
  switch (endpoint.kind) {
    case 'login':
      return ceremonyRoutes(endpoint, startLogin, finishLogin);
    case 'signUp':
      return ceremonyRoutes(endpoint, startSignUp, finishSignUp);
    case 'creation':
      return ceremonyRoutes(endpoint, startEnrolment, finishEnrolment);
    case 'request':
      return ceremonyRoutes(endpoint, startVerification, finishVerification);
    case 'secondFactor':
      return ceremonyRoutes(endpoint, startSecondFactor, finishSecondFactor);
    case 'logout':
      return [plainRoute({ endpoint, action: 'logout', method, path }, logOut)];
    case 'credentials':
      return [
        listRoute({ endpoint, action: 'list', method: 'GET', path }),
        plainRoute({ endpoint, action: 'update', method: 'PATCH', path: one }, updatePasskey),
        plainRoute({ endpoint, action: 'remove', method: 'DELETE', path: one }, removePasskey),
      ];
    case 'links':
      return [
        plainRoute({ endpoint, action: 'issue', method: 'POST', path }, issueLinkTo, 201),
        plainRoute({ endpoint, action: 'revokeAll', method: 'DELETE', path }, revokeLinksOf),
        plainRoute({ endpoint, action: 'revoke', method: 'DELETE', path: one }, revokeLinksOf),
      ];
    case 'confirmation':
      return [];
  }
}

/** The same for two paths that no router could tell apart. */
export function signatureOf({ method, path }: { method: string; path: string }): string {
  return `${method} ${path.toLowerCase().replace(/:\w+/g, ':').replace(/\/$/, '')}`;
}

/** Lists the routes of these endpoints, in the order in which to mount them. */
export function routesOf(endpoints: Endpoint[]): Route[] {
  const routes = new Map<string, Route>();
  for (const next of endpoints.flatMap(routesOfEndpoint)) {
    const first = routes.get(signatureOf(next));
    if (first) {
      const mend = `${next.method} ${next.path} is also a route of ${first.endpoint.key}. Give one of them another path.`;
      throw configurationError(next.endpoint.key, mend);
    }
    routes.set(signatureOf(next), next);
  }
  // A parameter would swallow a fixed segment that is mounted after it.
  const parameters = ({ path }: Route): number => path.split(':').length;
  return [...routes.values()].sort((a, b) => parameters(a) - parameters(b));
}
