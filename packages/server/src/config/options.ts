import type {
  AttestationOptions,
  CounterChecker,
  ExtensionOutputChecker,
  RelyingPartyOptions,
} from '../../../core/src/index.js';
import type { HttpRequest } from '../contracts/exchange.js';
import type { MetadataSource } from '../contracts/metadata-source.js';
import type { OptionsStorage } from '../contracts/options-storage.js';
import type { WebauthnStore } from '../contracts/store.js';
import type { TenantResolver } from '../contracts/tenant.js';
import type { UserProvider } from '../contracts/user-provider.js';
import type { Attribute, Voter } from '../contracts/voter.js';
import type { Limits, RateLimitOptions } from './limits.js';
import type { PagesOptions } from './page-options.js';
import type { ProfileOptions } from './profiles.js';
import type { RouteOptions } from './route-options.js';
import type { Slot } from './slots.js';

/** One relying party: a site whose passkeys are its own. */
export interface TenantOptions
  extends
    Omit<RelyingPartyOptions, 'limits' | 'attestation' | 'extensionOutputCheckers'>,
    AppOptions {
  /** Which authenticators may register. Default: any, and their attestation is recorded. */
  attestation?: Omit<AttestationOptions, 'metadata'>;
  /** A response must be signed at the origin that asked for its options. Default: false. */
  originPinning?: boolean;
}

/** Several relying parties, served by one app. */
export interface TenantsOptions {
  /** Each has an RP ID of its own. */
  tenants: readonly TenantOptions[];
  /** Default: the tenant that the request's host name belongs to. */
  resolver?: Slot<TenantResolver>;
}

/** Where enrolment links lead, and for how long. */
export interface EnrollmentLinkOptions {
  /** The page that redeems a link: a URL, or a path on the relying party's first origin. */
  url: string;
  /** Default: 86400, a day. */
  lifetimeSeconds?: number;
}

/** The options that `forRootAsync` may get from a factory. */
export interface WebauthnSettings extends ProfileOptions {
  /** The site that passkeys are tied to, or several. */
  relyingParty: TenantOptions | TenantsOptions;
  /** The app's users. Default: `MemoryUserProvider`, which production must choose by name. */
  userProvider?: Slot<UserProvider>;
  /** Keeps credentials and ceremonies. Default: `MemoryStore`, which production must choose by name. */
  store?: Slot<WebauthnStore>;
  /** Keeps pending ceremonies, as in Redis. Default: the `store` keeps them. */
  optionsStorage?: Slot<OptionsStorage>;
  /**
   * Judges signature counters. Default: one that fails to rise is refused, unless the passkey can
   * be synced.
   */
  counterChecker?: Slot<CounterChecker>;
  /** Knows authenticator models: a `MetadataBlob` or `LocalMetadata`, or a list to ask in turn. */
  metadata?: Slot<MetadataSource> | readonly Slot<MetadataSource>[];
  /** Judge extension outputs. All must pass. */
  extensionOutputCheckers?: readonly Slot<ExtensionOutputChecker>[];
  /** Keeps each registration's options and response, so that an audit can verify it again. Default: true. */
  keepEvidence?: boolean;
  /**
   * Gives the token binding ID of a request's connection, in base64url, to compare with the
   * client's.
   */
  tokenBindingId?: (request: HttpRequest) => string | undefined;
  /** Serves the browser client, the elements, and default pages made of them. Default: false. */
  pages?: boolean | PagesOptions;
  /** Needed to issue enrolment links. */
  enrollmentLinks?: EnrollmentLinkOptions;
  /** Names of passkey providers by AAGUID, beside the built-in ones. */
  providerNames?: Record<string, string>;
  /**
   * Icons of passkey providers by AAGUID, in place of the metadata's: each a path on this site, or
   * a data URL.
   */
  providerIcons?: Record<string, string>;
  /** Whether replies tell the browser which of its passkeys are still accepted. Default: true. */
  signals?: boolean;
  /** Attributes required by path. The first rule that matches decides. */
  accessControl?: readonly AccessRule[];
  /** Decide the app's own attributes. */
  voters?: readonly Slot<Voter>[];
  /** How long `IS_RECENTLY_VERIFIED` holds after a verification. Default: 300. */
  recentVerificationSeconds?: number;
  /**
   * The key behind the decoy credentials of unknown users, and the cookie that proves a step-up: 32
   * characters or more. Default: made once, and kept in the store.
   */
  secret?: string;
  /** Bounds on what clients may send and keep. */
  limits?: Partial<Limits>;
  /** Bounds how often a client may ask. Default: 600 requests a minute. */
  rateLimit?: RateLimitOptions | false;
}

/** The whole configuration. It is checked at boot. */
export interface WebauthnOptions extends WebauthnSettings, RouteOptions {}

/** Requires attributes of every request under a path. */
export interface AccessRule {
  /** A prefix, by whole segments, or a RegExp. It may leave out the global prefix and version. */
  path: string | RegExp;
  /** Attributes that must all hold. Default: none. */
  roles?: readonly Attribute[];
  /** The methods that the rule is for. `GET` includes `HEAD`. Default: all. */
  methods?: readonly string[];
  /** Refuses plain HTTP, with 403 `https_required`. */
  requiresChannel?: 'https';
}

/** An Android app that shares the site's passkeys. */
export interface AndroidApp {
  packageName: string;
  /** The SHA-256 of each signing certificate, in hex, as `keytool` prints it. */
  fingerprints: readonly string[];
}

/** What a relying party tells apps and password managers under `/.well-known`. */
export interface AppOptions {
  /** Accepts these apps' origins, and serves `assetlinks.json`. */
  androidApps?: readonly AndroidApp[];
  /** App IDs, as `TEAMID1234.com.example.app`. Accepts their origin, and serves Apple's document. */
  iosApps?: readonly string[];
  /** The pages where users add and manage passkeys, and read what PRF protects, as URLs or paths. */
  passkeyEndpoints?: { enroll?: string; manage?: string; prfUsageDetails?: string };
}
