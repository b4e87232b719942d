import { isIPv4, isIPv6 } from 'node:net';
import type { HttpRequest } from '../contracts/exchange.js';
import { keyOf } from '../store/keys.js';

/** The eight groups of a valid address. The URL parser has already turned a dotted end into hex. */
function groupsOf(address: string): string[] {
  const [head = [], tail = []] = new URL(`http://[${address}]`).hostname
    .slice(1, -1)
    .split('::')
    .map((half) => half.split(':').filter(Boolean));
  return [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
}

/** Names the client at an address. One subscriber holds a whole IPv6 /64, so that is one client. */
export function clientOf(ip = ''): string {
  // A dual-stack socket maps IPv4 into IPv6, and some proxies add a port.
  const v4 = ip.includes(':') ? ip.replace(/^::ffff:/i, '').replace(/:\d+$/, '') : ip;
  // A copy, because a slice of a forwarded header would keep all of that header in memory.
  if (isIPv4(v4)) return Buffer.from(v4).toString();

  const v6 = ip.replace(/^\[(.*)\](:\d+)?$/, '$1').replace(/%.*/, '');
  // Whatever else a forwarded header holds shares one allowance, so inventing text gains nothing.
  if (!isIPv6(v6)) return 'unknown';
  const groups = groupsOf(v6);
  if (groups.slice(0, 6).join(':') !== '0:0:0:0:0:ffff') {
    return `${groups.slice(0, 4).join(':')}::/64`;
  }
  const words = groups.slice(6).map((group) => parseInt(group, 16));
  return words.flatMap((word) => [word >> 8, word & 0xff]).join('.');
}

/** Whom a request is counted against. */
export interface Client {
  kind: 'account' | 'address';
  name: string;
}

export function addressClient({ ip }: HttpRequest): Client {
  return { kind: 'address', name: clientOf(ip) };
}

export function accountClient(rpId: string, userId: string): Client {
  return { kind: 'account', name: `account:${keyOf(`${rpId} ${userId}`)}` };
}
