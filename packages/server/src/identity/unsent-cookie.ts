import { ServerResponse } from 'node:http';
import { isObject, quote } from '../../../core/src/internal.js';
import type { Exchange, HttpRequest } from '../contracts/exchange.js';
import { headerOf } from '../contracts/headers.js';
import type { Logger } from '../contracts/logger.js';
import { sessionIdOf } from './session.js';

const warned = new WeakSet<Logger>();

function secureOf(request: HttpRequest & { sessionOptions?: unknown }): unknown {
  const cookie = request.sessionOptions ?? (isObject(request.session) && request.session.cookie);
  return isObject(cookie) && cookie.secure;
}

/** A session middleware keeps a secure cookie back on plain HTTP, and says nothing. This does, once. */
export function warnOfUnsentCookie({ request, response }: Exchange, logger: Logger): void {
  if (request.protocol === 'https') return;
  // The middleware takes any truthy value for true, such as the text of an environment variable.
  const secure = secureOf(request);
  if (!secure || secure === 'auto') return;
  const isForwarded = /^\s*https/i.test(headerOf(request, 'x-forwarded-proto') ?? '');
  const warn = (): void => {
    if (warned.has(logger)) return;
    warned.add(logger);
    const mend = isForwarded
      ? "The proxy says that it was HTTPS, and is not trusted: set Express's trust proxy, or Fastify's trustProxy."
      : "On http://localhost, set the cookie's secure to false. Behind a proxy, have it send X-Forwarded-Proto, and trust it.";
    const text =
      typeof secure === 'string'
        ? ` Its secure is the text ${quote(secure)}, which counts as true: give a boolean.`
        : '';
    logger.warn(
      `A login will not last: its session cookie is secure, and the request came over HTTP.${text} ${mend}`,
    );
  };
  const id = sessionIdOf(request);
  if (!isForwarded || typeof id !== 'string' || !(response instanceof ServerResponse))
    return warn();
  // `express-session` can be told to trust the proxy by itself.
  response.once('finish', () => String(response.getHeader('set-cookie')).includes(id) || warn());
}
