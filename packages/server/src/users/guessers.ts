import { WebauthnError, isObject } from '../../../core/src/internal.js';
import type { HttpRequest } from '../http/exchange.js';
import { hideLinkToken } from '../http/secrets.js';
import type { UserEntityRepository } from './user-entity-repository.js';
import type { UserEntity } from './user-entity.js';

/** What a guesser gets beside the request. */
export interface GuesserContext {
  /** Looks up users at the request's relying party. */
  users: UserEntityRepository;
  /** The id of whoever is logged in. */
  actorId: string | null;
  /** The request's body, or the one that the service was given. */
  body: unknown;
  /** Names the user of an enrolment link, which a successful registration then spends. */
  redeemLink(this: void, token: unknown): Promise<UserEntity>;
}

/** Says which user a request to a controller is about. It is asked again for the result. */
export interface UserEntityGuesser {
  findUserEntity(request: HttpRequest, context: GuesserContext): Promise<UserEntity | null>;
  /** A route parameter that the endpoint's paths must have. Checked at boot. */
  readonly routeParam?: string;
}

/** Names the user who is logged in. */
export class CurrentUserEntityGuesser implements UserEntityGuesser {
  async findUserEntity(_: HttpRequest, { users, actorId }: GuesserContext): Promise<UserEntity> {
    const entity = actorId === null ? null : await users.findOneByUserId(actorId);
    if (!entity) throw new WebauthnError('not_authenticated');
    return entity;
  }
}

/** Names the user whose id is in the path, as `:user_id` unless another name is given. */
export class RouteParamUserEntityGuesser implements UserEntityGuesser {
  constructor(readonly routeParam = 'user_id') {}

  async findUserEntity(
    { params }: HttpRequest,
    { users }: GuesserContext,
  ): Promise<UserEntity | null> {
    const userId = isObject(params) ? params[this.routeParam] : undefined;
    return typeof userId === 'string' ? users.findOneByUserId(userId) : null;
  }
}

/** Names the user of the enrolment link whose `token` is in the body of both requests. */
export class EnrollmentLinkUserEntityGuesser implements UserEntityGuesser {
  findUserEntity(_: HttpRequest, { body, redeemLink }: GuesserContext): Promise<UserEntity> {
    if (!isObject(body) || !Object.hasOwn(body, 'token')) return redeemLink(undefined);
    // A service call may bring a body of its own, beside the request's.
    hideLinkToken(body);
    return redeemLink(body.token);
  }
}
