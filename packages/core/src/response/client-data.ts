import { checkJsonLimits, isObject } from '../encoding/json.js';
import { WebauthnError } from '../errors.js';
import type { ResponseLimits } from '../limits.js';

/** What the browser says about the ceremony (section 5.8.1). Members not listed are ignored. */
export interface ClientData {
  bytes: Buffer;
  type: string;
  challenge: string;
  origin: string;
  crossOrigin: boolean;
  topOrigin: string | null;
  /** Present only if the client reports that token binding was in use. */
  tokenBindingId: string | null;
}

function malformed(why: string): WebauthnError {
  return new WebauthnError('malformed_response', `clientDataJSON ${why}.`);
}

export function parseClientData(bytes: Buffer, limits: ResponseLimits): ClientData {
  let data: unknown;
  try {
    const text = bytes.toString();
    // The specification's "UTF-8 decode" drops a byte-order mark.
    data = JSON.parse(text.startsWith('\uFEFF') ? text.slice(1) : text);
  } catch {
    throw malformed('is not JSON');
  }
  if (!isObject(data)) throw malformed('is not an object');
  checkJsonLimits(data, limits);

  const { type, challenge, origin, tokenBinding } = data;
  const crossOrigin = data.crossOrigin ?? false;
  const topOrigin = data.topOrigin ?? null;
  if (typeof type !== 'string' || typeof challenge !== 'string' || typeof origin !== 'string') {
    throw malformed('lacks its type, challenge or origin');
  }
  if (typeof crossOrigin !== 'boolean' || (topOrigin !== null && typeof topOrigin !== 'string')) {
    throw malformed('has a crossOrigin or topOrigin of the wrong type');
  }
  const boundId = isObject(tokenBinding) && tokenBinding.status === 'present' && tokenBinding.id;
  const tokenBindingId = typeof boundId === 'string' ? boundId : null;
  return { bytes, type, challenge, origin, crossOrigin, topOrigin, tokenBindingId };
}
