import { needsVerifying } from '../access/way-in.js';
import { profileOf } from '../config/endpoint-profile.js';
import { ceremonyOf } from '../config/endpoints.js';
import { aaguidIn } from '../credentials/providers.js';
import type { Runtime } from '../flows/runtime.js';
import { wayInRules } from '../flows/withdrawal.js';

type Settings = Pick<Runtime, 'options' | 'endpoints' | 'tenants'>;

const DAY = 86_400;

function* unitsMistaken({ options, endpoints }: Settings): Generator<string> {
  const profiles = endpoints
    .filter((one) => one.optionsPath)
    .map((one) => [ceremonyOf(one), profileOf(options, one).timeout] as const);
  const milliseconds = [
    ...profiles.map(
      ([name, value]) => [`The timeout of a profile for ${name}`, value, 1000] as const,
    ),
    ['limits.storeTimeout', options.limits?.storeTimeout, 31] as const,
  ];
  for (const [name, value, least] of milliseconds) {
    if (value !== undefined && value < least)
      yield `${name} is ${value} milliseconds. For as many seconds, write ${value * 1000}.`;
  }
  const seconds = [
    ['recentVerificationSeconds', options.recentVerificationSeconds, DAY / 2],
    ['enrollmentLinks.lifetimeSeconds', options.enrollmentLinks?.lifetimeSeconds, 40 * DAY],
  ] as const;
  for (const [name, value = 0, most] of seconds) {
    if (value > most)
      yield `${name} is ${Math.round(value / 3600)} hours. It counts seconds, not milliseconds.`;
  }
  const window = (options.rateLimit && options.rateLimit.seconds) || 0;
  // Thousands that make no whole number of hours are hardly meant as seconds.
  if (window % 1000 === 0 && window % 3600 !== 0)
    yield `rateLimit.seconds is ${window}. It counts seconds, not milliseconds: write ${window / 1000}.`;
}

function* withoutEffect({ options }: Settings): Generator<string> {
  for (const name of ['registration', 'secondFactor'] as const) {
    const given = options.firewall?.[name];
    if (given && given.enabled === undefined)
      yield `firewall.${name} is off, so its settings do nothing. Set enabled: true.`;
  }
  const { stateless, logout = {} } = options.firewall ?? {};
  if (stateless && logout.enabled === undefined && Object.keys(logout).length > 0)
    yield 'firewall.logout is off in a stateless firewall, so its settings do nothing. Set enabled: true.';
  for (const name of ['providerNames', 'providerIcons'] as const) {
    for (const key of Object.keys(options[name] ?? {})) {
      if (aaguidIn(key) === null)
        yield `${name} has the key ${JSON.stringify(key)}, which is no AAGUID and names nothing. Give its 32 hex digits.`;
    }
  }
  const tenants =
    'tenants' in options.relyingParty ? options.relyingParty.tenants : [options.relyingParty];
  for (const { securedRpIds = [] } of tenants) {
    if (securedRpIds.length > 0 && !tenants.some(({ id }) => securedRpIds.includes(id))) {
      yield `securedRpIds does nothing, since it lists none of the RP IDs: ${tenants.map(({ id }) => id).join(', ')}.`;
    }
  }
}

function* unusedProfiles({ options, endpoints }: Settings): Generator<string> {
  const lists = [
    ['creationProfiles', 'registration'],
    ['requestProfiles', 'authentication'],
  ] as const;
  for (const [list, ceremony] of lists) {
    const used = endpoints.filter((one) => ceremonyOf(one) === ceremony).map((one) => one.profile);
    for (const name of Object.keys(options[list] ?? {})) {
      if (name !== 'default' && !used.includes(name))
        yield `No endpoint uses ${list}.${name}. Give an endpoint profile: ${JSON.stringify(name)}, or name it "default".`;
    }
  }
}

function* unservedPages({ options: { pages }, endpoints }: Settings): Generator<string> {
  if (typeof pages !== 'object') return;
  const needs = [
    ['login', 'login', 'Set firewall.authentication.enabled to true'],
    ['register', 'signUp', 'Set firewall.registration.enabled to true'],
    ['passkeys', 'credentials', 'Add one to controllers.credentials'],
  ] as const;
  for (const [page, kind, mend] of needs) {
    if (pages[page] && !endpoints.some((one) => one.kind === kind))
      yield `pages.${page} is not served, since it has no endpoint. ${mend}.`;
  }
}

function* hashesInHex({ tenants }: Settings): Generator<string> {
  for (const { origins } of tenants.all) {
    for (const origin of [...origins.origins, ...origins.appOrigins, ...origins.requestOrigins]) {
      const [, prefix, hex] = /^(android:apk-key-hash:)([\da-f]{64})$/i.exec(origin) ?? [];
      if (hex)
        yield `"${origin}" is in hex, and Android sends base64url. Write "${prefix}${Buffer.from(hex, 'hex').toString('base64url')}".`;
    }
  }
}

function* lockingOut(settings: Settings): Generator<string> {
  if (!needsVerifying({ hasOtherLogin: false }, wayInRules(settings))) return;
  const lax = settings.endpoints.filter((one) => {
    if (!one.optionsPath || ceremonyOf(one) !== 'registration') return false;
    const { userVerification, conditionalCreate } = profileOf(settings.options, one);
    // A silent upgrade shows no verification, but its password manager verifies at a login.
    return userVerification !== 'required' && conditionalCreate !== 'always';
  });
  if (lax.length === 0) return;
  yield (
    `Logging in requires user verification, and enrolment at ${lax.map(({ key }) => key).join(', ')} does not. ` +
    "A user whose only key has no PIN is locked out. Set userVerification: 'required' in the creation profiles, " +
    "and give any silent upgrade an endpoint of its own with conditionalCreate: 'always'."
  );
}

/** Settings that are allowed, and hardly what the app means. */
export function doubtsAbout(settings: Settings): Set<string> {
  const checks = [
    unitsMistaken,
    withoutEffect,
    unusedProfiles,
    unservedPages,
    hashesInHex,
    lockingOut,
  ];
  return new Set(checks.flatMap((check) => [...check(settings)]));
}
