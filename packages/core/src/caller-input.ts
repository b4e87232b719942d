// Plain JavaScript has no compiler to find a misspelt demand, and an ignored one admits people.
import { checkPolicyOptions, mergePolicies, type AttestationPolicy } from './attestation/policy.js';
import type { AuthenticationExpectations } from './authentication.js';
import type { AssertableRecord } from './credential-record.js';
import { fromBase64 } from './encoding/base64.js';
import { isList, isObject } from './encoding/json.js';
import { configurationError } from './errors.js';
import type { ResponseLimits } from './limits.js';
import type { StartAuthentication, StartRegistration } from './options/build.js';
import { presets, type CreationProfile, type RequestProfile } from './options/profiles.js';
import type { Party, RelyingPartyOptions } from './party.js';
import type { RegistrationExpectations } from './registration.js';

type Check = (value: unknown, key: string) => void;
type Members<Shape> = Record<keyof Shape, Check>;

const needed =
  (check: Check): Check =>
  (value, key) => {
    if (value == null) throw configurationError(key, 'it is missing.');
    check(value, key);
  };
const rule =
  (mend: string, holds: (value: unknown) => boolean): Check =>
  (value, key) => {
    if (value != null && !holds(value)) throw configurationError(key, mend);
  };
const oneOf = (...words: unknown[]): Check =>
  rule(`use one of ${words.join(', ')}.`, (value) => words.includes(value));

const checkedLater: Check = () => undefined;
const flag = rule('give true or false.', (value) => typeof value === 'boolean');
const text = rule('give text.', (value) => typeof value === 'string');
const binary = rule('give base64url text.', (value) => fromBase64(value) !== null);
const number = rule('give a number.', Number.isFinite);
const list = rule('give a list.', isList);
const object = rule('give an object.', isObject);
const callback = rule('give a function.', (value) => typeof value === 'function');
const requirement = oneOf('discouraged', 'preferred', 'required');

/** An object that may have more members than these. */
function having(members: Record<string, Check>): Check {
  const entries = Object.entries(members);
  return (value, key) => {
    object(value, key);
    if (!isObject(value)) return;
    for (const [name, check] of entries) check(value[name], key ? `${key}.${name}` : name);
  };
}

/** A `finish` call may be given a larger object, but no key that reads as a demand. */
const DEMAND = /^((require|expected)[A-Z]|(profile|userVerification|userId|username)$)/;

function only<Shape>(members: Members<Shape>, refused = /^/): Check {
  const checkMembers = having(members);
  return (value, key) => {
    for (const name of isObject(value) ? Object.keys(value) : []) {
      if (Object.hasOwn(members, name) || !refused.test(name)) continue;
      const mend = `unknown key. Use: ${Object.keys(members).join(', ')}.`;
      throw configurationError(key ? `${key}.${name}` : name, mend);
    }
    checkMembers(value, key);
  };
}

const policy: Members<AttestationPolicy> = {
  roots: list,
  requireTrusted: flag,
  denyAaguids: list,
  allowAaguids: list,
  deviceBoundOnly: flag,
  minCertificationLevel: text,
  check: callback,
};

const requestProfile: Members<RequestProfile> = {
  challengeLength: number,
  timeout: number,
  userVerification: requirement,
  hints: list,
  extensions: object,
};

/** The checks of what `RelyingParty` is given, by the name of the call. */
export const callerInput = {
  options: only<RelyingPartyOptions>({
    id: needed(text),
    name: text,
    origins: needed(list),
    allowSubdomains: flag,
    allowAnyPort: flag,
    relatedOrigins: list,
    topOrigins: list,
    securedRpIds: list,
    appId: text,
    attestation: only<NonNullable<RelyingPartyOptions['attestation']>>({
      ...policy,
      formats: list,
      metadata: object,
      revocation: only({ timeout: number, maxBytes: number, onFailure: oneOf('refuse', 'accept') }),
    }),
    strict: flag,
    limits: only<ResponseLimits>({ responseBytes: number, nesting: number, certificates: number }),
    extensionOutputCheckers: list,
    refuseUnrequestedExtensions: flag,
  }),
  startRegistration: only<StartRegistration>({
    user: needed(object),
    exclude: list,
    profile: only<CreationProfile>({
      ...requestProfile,
      preset: oneOf(...Object.keys(presets)),
      algorithms: list,
      authenticatorAttachment: oneOf('platform', 'cross-platform'),
      residentKey: requirement,
      attestation: oneOf('none', 'indirect', 'direct', 'enterprise'),
      attestationFormats: list,
      attestationPolicy: only(policy),
    }),
  }),
  finishRegistration: only<RegistrationExpectations & { response: unknown }>(
    {
      options: needed(
        having({
          user: needed(having({ id: needed(binary) })),
          pubKeyCredParams: needed(list),
          authenticatorSelection: having({ userVerification: requirement }),
        }),
      ),
      response: checkedLater,
      conditional: flag,
      attestationPolicy: only(policy),
      tokenBindingId: text,
      at: number,
    },
    DEMAND,
  ),
  startAuthentication: only<StartAuthentication>({ allow: list, profile: only(requestProfile) }),
  finishAuthentication: only<AuthenticationExpectations<AssertableRecord> & { response: unknown }>(
    {
      options: needed(having({ allowCredentials: list, userVerification: requirement })),
      response: checkedLater,
      credential: needed(having({ signCount: needed(number) })),
      userHandle: binary,
      counterChecker: object,
      establishVerification: flag,
      tokenBindingId: text,
    },
    DEMAND,
  ),
};

/** A profile's policy can be judged only together with its relying party's. */
export function checkProfilePolicy(party: Party, key: string, given?: AttestationPolicy): void {
  if (given) checkPolicyOptions(key, mergePolicies(party.attestation, given));
}
