import { WebauthnError, publicError } from '../../../core/src/internal.js';
import type { HttpRequest } from '../http/exchange.js';
import type { Runtime } from '../runtime.js';
import { findDenial } from './attributes.js';
import { identify } from './identity.js';
import { isAmbiguous } from './path-readings.js';

/** Throws unless all the attributes hold for this request. */
export async function enforceAttributes(
  runtime: Runtime,
  request: HttpRequest,
  attributes: readonly string[],
): Promise<void> {
  if (attributes.every((attribute) => attribute === 'PUBLIC_ACCESS')) return;
  const denial = await findDenial(runtime, request, await identify(runtime, request), attributes);
  if (denial) throw denial;
}

/** Throws unless the request meets its `accessControl` rules. `mounts` match what precedes routes. */
export async function enforceAccessControl(
  runtime: Runtime,
  request: HttpRequest,
  mounts: readonly RegExp[],
): Promise<void> {
  if (isAmbiguous(request)) throw publicError('malformed_request', 'The URL is ambiguous.');
  for (const { requiresChannel, roles = [] } of runtime.accessControl.rulesFor(request, mounts)) {
    if (requiresChannel && request.protocol !== 'https') throw new WebauthnError('https_required');
    await enforceAttributes(runtime, request, roles);
  }
}
