import type { HttpRequest } from '../contracts/exchange.js';
import type { Logger } from '../contracts/logger.js';
import { identityOf } from '../identity/caller.js';
import type { Identities } from '../identity/identities.js';
import { mayReadProof, type Attributes } from './attributes.js';

/** Guards the app's own routes. */
export class Gate {
  constructor(
    private readonly parts: {
      identities: Identities;
      attributes: Attributes;
      logger: Logger;
    },
  ) {}

  /** Throws unless all the attributes hold for this request. */
  async enforceAttributes(request: HttpRequest, attributes: readonly string[]): Promise<void> {
    if (attributes.every((attribute) => attribute === 'PUBLIC_ACCESS')) return;
    const caller = await this.parts.identities.callerOf(request);
    const denial = await this.parts.attributes.findDenial(request, caller, attributes);
    const identity = identityOf(caller);
    if (!denial) {
      if (identity?.token && attributes.some(mayReadProof))
        this.parts.identities.holdTo(request, identity);
      return;
    }
    if (caller.kind === 'void' || identity?.isDisputed)
      this.parts.logger.warn(
        `A guard refused a request: ${caller.kind === 'void' ? caller.why : denial.message}`,
      );
    throw denial;
  }
}
