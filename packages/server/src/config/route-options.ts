import type { UserEntityGuesser } from '../contracts/guesser.js';
import type {
  FailureHandler,
  OptionsBuilder,
  OptionsHandler,
  SuccessHandler,
} from '../contracts/handlers.js';
import type { TokenResolver } from '../contracts/token.js';
import type { UserChecker } from '../contracts/user-checker.js';
import type { CreationProfileOptions, RequestProfileOptions } from './profiles.js';
import type { Slot } from './slots.js';

/** The methods that a route may be given. Options requested by `GET` read the query string. */
export type HttpMethod = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

/** What every endpoint takes. */
export interface EndpointOptions {
  /** Nest guards, or Express middleware, that run before the endpoint. */
  guards?: readonly object[];
  /** Nest decorators for the endpoint's controller, such as the app's `Public()`. */
  decorators?: readonly object[];
  /** Shapes the reply to a refused request. */
  failureHandler?: Slot<FailureHandler>;
}

/** What every endpoint with a ceremony takes. */
export interface CeremonyOptions<Profile> extends EndpointOptions {
  /** A profile, or its name. Default: the profile named `default`, if there is one. */
  profile?: string | Profile;
  /** Where the browser asks for options. The firewall's default does not follow `resultPath`. */
  optionsPath?: string;
  /** Default: `POST`. */
  optionsMethod?: HttpMethod;
  /**
   * Where the browser sends its response. With `false`, or at a controller that has none, a route
   * of the app's finishes the ceremony.
   */
  resultPath?: string | false;
  /** Default: `POST`. */
  resultMethod?: Exclude<HttpMethod, 'GET'>;
  /** Decides the options per request. */
  optionsBuilder?: Slot<OptionsBuilder<Profile>>;
  /** Shapes the reply to an options request. */
  optionsHandler?: Slot<OptionsHandler>;
  /** Shapes the reply to a ceremony that passed. */
  successHandler?: Slot<SuccessHandler>;
}

/** What every endpoint under `controllers` takes. It needs `access` or `guards`. */
export interface ControllerOptions extends EndpointOptions {
  /** Attributes that must all hold. `['PUBLIC_ACCESS']` opens the endpoint on purpose. */
  access?: readonly string[];
  /** Says which user a request is about. */
  userEntityGuesser?: Slot<UserEntityGuesser>;
}

/** What every endpoint takes that changes how a user logs in. */
export interface ManagingOptions extends ControllerOptions {
  userEntityGuesser: Slot<UserEntityGuesser>;
  /**
   * Whether a user who has a passkey that verifies them needs `IS_RECENTLY_VERIFIED` to change
   * their own passkeys. Default: true.
   */
  reverify?: boolean;
}

/** An endpoint that adds a passkey to an existing user. */
export interface CreationControllerOptions
  extends ManagingOptions, CeremonyOptions<CreationProfileOptions> {
  optionsPath: string;
  /** Leaves the user's credentials out of the options, so a device may enrol twice. Default: false. */
  hideExistingCredentials?: boolean;
}

/** An endpoint that verifies a passkey without logging in: a step-up, for the current user. */
export interface RequestControllerOptions
  extends ControllerOptions, CeremonyOptions<RequestProfileOptions> {
  optionsPath: string;
  /** Accepts only the passkey that the current user logged in with. Default: false. */
  sameCredential?: boolean;
}

/** An endpoint that lists, renames, disables and removes a user's passkeys. */
export interface CredentialsControllerOptions extends ManagingOptions {
  /** `GET` lists. `PATCH` and `DELETE` take `/:key` after it. */
  path: string;
  /**
   * Lets a user's last way to log in be removed or disabled. With `admin`, a caller whom the
   * module knows still keeps their own. Default: false.
   */
  allowLastRemoval?: boolean;
  /**
   * Lets those who may use this endpoint also search all users, and see their open links, as the
   * admin's elements do. It needs a guesser with a `routeParam`, and `guards` or an `access` with a
   * role or a voter's attribute. Default: true if `pages.admin` is set and this is the only
   * credentials controller with `RouteParamUserEntityGuesser`.
   */
  admin?: boolean;
}

/** An endpoint that issues and revokes a user's enrolment links. */
export interface LinksControllerOptions extends ManagingOptions {
  /** `POST` issues a link. `DELETE` revokes all, or with `/:key` after it, one. */
  path: string;
}

/** A firewall endpoint, which has default paths. */
export interface FirewallEndpointOptions<Profile> extends CeremonyOptions<Profile> {
  /** Default: true for `authentication`, false for the others. */
  enabled?: boolean;
}

/** The endpoint that creates accounts. */
export interface SignUpEndpointOptions extends FirewallEndpointOptions<CreationProfileOptions> {
  /**
   * The members of the options body's `fields` that reach the user provider. Others are dropped.
   * Default: none.
   */
  fields?: readonly string[];
}

/** The route that ends a session. */
export interface LogoutOptions extends EndpointOptions {
  /** Default: true, unless the firewall is stateless. */
  enabled?: boolean;
  /** Default: `/logout`. */
  path?: string;
  /** Default: `POST`. */
  method?: HttpMethod;
}

/** The routes that log users in and out. */
export interface FirewallOptions {
  /** Login, at `/login/options` and `/login`. */
  authentication?: FirewallEndpointOptions<RequestProfileOptions>;
  /** Sign-up, at `/register/options` and `/register`. Off by default. */
  registration?: SignUpEndpointOptions;
  /** The passkey after the app's password check, at `/login/second-factor`. Off by default. */
  secondFactor?: FirewallEndpointOptions<RequestProfileOptions>;
  /** Uses no session and no cookie. A success handler issues the app's own token. Default: false. */
  stateless?: boolean;
  /** Says who is logged in: from that token, or from a session login that is not Passport's. */
  tokenResolver?: Slot<TokenResolver>;
  /** Runs before any passkey login, and throws to refuse it. */
  userChecker?: Slot<UserChecker>;
  /** Logout, at `/logout`. */
  logout?: LogoutOptions;
  /** For the endpoints above that name none of their own. */
  successHandler?: Slot<SuccessHandler>;
  /** For the endpoints above that name none of their own. */
  failureHandler?: Slot<FailureHandler>;
}

/** The options that decide which routes exist. `forRootAsync` takes them beside its factory. */
export interface RouteOptions {
  /** Login, sign-up and logout. */
  firewall?: FirewallOptions;
  /** More endpoints, by name. */
  controllers?: {
    /** Endpoints that add a passkey to an existing user. */
    creation?: Record<string, CreationControllerOptions>;
    /** Endpoints that verify a passkey. */
    request?: Record<string, RequestControllerOptions>;
    /** Endpoints that manage a user's passkeys. */
    credentials?: Record<string, CredentialsControllerOptions>;
    /** Endpoints that issue enrolment links. */
    links?: Record<string, LinksControllerOptions>;
  };
  /** Nest decorators for every generated controller. */
  decorators?: readonly object[];
  /** On Nest, replies go through the app's interceptors, and refusals through its filters. Default: false. */
  nestPipeline?: boolean;
}
