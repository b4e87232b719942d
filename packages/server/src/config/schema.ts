import { types } from 'node:util';
import {
  androidKeyMembers,
  callback,
  either,
  flag,
  integer,
  isList,
  isObject,
  listOf,
  matching,
  namedSet,
  oneOf,
  orFalse,
  policyMembers,
  revocationMembers,
  rule,
  shape,
  text,
  type AttestationOptions,
  type FilledSlot,
} from '../../../core/src/internal.js';
import { DEFAULT_LIMITS, type Limits, type RateLimitOptions } from './limits.js';
import type {
  AccessRule,
  AndroidApp,
  EnrollmentLinkOptions,
  TenantOptions,
  TenantsOptions,
  WebauthnOptions,
} from './options.js';
import { isLocalPath, type CsrfOptions, type PagesOptions } from './page-options.js';
import type { RouteOptions } from './route-options.js';
import { attributes, creationProfile, requestProfile, routeMembers } from './route-schema.js';
import { slot } from './slots.js';

const format = rule(
  'give an object with a name and a method verify().',
  (value) =>
    isObject(value) && typeof value.name === 'string' && typeof value.verify === 'function',
);
const revocation = shape<NonNullable<AttestationOptions['revocation']>>(revocationMembers);
const metadataSource = slot('findByAaguid', 'findByKeyIdentifier');

const isAddress = (value: unknown): value is string =>
  typeof value === 'string' &&
  /^(https?:\/\/|\/(?![/\\]))\S*$/.test(value) &&
  URL.canParse(value, 'https://a');
const passage = rule('give a URL, or a path that starts with "/".', isAddress);
const page = rule(
  'give a URL, or a path that starts with "/", without a fragment.',
  (value) => isAddress(value) && !value.includes('#'),
);
const androidApp = shape<AndroidApp>(
  {
    packageName: text,
    fingerprints: listOf(
      matching(/^[\da-f]{2}(:?[\da-f]{2}){31}$/i, 'give a SHA-256 in hex, as "AB:CD:…".'),
      { mayBeEmpty: false },
    ),
  },
  ['packageName', 'fingerprints'],
);

const tenant = shape<TenantOptions>(
  {
    id: text,
    name: text,
    origins: listOf(text),
    relatedOrigins: listOf(text),
    appOrigins: listOf(text),
    requestOrigins: listOf(text),
    originPinning: flag,
    topOrigins: listOf(text),
    securedRpIds: listOf(text),
    allowSubdomains: flag,
    allowAnyPort: flag,
    appId: text,
    attestation: shape<NonNullable<TenantOptions['attestation']>>({
      ...policyMembers,
      androidKey: shape(androidKeyMembers),
      formats: listOf(format),
      revocation,
    }),
    refuseUnrequestedExtensions: flag,
    strict: flag,
    androidApps: listOf(androidApp),
    iosApps: listOf(
      matching(/^[A-Z\d]{10}\.[\w.-]+$/, 'write it as "TEAMID1234.com.example.app".'),
    ),
    passkeyEndpoints: shape<NonNullable<TenantOptions['passkeyEndpoints']>>({
      enroll: page,
      manage: page,
      prfUsageDetails: passage,
    }),
  },
  ['id', 'name', 'origins'],
);

const tenants = shape<TenantsOptions>(
  { tenants: listOf(tenant, { mayBeEmpty: false }), resolver: slot('resolveTenant') },
  ['tenants'],
);

const accessRule = shape<AccessRule>(
  {
    path: rule(
      'give a prefix such as "/admin", or a RegExp for wildcards and parameters.',
      (value) =>
        types.isRegExp(value) || (typeof value === 'string' && /^\/[^*:^$?{}]*$/.test(value)),
    ),
    roles: attributes,
    methods: listOf(oneOf(['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS']), {
      mayBeEmpty: false,
    }),
    requiresChannel: oneOf(['https']),
  },
  ['path'],
);

const localPath = rule('give a path on this site, such as "/account".', isLocalPath);
const pagePath = orFalse(
  matching(/^(\/[\w.~-]*)+$/, 'give a fixed path such as "/sign-in", or false.'),
);
const pages = shape<PagesOptions>({
  login: pagePath,
  register: pagePath,
  passkeys: pagePath,
  redeem: flag,
  admin: flag,
  language: text,
  texts: namedSet(namedSet(text)),
  successRedirect: localPath,
  stylesheet: localPath,
  csrf: shape<CsrfOptions>({
    header: matching(/^[\w-]+$/, 'give the name of a header, such as "X-CSRF-Token".'),
    token: callback,
  }),
  tokenInCookie: flag,
});

const CEREMONY_METHODS = ['saveCeremony', 'takeCeremony'];

const options = shape<WebauthnOptions>(
  {
    relyingParty: either(
      (value) => isObject(value) && ('tenants' in value || 'resolver' in value),
      tenants,
      tenant,
    ),
    userProvider: slot('findById', 'findByName', 'describe'),
    store: slot('findCredential', 'listCredentials', 'addCredential', ...CEREMONY_METHODS),
    optionsStorage: slot(...CEREMONY_METHODS),
    counterChecker: slot('checkCounter'),
    metadata: either(isList, listOf(metadataSource), metadataSource),
    extensionOutputCheckers: listOf(slot('checkExtensions')),
    enrollmentLinks: shape<EnrollmentLinkOptions>({ url: page, lifetimeSeconds: integer(1) }, [
      'url',
    ]),
    pages: either(isObject, pages, flag),
    providerNames: namedSet(text),
    providerIcons: namedSet(
      rule(
        'give a path on this site, or a data URL of an image.',
        (value) =>
          isLocalPath(value) || (typeof value === 'string' && value.startsWith('data:image/')),
      ),
    ),
    signals: flag,
    keepEvidence: flag,
    tokenBindingId: callback,
    creationProfiles: namedSet(creationProfile),
    requestProfiles: namedSet(requestProfile),
    ...routeMembers,
    accessControl: listOf(accessRule),
    voters: listOf(slot('supports', 'vote')),
    recentVerificationSeconds: integer(1),
    secret: rule(
      'give at least 32 random characters.',
      (value) => typeof value === 'string' && value.length >= 32,
    ),
    rateLimit: orFalse(
      shape<RateLimitOptions>({
        requests: integer(1),
        seconds: integer(1, 86_400),
        limiter: slot('consume'),
      }),
    ),
    limits: shape<Limits>({
      responseBytes: integer(1024),
      nesting: integer(4, 256),
      certificates: integer(1),
      credentialsPerUser: integer(1, DEFAULT_LIMITS.credentialsPerUser),
      nameLength: integer(1),
      labelLength: integer(1),
      fieldLength: integer(1),
      storeTimeout: integer(1),
    }),
  },
  ['relyingParty'],
);

/** The keys that decide which routes exist. */
export const ROUTE_KEYS: readonly string[] = Object.keys(routeMembers);

/** Checks the form of the route options alone, which a face needs before the rest exists. */
export function checkRouteOptions(given: RouteOptions): void {
  const routeOptions = Object.entries(given).filter(([key]) => ROUTE_KEYS.includes(key));
  shape<RouteOptions>(routeMembers)(Object.fromEntries(routeOptions), '');
}

/** Checks the form of the configuration, and returns the slots that it fills. */
export function checkOptions(
  given: unknown,
  slots: FilledSlot[],
): asserts given is WebauthnOptions {
  options(given, '', slots);
}
