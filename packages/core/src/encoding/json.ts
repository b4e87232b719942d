import { publicError, type WebauthnError } from '../errors.js';
import type { ResponseLimits } from '../limits.js';

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function isList(value: unknown): value is unknown[] {
  return Array.isArray(value);
}

export function nestingError(limit: number): WebauthnError {
  return publicError('nesting_too_deep', `Data may be nested at most ${limit} levels deep.`);
}

function sizeError(limit: number): WebauthnError {
  return publicError('response_too_large', `A request may have at most ${limit} bytes.`);
}

/** Refuses parsed JSON that is too deep or too large. It stops at the limit, however big the input. */
export function checkJsonLimits(root: unknown, { responseBytes, nesting }: ResponseLimits): void {
  let bytes = 0;
  const count = (more: number): void => {
    bytes += more;
    if (bytes > responseBytes) throw sizeError(responseBytes);
  };
  const visit = (value: unknown, depth: number): void => {
    count(typeof value === 'string' ? Buffer.byteLength(value) + 3 : 2);
    if (typeof value !== 'object' || value === null) return;
    if (depth > nesting) throw nestingError(nesting);
    if (isList(value)) {
      for (const item of value) visit(item, depth + 1);
    } else if (isObject(value)) {
      for (const key of Object.keys(value)) {
        count(key.length + 3);
        visit(value[key], depth + 1);
      }
    }
  };
  visit(root, 1);
}
