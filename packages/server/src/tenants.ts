import { WebauthnError, configurationError, toParty, type Party } from '../../core/src/internal.js';
import type { Limits } from './config/limits.js';
import type { TenantOptions } from './config/options.js';
import type { HttpRequest } from './http/exchange.js';

function toTenant(key: string, options: TenantOptions, limits: Limits): Party {
  try {
    return toParty({ ...options, limits });
  } catch (error) {
    if (!(error instanceof WebauthnError)) throw error;
    // The core names its options from its own root.
    throw new WebauthnError(error.code, error.message.replace('option "', `option "${key}.`));
  }
}

/** The relying parties that this app serves. */
export class Tenants {
  readonly #only: Party;

  constructor(options: TenantOptions, limits: Limits) {
    this.#only = toTenant('relyingParty', options, limits);
  }

  readonly of: (request: HttpRequest) => Promise<Party> = async () => this.#only;

  byId(rpId: string = this.#only.id): Party {
    if (rpId !== this.#only.id) throw configurationError('rpId', `"${rpId}" is not configured.`);
    return this.#only;
  }
}
