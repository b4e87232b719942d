import {
  RELATED_LABELS,
  checkPolicyOptions,
  configurationError,
  countLabels,
  mergePolicies,
  needsAttestation,
} from '../../../core/src/internal.js';
import { checkAttributeNames } from '../access/attributes.js';
import { profileOf } from '../config/endpoint-profile.js';
import { ceremonyOf, type Endpoint } from '../config/endpoints.js';
import type { CreationProfileOptions } from '../config/profiles.js';
import { checkLinksAllowed } from '../credentials/links.js';
import { isRestricted, servesAdmin } from '../flows/admin.js';
import type { Runtime } from '../flows/runtime.js';
import { EnrollmentLinkUserEntityGuesser } from '../users/guessers.js';
import { doubtsAbout } from './doubtful-settings.js';

function checkPolicy({ tenants }: Runtime, key: string, profile: CreationProfileOptions): void {
  for (const { attestation } of tenants.all) {
    const policy = mergePolicies(attestation, profile.attestationPolicy);
    checkPolicyOptions(`${key}.attestationPolicy`, policy);
    if (needsAttestation(policy) && profile.attestation === 'none') {
      const mend = 'its policy needs a chain, which "none" strips. Leave it out, or use "direct".';
      throw configurationError(`${key}.attestation`, mend);
    }
  }
}

function checkEndpoint(runtime: Runtime, endpoint: Endpoint): void {
  const { options, slots, voters } = runtime;
  const { key } = endpoint;
  const profile = profileOf(options, endpoint);
  if (ceremonyOf(endpoint) === 'registration') checkPolicy(runtime, `${key}.profile`, profile);
  checkAttributeNames(voters, `${key}.access`, endpoint.access ?? []);

  if (profile.conditionalCreate && profile.userVerification === 'required') {
    const mend = 'a conditional create shows no user verification. Give it a profile of its own.';
    throw configurationError(`${key}.profile.conditionalCreate`, mend);
  }
  if (endpoint.fields?.length && endpoint.optionsMethod === 'GET') {
    const mend = 'fields travel in the body of the options request. Leave it out, or use POST.';
    throw configurationError(`${key}.optionsMethod`, mend);
  }
  if (endpoint.kind === 'links' && !options.enrollmentLinks) {
    throw configurationError('enrollmentLinks', `${key} needs it, as { url: '/enrol' }.`);
  }

  const guesser = slots.get(endpoint.userEntityGuesser);
  if (guesser instanceof EnrollmentLinkUserEntityGuesser) checkLinksAllowed(endpoint);
  if (endpoint.sameCredential && !guesser) {
    throw configurationError(
      `${key}.userEntityGuesser`,
      'sameCredential needs CurrentUserEntityGuesser.',
    );
  }
  const param = guesser?.routeParam;
  if (endpoint.admin && !param) {
    const mend = 'an admin names the user in the path. Use RouteParamUserEntityGuesser.';
    throw configurationError(`${key}.userEntityGuesser`, mend);
  }
  if (servesAdmin(runtime, endpoint) && !isRestricted(endpoint)) {
    const mend =
      "its search shows every user. List a role or a voter's attribute there, or give it guards.";
    throw configurationError(`${key}.access`, mend);
  }
  for (const name of ['optionsPath', 'resultPath', 'path'] as const) {
    const path = endpoint[name];
    if (param && path && !path.split('/').includes(`:${param}`)) {
      throw configurationError(
        `${key}.${name}`,
        `its guesser reads :${param}. Add that to the path.`,
      );
    }
  }

  const provider = slots.get(options.userProvider);
  if (endpoint.kind === 'signUp' && provider && !provider.create) {
    throw configurationError(
      'userProvider',
      `${key} is enabled, so it must have a method create().`,
    );
  }
}

function checkMemoryDefaults({ options, logger }: Runtime): void {
  const defaults = [
    ['store', 'MemoryStore', 'Passkeys'],
    ['userProvider', 'MemoryUserProvider', 'Users'],
  ] as const;
  for (const [key, className, things] of defaults) {
    if (options[key]) continue;
    const loss = `${things} are kept in memory, and are lost when the process ends.`;
    const mend = `${loss} Set ${key}; if memory is what you want, set it to ${className}.`;
    if (process.env.NODE_ENV === 'production') throw configurationError(key, mend);
    logger.warn(mend);
  }
}

function checkRelatedOrigins({ tenants, logger }: Runtime): void {
  for (const { id, origins } of tenants.all) {
    const { labels, ignored } = countLabels([...origins.relatedOrigins]);
    if (ignored.length === 0) continue;
    logger.warn(
      `The relatedOrigins of "${id}" have ${labels} labels, and a browser need read only ` +
        `${RELATED_LABELS}. It may ignore ${ignored.join(', ')}. Put those that matter first.`,
    );
  }
}

/** Checks that the parts of a well-formed configuration fit each other. */
export function checkWiring(runtime: Runtime): void {
  for (const endpoint of runtime.endpoints) checkEndpoint(runtime, endpoint);
  for (const [index, { roles = [] }] of (runtime.options.accessControl ?? []).entries()) {
    checkAttributeNames(runtime.voters, `accessControl[${index}].roles`, roles);
  }
  checkMemoryDefaults(runtime);
  checkRelatedOrigins(runtime);
  for (const doubt of doubtsAbout(runtime)) runtime.logger.warn(doubt);
}
