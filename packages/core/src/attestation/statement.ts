import type { AttestationSummary } from '../credential-record.js';
import { isBytes } from '../encoding/cbor.js';
import { sha256 } from '../encoding/hash.js';
import { WebauthnError, quote } from '../errors.js';
import type { PublicKey } from '../keys/cose-key.js';
import { isSignedBy } from '../keys/signature.js';
import type { AttestationObject } from '../response/attestation-object.js';
import type { ClientData } from '../response/client-data.js';

/** Verifies the two statements that a browser passes on when no attestation is asked for. */
export function verifyStatement(
  { format, statement, authenticatorData }: AttestationObject,
  clientData: ClientData,
  key: PublicKey,
): AttestationSummary {
  if (format === 'none') {
    if (statement.size > 0) throw new WebauthnError('attestation_invalid');
    return { format, type: 'none', trusted: false };
  }
  if (format !== 'packed' || statement.has('x5c')) {
    throw new WebauthnError('attestation_unsupported', `Unsupported format ${quote(format)}.`);
  }
  const signature = statement.get('sig');
  const signed = Buffer.concat([authenticatorData.bytes, sha256(clientData.bytes)]);
  const holds = isBytes(signature) && isSignedBy(key, signed, signature);
  if (!holds || statement.get('alg') !== key.algorithm) {
    throw new WebauthnError('attestation_invalid');
  }
  return { format, type: 'self', trusted: false };
}
