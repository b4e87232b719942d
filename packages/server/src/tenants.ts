import {
  WebauthnError,
  configurationError,
  toParty,
  type MetadataRepository,
  type Party,
  type RelyingPartyOptions,
} from '../../core/src/internal.js';
import type { TenantOptions } from './config/options.js';
import type { HttpRequest } from './http/exchange.js';

/** What the module's options give every tenant. */
export interface SharedOptions extends Pick<
  RelyingPartyOptions,
  'limits' | 'extensionOutputCheckers'
> {
  metadata?: MetadataRepository;
}

function toTenant(
  key: string,
  options: TenantOptions,
  { metadata, ...shared }: SharedOptions,
): Party {
  try {
    return toParty({ ...options, ...shared, attestation: { ...options.attestation, metadata } });
  } catch (error) {
    if (!(error instanceof WebauthnError)) throw error;
    // The core names its options from its own root.
    throw new WebauthnError(error.code, error.message.replace('option "', `option "${key}.`));
  }
}

/** The relying parties that this app serves. */
export class Tenants {
  readonly all: readonly Party[];
  readonly #only: Party;

  constructor(options: TenantOptions, shared: SharedOptions) {
    this.#only = toTenant('relyingParty', options, shared);
    this.all = [this.#only];
  }

  readonly of: (request: HttpRequest) => Promise<Party> = async () => this.#only;

  byId(rpId: string = this.#only.id): Party {
    if (rpId !== this.#only.id) throw configurationError('rpId', `"${rpId}" is not configured.`);
    return this.#only;
  }
}
