/** How requests are sent. Every call takes these, and `configure` sets their defaults. */
export interface RequestSettings {
  /** Such as a CSRF or bearer token. A function is asked at every request, and may be async. */
  headers?: HeadersInit | (() => HeadersInit | Promise<HeadersInit>);
  /** Awaited before a refused call opens the prompt of a step-up, so that the page can say why. */
  beforeStepUp?: () => unknown;
  /** Given the reply to a step-up, to keep its token. A refused call is repeated once this settles. */
  onStepUp?: (reply: Record<string, unknown>) => unknown;
  /** Use `include` for an API on another origin. Default: `same-origin`. */
  credentials?: RequestCredentials;
  /** Put before URLs that start with `/`, such as `/api` or `https://api.example.com`. */
  baseUrl?: string;
  /** Ends the requests and the prompt. The call then fails with the code `aborted`. */
  signal?: AbortSignal;
}

/** Where a ceremony's two requests go. */
export interface CeremonyUrls {
  /** Default: the result URL with `/options` after it. */
  optionsUrl?: string;
  /** Where the passkey's response goes. Default: the configured endpoint. */
  resultUrl?: string;
  /** Default: `POST`. */
  optionsMethod?: string;
  /** Default: `POST`. */
  resultMethod?: string;
}

/** The app's endpoints, for the calls that name none. */
export interface Endpoints {
  /** Default: `/login`. */
  login?: CeremonyUrls;
  /** Default: `/register`. */
  register?: CeremonyUrls;
  /** Default: `/login/second-factor`. */
  secondFactor?: CeremonyUrls;
  /** The creation controller for the current user. */
  add?: CeremonyUrls;
  /**
   * The creation controller for `upgradeToPasskey`, whose profile has `conditionalCreate`. Default:
   * `add`.
   */
  upgrade?: CeremonyUrls;
  /** The creation controller that redeems links. */
  redeem?: CeremonyUrls;
  /** The request controller for the current user. With it, refused calls step up and try again. */
  stepUp?: CeremonyUrls;
  /** The credentials controller for the current user. */
  passkeys?: { url: string };
  /**
   * For `<webauthn-account>`. It answers `GET` with `{ user: { name, displayName } }`, or a `null`
   * user.
   */
  account?: { url: string };
  /** Default: `POST /logout`. */
  logout?: { url: string; method?: string };
}

/** What {@link configure} takes. */
export interface ClientSettings extends Omit<RequestSettings, 'signal'> {
  /** Laid over the ones that are known so far. */
  endpoints?: Endpoints;
}

export const settings: ClientSettings & { endpoints: Endpoints } = {
  endpoints: {
    login: { resultUrl: '/login' },
    register: { resultUrl: '/register' },
    secondFactor: { resultUrl: '/login/second-factor' },
  },
};

/**
 * Sets the defaults of every call and element on this page.
 *
 * @example
 * configure({ baseUrl: '/api', endpoints: { stepUp: { resultUrl: '/verify' } } });
 */
export function configure({ endpoints, ...rest }: ClientSettings): void {
  Object.assign(settings, rest);
  Object.assign(settings.endpoints, endpoints);
}
