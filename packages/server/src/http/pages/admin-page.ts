import { WebauthnError, configurationError } from '../../../../core/src/internal.js';
import type { Endpoint } from '../../config/endpoints.js';
import type { HttpRequest } from '../../contracts/exchange.js';
import { adminEndpointOf, userParamOf } from '../../flows/admin.js';
import type { Runtime } from '../../flows/runtime.js';
import { urlsOf, type Mount } from './site-map.js';

/** The controller whose `access` and `guards` decide who is an admin. */
export function adminControllerOf(runtime: Runtime): Endpoint {
  const found = adminEndpointOf(runtime, 'credentials');
  if (found) return found;
  throw configurationError(
    'pages.admin',
    'it needs a controller under controllers.credentials with RouteParamUserEntityGuesser, and no other parameter in its path. ' +
      'If there are several, or its guesser is your own, mark one with admin: true. ' +
      'Do so too if it has only guards beside a RegExp rule, which need not match a search, once they alone keep others out.',
  );
}

/** The attributes of `<webauthn-admin>`. */
export function adminAttributes(
  runtime: Runtime,
  mount: Mount,
): Record<string, string | undefined> {
  const [list, add, links] = (['credentials', 'creation', 'links'] as const).map((kind) => {
    const endpoint = adminEndpointOf(runtime, kind);
    const param = new RegExp(`:${endpoint && userParamOf(runtime, endpoint)}\\b`, 'g');
    return urlsOf(endpoint, (...route) => mount(...route).replace(param, '{id}'));
  });
  return {
    url: list?.url,
    'options-url': add?.optionsUrl,
    'options-method': add?.optionsMethod,
    'result-url': add?.resultUrl,
    'result-method': add?.resultMethod,
    'links-url': links?.url,
  };
}

/**
 * Why this visitor should not be shown the page. It holds nothing about any user: what guards the
 * data is the controller, whose `guards` cannot run here.
 */
export async function adminDenial(
  runtime: Runtime,
  request: HttpRequest,
): Promise<WebauthnError | null> {
  try {
    await runtime.gate.enforceAttributes(request, adminControllerOf(runtime).access ?? []);
    return null;
  } catch (error) {
    if (!(error instanceof WebauthnError)) throw error;
    // The page itself steps up.
    return error.code === 'verification_required' ? null : error;
  }
}
