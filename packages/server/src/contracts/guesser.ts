import type { HttpRequest } from './exchange.js';
import type { UserEntity, UserEntityRepository } from './user-entity.js';

/** What a guesser gets beside the request. */
export interface GuesserContext {
  /** Looks up users at the request's relying party. */
  users: UserEntityRepository;
  /** The id of whoever is logged in. */
  actorId: string | null;
  /** The request's body, or the one that the service was given. */
  body: unknown;
  /**
   * Names the user of an enrolment link, which a successful registration then spends. Throws
   * `link_invalid`. Only a creation controller may call it.
   */
  redeemLink(this: void, token: unknown): Promise<UserEntity>;
}

/**
 * Says which user a request to a controller is about. It is asked for the options, again for the
 * result, and sometimes more than once in a request, so it should change nothing.
 */
export interface UserEntityGuesser {
  /** Returning `null` refuses the request with `user_not_found`. */
  findUserEntity(request: HttpRequest, context: GuesserContext): Promise<UserEntity | null>;
  /**
   * The route parameter that names the user. The endpoint's paths must have it, which is checked at
   * boot. With it, a caller who is not that user counts as their admin.
   */
  readonly routeParam?: string;
}
