import { WHY, type Keeping } from './model.js';
import { waysInFor } from './ways-in.js';

const ALLOWED = [
  ...['sign-up by form', 'login by form'],
  ...['/login', '/login/second-factor', '/my/verify', '/verify', 'password', 'logging in again'],
  ...['enrol', 'link', 'disable', 'remove', 'enable'].flatMap((change) => [
    `${change} by owner`,
    `${change} by admin`,
  ]),
  ...['enrol unrecognised', 'redeeming', 'a search', 'cleaning up a disabled account', 'level 4'],
];

/** A run that never gets to one of these has not tried it. */
export function statesOf(keeping: Keeping): string[] {
  const absent = {
    store: [WHY.unresolved],
    cookie: [WHY.unresolved, WHY.renewed],
    token: [WHY.loggedOut, WHY.renewed],
  }[keeping];
  const inFlight = [WHY.loggedOut, WHY.revoked].filter((why) => !absent.includes(why));
  return [
    ...Object.values(WHY).filter((why) => !absent.includes(why)),
    ...[...ALLOWED, ...waysInFor(keeping).map(({ name }) => name)].map((one) => `allowed: ${one}`),
    ...inFlight.flatMap((why) => [`"again" in flight. ${why}`, `"write" in flight. ${why}`]),
    ...(keeping === 'token' ? ['allowed: a refresh'] : ['a lost proof counted']),
  ];
}
