import type { HttpRequest } from '../contracts/exchange.js';
import type { Logger } from '../contracts/logger.js';
import { identityOf } from '../identity/caller.js';
import type { Identities } from '../identity/identities.js';
import { noteGrantee } from '../identity/prover.js';
import { mayReadProof, needsOnlyALogin, type Attributes } from './attributes.js';

/** Guards the app's own routes. */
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
    const isDisplaced = identity?.dispute === 'displaced';
    // No guard has passed for the user who was unseated, so the route can act for the resolver's.
    if (isDisplaced && attributes.every(needsOnlyALogin) && isSoleGuard?.()) return;
    const denial = await this.parts.attributes.findDenial(request, caller, attributes);
    if (denial) {
      if (caller.kind === 'void' || isDisplaced)
        logger.warn(
          `A guard refused a request: ${caller.kind === 'void' ? caller.why : denial.message}`,
        );
      throw denial;
    }
    if (identity) noteGrantee(request, identity.account.id);
    if (identity?.token && attributes.some(mayReadProof)) identities.holdTo(request, identity);
  }
}
