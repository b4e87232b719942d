import type { CreationOptions, RequestOptions } from '../../core/src/index.js';
import { configurationError } from '../../core/src/internal.js';
import type { EndpointKind } from './config/endpoints.js';
import type { Events, Listener, WebauthnEvents } from './contracts/events.js';
import type { Exchange, HttpRequest } from './contracts/exchange.js';
import type { CeremonyResult } from './contracts/handlers.js';
import { Refusal } from './contracts/refusal.js';
import type { ResolvedToken, ResumedLogin, WebauthnToken } from './contracts/token.js';
import type { Attribute } from './contracts/voter.js';
import { finishEnrolment, startEnrolment } from './flows/enrolment.js';
import { logOut, startLogin } from './flows/login.js';
import { PasskeyManager } from './flows/passkey-manager.js';
import { resumeLogin } from './flows/resume.js';
import { runFlow } from './flows/run-flow.js';
import { endpointNamed, type Flow, type Runtime } from './flows/runtime.js';
import { finishSecondFactor, parkUser } from './flows/second-factor.js';
import { finishSignUp, startSignUp } from './flows/sign-up.js';
import { finishVerification, startVerification } from './flows/verification.js';
import { takeLoginFailure } from './http/passport/form-login.js';
import { logInAt } from './http/passport/strategy.js';
import type { LoginFailure } from './identity/logins.js';

/**
 * Every flow, for the app's own routes. A call makes the same checks as the generated route, the
 * endpoint's `access` included, and throws a `WebauthnError`. The endpoint's `guards` and handlers
 * belong to its routes, and do not run.
 */
export class WebauthnService extends PasskeyManager {
  readonly #events: Events;
  readonly #toNative: (refusal: Refusal) => Error;

  /** @internal */
  constructor(
    runtime: () => Runtime | Promise<Runtime>,
    events: Events,
    toNative = (refusal: Refusal): Error => refusal,
  ) {
    super(runtime);
    this.#toNative = toNative;
    this.#events = events;
  }

  /** Makes login options, for the body's `username` if it has one. */
  async startLogin(exchange: Exchange): Promise<RequestOptions> {
    return (await this.#run(['login'], exchange, startLogin)).options;
  }

  /**
   * Verifies an assertion and logs its user in. Give `endpoint` if the options came from that
   * request controller, and not from the firewall's login.
   */
  async finishLogin(exchange: Exchange, endpoint?: string): Promise<CeremonyResult> {
    return logInAt(await this.runtime(), { endpoint }, exchange);
  }

  /** Makes sign-up options for the body's `username`, `displayName` and `fields`. */
  async startSignUp(exchange: Exchange): Promise<CreationOptions> {
    return (await this.#run(['signUp'], exchange, startSignUp)).options;
  }

  /** Verifies a new credential, creates its account and logs it in. */
  finishSignUp(exchange: Exchange): Promise<CeremonyResult> {
    return this.#run(['signUp'], exchange, finishSignUp);
  }

  /** Makes the options of a creation controller. */
  async startCreation(exchange: Exchange, endpoint: string): Promise<CreationOptions> {
    return (await this.#run(['creation', endpoint], exchange, startEnrolment)).options;
  }

  /** Verifies and stores a new credential, for the user that the controller's guesser names. */
  finishCreation(exchange: Exchange, endpoint: string): Promise<CeremonyResult> {
    return this.#run(['creation', endpoint], exchange, finishEnrolment);
  }

  /** Makes the options of a request controller. */
  async startRequest(exchange: Exchange, endpoint: string): Promise<RequestOptions> {
    return (await this.#run(['request', endpoint], exchange, startVerification)).options;
  }

  /** Verifies an assertion without logging in. For the current user, it is a step-up. */
  finishRequest(exchange: Exchange, endpoint: string): Promise<CeremonyResult> {
    return this.#run(['request', endpoint], exchange, finishVerification);
  }

  /**
   * Ends the session. It needs `firewall.logout`, which a stateless firewall has off by default.
   */
  logOut(exchange: Exchange): Promise<void> {
    return this.#run(['logout'], exchange, logOut);
  }

  /**
   * Call it once the user's password has passed, in place of logging them in. Returns the options
   * for `firewall.secondFactor`. Throws `no_credentials` if they have no passkey, and
   * `credential_disabled` if all of theirs are disabled.
   */
  async requireSecondFactor(exchange: Exchange, userId: string | number): Promise<RequestOptions> {
    try {
      return (await this.#run(['secondFactor'], exchange, parkUser(String(userId)))).options;
    } catch (error) {
      // The app may have logged the user in already, as `passport.authenticate` does.
      await (await this.runtime()).logins.logOut(exchange.request).catch(() => {});
      throw error;
    }
  }

  /** Verifies the pending user's assertion, and logs them in. */
  finishSecondFactor(exchange: Exchange): Promise<CeremonyResult> {
    return this.#run(['secondFactor'], exchange, finishSecondFactor);
  }

  /**
   * Checks that the login in a token, which the app has verified, still counts: its passkey, its
   * account and its tenant. Call it at a refresh, and in a Passport strategy's `validate`. With
   * several tenants, give the request. It refuses with `not_authenticated`, on Nest as an
   * `HttpException`.
   *
   * @example
   * const { token } = await webauthn.resumeLogin({ userId: claims.sub, token: claims.webauthn });
   */
  async resumeLogin(claims: ResolvedToken, request?: HttpRequest): Promise<ResumedLogin> {
    try {
      return await resumeLogin(await this.runtime(), claims, request);
    } catch (error) {
      throw error instanceof Refusal ? this.#toNative(error) : error;
    }
  }

  /** Gives the login page the last form login that failed, once. */
  async takeLoginFailure(request: HttpRequest): Promise<LoginFailure | null> {
    return takeLoginFailure(await this.runtime(), request);
  }

  /** What the current user's passkey has shown; `null` if they have not used one in this login. */
  async getToken(request: HttpRequest): Promise<WebauthnToken | null> {
    return (await this.#gateFor(request)).tokenOf(request);
  }

  /** Whether all the attributes hold for this request. */
  async isGranted(
    request: HttpRequest,
    ...attributes: [Attribute, ...Attribute[]]
  ): Promise<boolean> {
    if (attributes.length === 0) throw configurationError('isGranted()', 'list an attribute.');
    return (await this.#gateFor(request)).isGranted(request, attributes);
  }

  /**
   * Listens to an event. Nothing waits for a listener, and its failure is only logged. Returns a
   * function that stops listening.
   */
  on<Name extends keyof WebauthnEvents>(name: Name, listener: Listener<Name>): () => void {
    return this.#events.on(name, listener);
  }

  async #gateFor(request: HttpRequest): Promise<Runtime['gate']> {
    const { gate, identities } = await this.runtime();
    await identities.refreshIfOld(request);
    return gate;
  }

  async #run<Result>(
    [kind, name]: [EndpointKind, string?],
    exchange: Exchange,
    flow: Flow<Result>,
  ): Promise<Result> {
    const runtime = await this.runtime();
    return runFlow(runtime, endpointNamed(runtime, kind, name), exchange, flow);
  }
}
