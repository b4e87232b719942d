import { ServerResponse } from 'node:http';
import type { HttpRequest } from '../../contracts/exchange.js';

/** From Node 24 on, V8 is faster with Express's objects as they are. */
const IS_WORTHWHILE = parseInt(process.versions.v8) < 13;

/** V8 keeps an object as a hash table once it has lost a member. Returns the member's value. */
function redefine(holder: object, name: string): unknown {
  const member = Reflect.getOwnPropertyDescriptor(holder, name);
  if (member && Reflect.deleteProperty(holder, name)) Reflect.defineProperty(holder, name, member);
  return member?.value;
}

/**
 * Express swaps the prototypes of each request and response. From then on V8 builds a new hidden
 * class for every member that is added to them, and no look-up finds its cache warm. As hash tables
 * they hold the same members, and are cheaper for us and for all that follows.
 */
export function keepAsTables(request: HttpRequest): void {
  if (!IS_WORTHWHILE) return;
  const response = redefine(request, 'res');
  if (response instanceof ServerResponse) redefine(response, 'locals');
}
