import type { HttpRequest } from '../contracts/exchange.js';
import type { Logger } from '../contracts/logger.js';
import type { WebauthnToken } from '../contracts/token.js';
import { identityOf, type Caller } from '../identity/caller.js';
import type { Identities } from '../identity/identities.js';
import { noteGrantee } from '../identity/prover.js';
import { seatUser } from '../identity/seat.js';
import { mayReadProof, needsOnlyALogin, type Attributes } from './attributes.js';

/** Guards the app's own routes. Whatever it grants or shows holds the request to that user. */
export class Gate {
  constructor(
    private readonly parts: {
      identities: Identities;
      attributes: Attributes;
      logger: Logger;
    },
  ) {}

  /** Throws unless all the attributes hold for this request. `isSoleGuard`: whether the route has no guard of the app's. */
  async enforceAttributes(
    request: HttpRequest,
    attributes: readonly string[],
    isSoleGuard?: () => boolean,
  ): Promise<void> {
    if (attributes.every((attribute) => attribute === 'PUBLIC_ACCESS')) return;
    const { identities, logger } = this.parts;
    const caller = await identities.callerOf(request);
    const identity = identityOf(caller);
    const hasRival = identity?.dispute === 'rival';
    if (hasRival && attributes.every(needsOnlyALogin) && isSoleGuard?.()) {
      // No guard has passed for the other user, so the route can act for the resolver's.
      seatUser(request, identity.account.user);
      return;
    }
    const denial = await this.parts.attributes.findDenial(request, caller, attributes);
    if (!denial) return this.#grant(request, caller, attributes);
    if (caller.kind === 'void' || hasRival)
      logger.warn(
        `A guard refused a request: ${caller.kind === 'void' ? caller.why : denial.message}`,
      );
    // A passkey that signs as device-bound may still not count as one, which nothing else would tell.
    else if (identity && attributes.includes('IS_DEVICE_BOUND'))
      logger.debug(`A guard refused a request: ${denial.message}`);
    throw denial;
  }

  /** For a guard of the app's own. */
  async isGranted(request: HttpRequest, attributes: readonly string[]): Promise<boolean> {
    const caller = await this.parts.identities.callerOf(request);
    if (await this.parts.attributes.findDenial(request, caller, attributes)) return false;
    this.#grant(request, caller, attributes);
    return true;
  }

  /** The passkey's facts, by which the app may let the request in. */
  async tokenOf(request: HttpRequest): Promise<WebauthnToken | null> {
    const { identities } = this.parts;
    const identity = await identities.identify(request);
    if (identity?.token) identities.holdTo(request, identity, 'token');
    return identity?.token ?? null;
  }

  #grant(request: HttpRequest, caller: Caller, attributes: readonly string[]): void {
    const identity = identityOf(caller);
    if (!identity) return;
    noteGrantee(request, identity.account.id);
    if (identity.token && attributes.some(mayReadProof))
      this.parts.identities.holdTo(request, identity);
  }
}
