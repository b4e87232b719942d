import { Readable } from 'node:stream';
import { isObject } from '../../../core/src/internal.js';
import type { HttpRequest } from '../contracts/exchange.js';

/** Node's own request. On Fastify, middleware is given that one, and guards its wrapper. */
export function rawOf(request: HttpRequest): HttpRequest | Record<string, unknown> {
  const raw = 'raw' in request && request.raw;
  return raw instanceof Readable && isObject(raw) ? raw : request;
}

/** Sets `req.user`, and with it the one that Fastify's middleware may have set. */
export function seatUser(request: HttpRequest, user: unknown): void {
  request.user = user;
  rawOf(request).user &&= user;
}
