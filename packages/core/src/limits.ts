/** The specification's limits, in bytes. */
export const MAX_CREDENTIAL_ID_BYTES = 1023;
export const MAX_USER_HANDLE_BYTES = 64;

/** Bounds on what a client may send. */
export interface ResponseLimits {
  /** The size of a response as JSON, in bytes. Default: 65536. */
  responseBytes: number;
  /** The depth of nested CBOR or JSON. Default: 16. */
  nesting: number;
  /** The certificates in an attestation chain. Default: 8. */
  certificates: number;
}

export const DEFAULT_RESPONSE_LIMITS: ResponseLimits = {
  responseBytes: 64 * 1024,
  nesting: 16,
  certificates: 8,
};
