import { randomBytes } from 'node:crypto';
import { parse, serialize } from 'cookie';
import type { Call } from '../flows/call.js';
import { addCookie, headerOf } from '../http/exchange.js';
import { keyOf } from '../store/keys.js';

/** The cookie that a ceremony's browser holds. Only a hash of its value is stored. */
export interface BrowserBinding {
  cookie: string;
  hash: string;
}

const MAX_COOKIES = 16;
const COOKIE_NAME = /^(__Host-)?webauthn\.[\da-f]{12}$/;

function cookiesOf({ request }: Call): Record<string, string | undefined> {
  return parse(headerOf(request, 'cookie') ?? '');
}

function setCookie({ response, party }: Call, name: string, value: string, maxAge: number): void {
  const secure = name.startsWith('__Host-');
  // Inside another site's frame, only a partitioned cookie comes back.
  const framed = secure && party.origins.topOrigins.size > 0;
  const scope = { secure, sameSite: framed ? 'none' : 'lax', partitioned: framed } as const;
  // Some cookie jars, supertest's among them, ignore Max-Age and would never drop a cookie.
  const lifetime = { maxAge, expires: maxAge === 0 ? new Date(0) : undefined };
  addCookie(response, serialize(name, value, { path: '/', httpOnly: true, ...lifetime, ...scope }));
}

/** Gives each ceremony a cookie of its own, so that simultaneous requests overwrite nothing. */
export function newBinding(call: Call, key: string): { binding: BrowserBinding; value: string } {
  const prefix = call.request.protocol === 'https' ? '__Host-' : '';
  // The time comes first, so that values sort by age.
  const value = `${Date.now().toString(36)}.${randomBytes(16).toString('base64url')}`;
  return {
    binding: { cookie: `${prefix}webauthn.${key.slice(0, 12)}`, hash: keyOf(value) },
    value,
  };
}

export function sendBinding(call: Call, name: string, value: string, timeout: number): void {
  const newestFirst = Object.entries(cookiesOf(call))
    .filter(([held]) => COOKIE_NAME.test(held))
    .sort(([, a = ''], [, b = '']) => (a < b ? 1 : -1));
  for (const [surplus] of newestFirst.slice(MAX_COOKIES - 1)) setCookie(call, surplus, '', 0);
  setCookie(call, name, value, Math.ceil(timeout / 1000));
}

/** Whether the request comes from the ceremony's browser. The cookie is spent either way. */
export function redeemBinding(call: Call, { cookie, hash }: BrowserBinding): boolean {
  const value = cookiesOf(call)[cookie];
  if (value === undefined) return false;
  setCookie(call, cookie, '', 0);
  return keyOf(value) === hash;
}
