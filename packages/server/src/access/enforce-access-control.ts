import { WebauthnError, publicError } from '../../../core/src/internal.js';
import type { HttpRequest } from '../contracts/exchange.js';
import type { Logger } from '../contracts/logger.js';
import type { AccessControl, ChosenRoute } from './access-control.js';
import type { Gate } from './gate.js';
import { isAmbiguous } from './path-readings.js';

const MEND =
  'To open its route, put a PUBLIC_ACCESS rule first, written without the global prefix. ' +
  'On a socket, you can instead let its handshake see the login.';
const HTTPS_MEND = "Behind a proxy, trust it, and on a socket set the handshake's protocol.";

/** Throws unless the request meets its `accessControl` rules. `mounts` match what precedes routes. */
export async function enforceAccessControl(
  { accessControl, gate, logger }: { accessControl: AccessControl; gate: Gate; logger: Logger },
  request: HttpRequest,
  mounts: readonly RegExp[],
  routes: readonly ChosenRoute[] = [],
  alsoAs?: string,
): Promise<void> {
  if (isAmbiguous(request)) throw publicError('malformed_request', 'The URL is ambiguous.');
  for (const rule of accessControl.rulesFor(request, mounts, routes, alsoAs)) {
    const { requiresChannel, roles = [] } = rule;
    if (requiresChannel && request.protocol !== 'https') {
      logger.debug(
        `accessControl[${accessControl.rules.indexOf(rule)}] needs HTTPS. ${HTTPS_MEND}`,
      );
      throw new WebauthnError('https_required');
    }
    await gate.enforceAttributes(request, roles).catch((error: unknown) => {
      logger.debug(
        `accessControl[${accessControl.rules.indexOf(rule)}] refused a request. ${MEND}`,
      );
      throw error;
    });
  }
}
