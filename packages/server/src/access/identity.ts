import type { HttpRequest } from '../http/exchange.js';
import type { Identity } from '../logins/logins.js';
import type { Runtime } from '../runtime.js';

/** Says who is logged in, and what their passkey has shown. */
export async function identify(runtime: Runtime, request: HttpRequest): Promise<Identity | null> {
  return runtime.logins.read(request);
}
