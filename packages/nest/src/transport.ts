import { Readable } from 'node:stream';
import { TLSSocket } from 'node:tls';
import type { ArgumentsHost, ExecutionContext } from '@nestjs/common';
import { WebauthnError, configurationError, isObject } from '../../core/src/internal.js';
import {
  checkProver,
  hostnameOf,
  isHandshake,
  labelRefusal,
  refusalInRoute,
  toRefusal,
  type HttpRequest,
  type HttpResponse,
  type Runtime,
} from '../../server/src/internal.js';
import { SocketRefusal, handshakeOf } from './gateways.js';
import { infoOf, isRepeatable, responseOf } from './graphql-call.js';
import { exchangeOf, logger, refuse, toHttpException } from './guarding.js';
import { MessageRefusal } from './microservices.js';

/** The HTTP request behind a route, a GraphQL operation or a WebSocket message. */
export interface Carrier {
  request: HttpRequest;
  /** Whether it opened a connection, and so may be much older than this call. */
  isHandshake: boolean;
}

/** A stream, since apps also put objects made from a client's own words in a GraphQL context. */
function isRequest(value: unknown): value is HttpRequest {
  return (
    isObject(value) && typeof value.url === 'string' && (value.raw ?? value) instanceof Readable
  );
}

function memberAt(holder: unknown, path: string): unknown {
  return path.split('.').reduce((at, key) => (isObject(at) ? at[key] : undefined), holder);
}

/** No framework has seen a handshake, so it lacks what they work out from the connection. */
function asHandshake(request: HttpRequest): Carrier {
  request.protocol ??= memberAt(request, 'socket') instanceof TLSSocket ? 'https' : 'http';
  request.hostname ??= hostnameOf(request);
  return { request, isHandshake: true };
}

function graphqlCarrier(context: ExecutionContext): Carrier {
  // The context comes before the last argument, also where a reference resolver has only three.
  const shared: unknown = context.getArgs().at(-2);
  const request = ['req', 'request', 'reply.request', 'req.extra.request', 'extra.request']
    .map((path) => memberAt(shared, path))
    .find(isRequest);
  if (!request) {
    const mend = 'the GraphQL context holds no request. Put it, or the handshake, there as "req".';
    throw configurationError('guards', mend);
  }
  return isHandshake(request) ? asHandshake(request) : { request, isHandshake: false };
}

/** Finds the request behind a call, or throws a `WebauthnError` that says why there is none. */
export function carrierOf(context: ExecutionContext): Carrier {
  const type = context.getType<string>();
  if (type === 'graphql') return graphqlCarrier(context);
  if (type !== 'ws') return { request: exchangeOf(context).request, isHandshake: false };
  const request = handshakeOf(context.switchToWs().getClient());
  if (isRequest(request)) return asHandshake(request);
  const mend = 'the WebSocket adapter gives no handshake. Put it on the client as "request".';
  throw configurationError('guards', mend);
}

/** For a guard that has nothing to do where no request carries the call. */
export function requestOf(context: ExecutionContext): HttpRequest | null {
  if (context.getType() === 'http') return context.getArgByIndex<HttpRequest>(0);
  try {
    return carrierOf(context).request;
  } catch {
    return null;
  }
}

/** Where guards keep their user when the request is out of their way: on a socket's client, or in a GraphQL context. */
const SEATS: Partial<Record<string, { argument: number; paths: string[] }>> = {
  ws: { argument: 0, paths: ['user', 'data.user', 'handshake.user'] },
  graphql: { argument: -2, paths: ['user', 'req.user', 'extra.user', 'req.extra.user'] },
};

/** Rejects if the app has seated another user for this call than the one whose passkey has passed. */
export function checkSeats(
  context: ExecutionContext,
  request: HttpRequest,
): Promise<void> | undefined {
  const seats = SEATS[context.getType()];
  const holder: unknown = seats && context.getArgs().at(seats.argument);
  return checkProver(
    request,
    seats?.paths.map((path) => memberAt(holder, path)),
  );
}

/** What to throw, so that the caller gets the error's code over this transport. */
export function refusalFor(context: ArgumentsHost, error: WebauthnError): Error {
  const type = context.getType<string>();
  if (type === 'http') return refuse(error, context.switchToHttp().getResponse<HttpResponse>());
  if (type === 'ws') return new SocketRefusal(refusalInRoute(logger, error));
  if (type === 'rpc') return new MessageRefusal(refusalInRoute(logger, error));
  if (type !== 'graphql') return error;
  const refusal = refusalInRoute(logger, error);
  // GraphQL passes on the `extensions` of whatever a resolver throws.
  return Object.assign(toHttpException(refusal), { extensions: refusal.toReply().body });
}

/** Asks `passkeyFetch` to prompt and send a GraphQL request again, unless a mutation would run twice. */
function inviteRepeat(context: ExecutionContext, { request }: Carrier, error: WebauthnError): void {
  if (error.code !== 'verification_required' && error.code !== 'confirmation_required') return;
  const info = infoOf(context);
  const response = info && isRepeatable(info, request) && responseOf(context, request);
  if (response) labelRefusal(response, toRefusal(error));
}

/** Runs `check` on the request behind a call, and turns its refusal into that transport's kind. */
export async function judge<T>(
  runtime: Runtime,
  context: ExecutionContext,
  check: (carrier: Carrier) => Promise<T>,
): Promise<T> {
  let carrier: Carrier | undefined;
  try {
    carrier = carrierOf(context);
    if (carrier.isHandshake) await runtime.identities.refresh(carrier.request);
    return await check(carrier);
  } catch (error) {
    if (!(error instanceof WebauthnError)) throw error;
    if (carrier) inviteRepeat(context, carrier, error);
    throw refusalFor(context, error);
  }
}
