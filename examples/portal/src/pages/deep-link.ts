const HOME = '/account';
const HERE = 'http://portal.invalid';

/** Where to go after logging in: `next` if it is a path on this site, and else the account. */
export function destinationOf(next: unknown): string {
  if (typeof next !== 'string' || !next.startsWith('/') || !URL.canParse(next, HERE)) return HOME;
  // Parsed as a browser would, which reads "/\host" as another site, and drops tabs.
  const { origin, pathname, search, hash } = new URL(next, HERE);
  // "/.//host" is on this site, but its path alone is not.
  return origin === HERE && !pathname.startsWith('//') ? pathname + search + hash : HOME;
}

/** The address of the login or sign-up page that leads on to `destination`. */
export function leadingTo(entrance: '/login' | '/register', destination: string): string {
  return destination === HOME ? entrance : `${entrance}?next=${encodeURIComponent(destination)}`;
}
