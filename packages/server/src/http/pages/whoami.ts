import { checkRequestOrigin } from '../../access/request-origin.js';
import type { HttpRequest } from '../../contracts/exchange.js';
import type { Reply } from '../../contracts/reply.js';
import type { Runtime } from '../../flows/runtime.js';

/** Tells a page of this site the names of its own user. */
export async function whoamiReply(
  { tenants, identities }: Pick<Runtime, 'tenants' | 'identities'>,
  request: HttpRequest,
): Promise<Reply> {
  // The app's CORS settings may let other sites read replies.
  checkRequestOrigin(request, await tenants.of(request));
  const account = (await identities.identify(request))?.account;
  return {
    body: { user: account ? { name: account.name, displayName: account.displayName } : null },
  };
}
