import type { CreationOptions, ExtensionOutputs, RequestOptions } from '../../../core/src/index.js';
import type { HttpRequest, HttpResponse } from './exchange.js';
import type { Refusal } from './refusal.js';
import type { Reply, Signal } from './reply.js';
import type { StoredCredential } from './store.js';
import type { WebauthnToken } from './token.js';
import type { UserEntity } from './user-entity.js';

type Answer = Reply | void | Promise<Reply | void>;

interface HandlerContext {
  request: HttpRequest;
  response: HttpResponse;
}

/** What an {@link OptionsHandler} is told. */
export interface OptionsContext extends HandlerContext {
  options: CreationOptions | RequestOptions;
  /** The user that the options are for. At sign-up, `userId` is still empty. */
  userEntity: UserEntity | null;
}

/** What a {@link SuccessHandler} is told. */
export interface SuccessContext<User = unknown> extends HandlerContext {
  /** The owner of the credential. */
  user: User;
  credential: StoredCredential;
  /**
   * The passkey facts of whoever is now logged in. Never `null` after a login or sign-up. It is
   * `null` after a request controller has verified someone else, and after an enrolment in an app
   * that is stateless or has a `tokenResolver`.
   */
  token: WebauthnToken | null;
  /** What the extensions answered. */
  extensions: ExtensionOutputs;
}

/** What a {@link FailureHandler} is told. */
export interface FailureContext extends HandlerContext {
  /** Its `message` and `cause` are for the server only. Show `publicMessage`. */
  error: Refusal;
}

/** Shapes the reply to an options request. Returning nothing keeps the standard one. */
export interface OptionsHandler {
  onOptions(context: OptionsContext): Answer;
}

/** Shapes the reply to a ceremony that passed. Returning nothing keeps the standard one. */
export interface SuccessHandler<User = unknown> {
  onSuccess(context: SuccessContext<User>): Answer;
}

/** Shapes the reply to a refused request. Returning nothing keeps the standard one. */
export interface FailureHandler {
  onFailure(context: FailureContext): Answer;
}

/** What an {@link OptionsBuilder} is told. */
export interface BuilderContext<Profile> {
  request: HttpRequest;
  /**
   * The user that the options are for, if one is named and exists. At sign-up, `userId` is empty.
   */
  userEntity: UserEntity | null;
  /** The endpoint's profile. */
  profile: Profile;
}

/** Decides the options per request. */
export interface OptionsBuilder<Profile> {
  /** Returns members to lay over the endpoint's profile. It may not change `attestationPolicy`. */
  buildOptions(context: BuilderContext<Profile>): Profile | Promise<Profile>;
}

/** A ceremony that has passed. */
export interface CeremonyResult<User = unknown> {
  /** The owner of the credential, as the user provider gave them. */
  user: User;
  credential: StoredCredential;
  /** The passkey facts of whoever is now logged in, as in {@link SuccessContext.token}. */
  token: WebauthnToken | null;
  /** What the extensions answered. */
  extensions: ExtensionOutputs;
  /** For the browser. Put them in the reply as `signals`. */
  signals: Signal[];
}
