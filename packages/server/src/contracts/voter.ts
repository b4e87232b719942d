import type { HttpRequest } from './exchange.js';
import type { WebauthnToken } from './token.js';

/** The built-in attributes, beside `ROLE_*`. */
export type BuiltInAttribute =
  | 'PUBLIC_ACCESS'
  | 'IS_AUTHENTICATED_FULLY'
  | 'IS_USER_PRESENT'
  | 'IS_USER_VERIFIED'
  | 'IS_RECENTLY_VERIFIED'
  | 'IS_DEVICE_BOUND';

/** A built-in attribute, a role, or one that a voter supports. */
export type Attribute = BuiltInAttribute | `ROLE_${string}` | (string & {});

/** What a {@link Voter} is told. */
export interface VoteContext<User = unknown> {
  request: HttpRequest;
  /** `null` if nobody is logged in. */
  user: User | null;
  token: WebauthnToken | null;
}

/** Decides attributes of the app's own. One voter that grants is enough. */
export interface Voter<User = unknown> {
  /** Whether it knows this attribute. Asked at boot too, to find misspelt ones. */
  supports(attribute: string): boolean;
  /** Only `true` grants the attribute. */
  vote(attribute: string, context: VoteContext<User>): boolean | Promise<boolean>;
}
