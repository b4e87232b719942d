import {
  ATTACHMENTS,
  CONVEYANCES,
  HINTS,
  MIN_CHALLENGE_LENGTH,
  REQUIREMENTS,
  either,
  flag,
  integer,
  listOf,
  matching,
  namedSet,
  oneOf,
  orFalse,
  policyMembers,
  presets,
  rule,
  schemeOf,
  shape,
  text,
  type AttestationPolicy,
  type Check,
  type Members,
} from '../../../core/src/internal.js';
import { extensionInputs } from './extension-schema.js';
import {
  CLIENT_OVERRIDES,
  type CreationProfileOptions,
  type RequestProfileOptions,
} from './profiles.js';
import type {
  CeremonyOptions,
  ControllerOptions,
  CreationControllerOptions,
  CredentialsControllerOptions,
  EndpointOptions,
  FirewallEndpointOptions,
  FirewallOptions,
  LinksControllerOptions,
  LogoutOptions,
  RequestControllerOptions,
  RouteOptions,
  SignUpEndpointOptions,
} from './route-options.js';
import { slot } from './slots.js';

const requestProfileMembers: Members<RequestProfileOptions> = {
  challengeLength: integer(MIN_CHALLENGE_LENGTH, 1024),
  timeout: integer(1),
  userVerification: oneOf(REQUIREMENTS),
  hints: listOf(oneOf(HINTS)),
  extensions: extensionInputs,
  clientOverrides: listOf(oneOf(CLIENT_OVERRIDES)),
};
const algorithm = rule(
  'use a member of Algorithm that this version of Node can verify.',
  (value) => schemeOf(value) !== undefined,
);
export const requestProfile = shape<RequestProfileOptions>(requestProfileMembers);
export const creationProfile = shape<CreationProfileOptions>({
  ...requestProfileMembers,
  preset: oneOf(Object.keys(presets)),
  algorithms: listOf(algorithm, { mayBeEmpty: false }),
  authenticatorAttachment: oneOf(ATTACHMENTS),
  residentKey: oneOf(REQUIREMENTS),
  attestation: oneOf(CONVEYANCES),
  conditionalCreate: rule(
    'give true or false, or "always".',
    (value) => typeof value === 'boolean' || value === 'always',
  ),
  attestationFormats: listOf(text),
  attestationPolicy: shape<AttestationPolicy>(policyMembers),
});

const path = rule(
  'give a path that starts with "/", of plain segments and :parameters.',
  (value) =>
    typeof value === 'string' && /^(\/(:[A-Za-z_]\w*|[\w.~@-]+))*\/?$/.test(value) && !!value,
);
const WRITING_METHODS = ['POST', 'PUT', 'PATCH', 'DELETE'];
const anyMethod = oneOf(['GET', ...WRITING_METHODS]);
const classOrFunction = rule(
  'give a class, an object or a function. Is there a circular import?',
  (value) => typeof value === 'function' || (typeof value === 'object' && value !== null),
);
export const attributes = listOf(text, { mayBeEmpty: false });

const endpoint: Members<EndpointOptions> = {
  guards: listOf(classOrFunction),
  decorators: listOf(classOrFunction),
  failureHandler: slot('onFailure'),
};
const controller: Members<ControllerOptions> = {
  ...endpoint,
  access: attributes,
  userEntityGuesser: slot('findUserEntity'),
};

function ceremony(profile: Check): Members<CeremonyOptions<unknown>> {
  return {
    ...endpoint,
    profile: either((value) => typeof value === 'string', text, profile),
    optionsPath: path,
    optionsMethod: anyMethod,
    resultPath: orFalse(path),
    resultMethod: oneOf(WRITING_METHODS),
    optionsBuilder: slot('buildOptions'),
    optionsHandler: slot('onOptions'),
    successHandler: slot('onSuccess'),
  };
}

function firewallEndpoint(profile: Check): Check {
  return shape<FirewallEndpointOptions<unknown>>({ enabled: flag, ...ceremony(profile) });
}

const signUpEndpoint = shape<SignUpEndpointOptions>({
  enabled: flag,
  ...ceremony(creationProfile),
  fields: listOf(matching(/^(?!__proto__$)[\w.-]+$/, 'give a name such as "email".')),
});

const creationController = shape<CreationControllerOptions>(
  { ...controller, ...ceremony(creationProfile), hideExistingCredentials: flag, reverify: flag },
  ['optionsPath', 'userEntityGuesser'],
);
const requestController = shape<RequestControllerOptions>(
  { ...controller, ...ceremony(requestProfile), sameCredential: flag },
  ['optionsPath'],
);

const credentialsController = shape<CredentialsControllerOptions>(
  { ...controller, path, reverify: flag, allowLastRemoval: flag, admin: flag },
  ['path', 'userEntityGuesser'],
);
const linksController = shape<LinksControllerOptions>({ ...controller, path, reverify: flag }, [
  'path',
  'userEntityGuesser',
]);

export const routeMembers: Members<RouteOptions> = {
  firewall: shape<FirewallOptions>({
    authentication: firewallEndpoint(requestProfile),
    registration: signUpEndpoint,
    secondFactor: firewallEndpoint(requestProfile),
    stateless: flag,
    tokenResolver: slot('resolveToken'),
    userChecker: slot('checkUser'),
    logout: shape<LogoutOptions>({ enabled: flag, path, method: anyMethod, ...endpoint }),
    successHandler: slot('onSuccess'),
    failureHandler: slot('onFailure'),
  }),
  controllers: shape<NonNullable<RouteOptions['controllers']>>({
    creation: namedSet(creationController),
    request: namedSet(requestController),
    credentials: namedSet(credentialsController),
    links: namedSet(linksController),
  }),
  decorators: listOf(classOrFunction),
  nestPipeline: flag,
};
