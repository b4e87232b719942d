import { randomUUID } from 'node:crypto';
import { addCookie, headerOf } from '../contracts/headers.js';
import { keyOf } from '../store/keys.js';
import type { Visit } from './visit.js';

/** The cookie that a ceremony's browser holds. Only a hash of its value is stored. */
export interface BrowserBinding {
  cookie: string;
  hash: string;
}

const MAX_COOKIES = 16;
const OUR_COOKIE = /^\s*((?:__Host-)?webauthn\.[\da-f]{12})=(\S*)/;
// Some cookie jars, supertest's among them, ignore Max-Age and would never drop a cookie.
const EXPIRED = '; Expires=Thu, 01 Jan 1970 00:00:00 GMT';

/** The names and values of the ceremonies' cookies. Neither has a character that needs escaping. */
function cookiesOf({ request }: Visit): { name: string; value: string }[] {
  const cookies = [];
  for (const pair of headerOf(request, 'cookie')?.split(';') ?? []) {
    const [, name, value = ''] = OUR_COOKIE.exec(pair) ?? [];
    if (name) cookies.push({ name, value });
  }
  return cookies;
}

function scopeOf({ party }: Visit, name: string): string {
  if (!name.startsWith('__Host-')) return 'SameSite=Lax';
  // Inside another site's frame, only a partitioned cookie comes back.
  const isFramed = party.origins.topOrigins.size > 0;
  return isFramed ? 'Secure; Partitioned; SameSite=None' : 'Secure; SameSite=Lax';
}

function setCookie(visit: Visit, name: string, value: string, maxAge: number): void {
  const lifetime = `Max-Age=${maxAge}${maxAge === 0 ? EXPIRED : ''}`;
  addCookie(
    visit.response,
    `${name}=${value}; ${lifetime}; Path=/; HttpOnly; ${scopeOf(visit, name)}`,
  );
}

/** Gives each ceremony a cookie of its own, so that simultaneous requests overwrite nothing. */
export function newBinding(visit: Visit, key: string): { binding: BrowserBinding; value: string } {
  const prefix = visit.request.protocol === 'https' ? '__Host-' : '';
  // The time comes first, so that values sort by age.
  const value = `${Date.now().toString(36)}.${randomUUID()}`;
  return {
    binding: { cookie: `${prefix}webauthn.${key.slice(0, 12)}`, hash: keyOf(value) },
    value,
  };
}

export function sendBinding(visit: Visit, name: string, value: string, timeout: number): void {
  const newestFirst = cookiesOf(visit).sort((a, b) => (a.value < b.value ? 1 : -1));
  for (const surplus of newestFirst.slice(MAX_COOKIES - 1)) setCookie(visit, surplus.name, '', 0);
  setCookie(visit, name, value, Math.ceil(timeout / 1000));
}

/** Whether the request comes from the ceremony's browser. The cookie is spent either way. */
export function redeemBinding(visit: Visit, { cookie, hash }: BrowserBinding): boolean {
  const value = cookiesOf(visit).find(({ name }) => name === cookie)?.value;
  if (value === undefined) return false;
  setCookie(visit, cookie, '', 0);
  return keyOf(value) === hash;
}
