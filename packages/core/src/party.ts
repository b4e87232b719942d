import { sha256 } from './encoding/hash.js';
import { DEFAULT_RESPONSE_LIMITS, type ResponseLimits } from './limits.js';
import { OriginPolicy, type OriginOptions } from './origins/origin-policy.js';

/** Who the relying party is, and what it accepts. */
export interface RelyingPartyOptions extends OriginOptions {
  /** The name that authenticators show. */
  name: string;
  /**
   * Refuses a credential whose backup eligibility changes, and believes user verification only
   * of credentials that were enrolled or established with it. Default: false.
   */
  strict?: boolean;
  /** Bounds on what a client may send. */
  limits?: Partial<ResponseLimits>;
}

/** A relying party's options, checked, and in the form that the steps use. */
export interface Party {
  id: string;
  idHash: Buffer;
  name: string;
  origins: OriginPolicy;
  strict: boolean;
  limits: ResponseLimits;
}

export function toParty(options: RelyingPartyOptions): Party {
  const { id, name, strict = false, limits = {} } = options;
  return {
    origins: new OriginPolicy(options),
    id,
    idHash: sha256(id),
    name,
    strict,
    limits: {
      responseBytes: limits.responseBytes ?? DEFAULT_RESPONSE_LIMITS.responseBytes,
      nesting: limits.nesting ?? DEFAULT_RESPONSE_LIMITS.nesting,
      certificates: limits.certificates ?? DEFAULT_RESPONSE_LIMITS.certificates,
    },
  };
}
