import { WebauthnError, configurationError } from '../../../core/src/internal.js';
import type { HttpRequest } from '../http/exchange.js';
import type { Identity } from '../logins/logins.js';
import type { Runtime } from '../runtime.js';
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
  vote(attribute: string, context: VoteContext<User>): boolean | Promise<boolean>;
}

type Test = (identity: Identity | null, runtime: Runtime) => boolean;

/** A `share` under 1 asks for a verification that will stay recent for a while. */
export function isRecentlyVerified(
  identity: Identity | null,
  { options }: Runtime,
  share = 1,
): boolean {
  const { recentVerificationSeconds = 300 } = options;
  const token = identity?.token;
  return (
    !!token?.userVerified && Date.now() - token.issuedAt < recentVerificationSeconds * 1000 * share
  );
}

const BUILT_IN = new Map<string, Test>(
  Object.entries({
    PUBLIC_ACCESS: () => true,
    IS_AUTHENTICATED_FULLY: (identity) => identity !== null,
    IS_USER_PRESENT: (identity) => !!identity?.token?.userPresent,
    IS_USER_VERIFIED: (identity) => !!identity?.token?.userVerified,
    IS_RECENTLY_VERIFIED: isRecentlyVerified,
    IS_DEVICE_BOUND: (identity) => !!identity?.token?.deviceBound,
  } satisfies Record<BuiltInAttribute, Test>),
);

/** What a step-up would mend. */
const SHOWN_BY_STEP_UP = ['IS_USER_PRESENT', 'IS_USER_VERIFIED', 'IS_RECENTLY_VERIFIED'];

const isRole = (attribute: string): boolean => attribute.startsWith('ROLE_');

export function checkAttributeNames(voters: Voter[], key: string, names: readonly string[]): void {
  for (const name of names) {
    if (BUILT_IN.has(name) || isRole(name) || voters.some((voter) => voter.supports(name)))
      continue;
    const known = [...BUILT_IN.keys(), 'ROLE_*'].join(', ');
    const mend = `unknown attribute "${name}". Add a voter that supports it, or use: ${known}.`;
    throw configurationError(key, mend);
  }
}

/** A user object that the app restored may be a copy from the time of the login. */
async function currentRoles(
  { accounts, tenants }: Runtime,
  request: HttpRequest,
  { account, isFresh }: Identity,
): Promise<readonly string[]> {
  if (isFresh) return account.roles;
  const { id: rpId } = await tenants.of(request);
  return (await accounts.byId(account.id, rpId))?.roles ?? [];
}

async function isVotedFor(
  voters: Voter[],
  attribute: string,
  context: VoteContext,
): Promise<boolean> {
  for (const voter of voters) {
    if (voter.supports(attribute) && (await voter.vote(attribute, context)) === true) return true;
  }
  return false;
}

/** Returns the reason to refuse, or `null` if all the attributes hold. */
export async function findDenial(
  runtime: Runtime,
  request: HttpRequest,
  identity: Identity | null,
  attributes: readonly string[],
): Promise<WebauthnError | null> {
  const context = { request, user: identity?.account.user ?? null, token: identity?.token ?? null };
  let roles: readonly string[] | undefined;
  let needsStepUp: string | undefined;
  for (const attribute of attributes) {
    let holds = BUILT_IN.get(attribute)?.(identity, runtime);
    if (isRole(attribute)) {
      roles ??= identity ? await currentRoles(runtime, request, identity) : [];
      holds = roles.includes(attribute);
    }
    if (holds ?? (await isVotedFor(runtime.voters, attribute, context))) continue;

    if (!identity) return new WebauthnError('not_authenticated');
    // A prompt is asked for only if passing it would let the user in.
    if (SHOWN_BY_STEP_UP.includes(attribute)) needsStepUp = attribute;
    else return new WebauthnError('access_denied', `${attribute} does not hold.`);
  }
  if (!needsStepUp) return null;
  return new WebauthnError('verification_required', `${needsStepUp} does not hold.`);
}
