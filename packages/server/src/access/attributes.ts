import { WebauthnError, configurationError } from '../../../core/src/internal.js';
import type { HttpRequest } from '../contracts/exchange.js';
import type { WebauthnStore } from '../contracts/store.js';
import type { WebauthnToken } from '../contracts/token.js';
import type { BuiltInAttribute, VoteContext, Voter } from '../contracts/voter.js';
import { DISAGREEMENT } from '../identity/app-tokens.js';
import { identityOf, type Caller } from '../identity/caller.js';
import type { Identity } from '../identity/logins.js';
import type { Tenants } from '../tenants/tenants.js';
import type { Accounts } from '../users/accounts.js';
import { stepUpCredentials } from './standing.js';

type Test = (caller: Caller) => boolean;

const tokenOf = (caller: Caller): WebauthnToken | null => identityOf(caller)?.token ?? null;

const BUILT_IN = new Map<string, Test>(
  Object.entries({
    PUBLIC_ACCESS: () => true,
    IS_AUTHENTICATED_FULLY: (caller) => identityOf(caller) !== null,
    IS_USER_PRESENT: (caller) => !!tokenOf(caller)?.userPresent,
    IS_USER_VERIFIED: (caller) => !!tokenOf(caller)?.userVerified,
    IS_RECENTLY_VERIFIED: ({ kind }) => kind === 'recent',
    IS_DEVICE_BOUND: (caller) => !!tokenOf(caller)?.deviceBound,
  } satisfies Record<BuiltInAttribute, Test>),
);

/** What a step-up with any passkey may mend. */
const SHOWN_BY_STEP_UP = ['IS_USER_PRESENT', 'IS_USER_VERIFIED', 'IS_RECENTLY_VERIFIED'];

const isRole = (attribute: string): boolean => attribute.startsWith('ROLE_');

export function needsOnlyALogin(attribute: string): boolean {
  return attribute === 'PUBLIC_ACCESS' || attribute === 'IS_AUTHENTICATED_FULLY';
}

/** Whether a passkey's facts can be why it holds. A voter is given them too. */
export function mayReadProof(attribute: string): boolean {
  return !isRole(attribute) && !needsOnlyALogin(attribute);
}

/** Whether it asks more than a login, however strong: a role, or a voter's attribute. */
export const isPrivilege = (attribute: string): boolean => !BUILT_IN.has(attribute);

export function checkAttributeNames(voters: Voter[], key: string, names: readonly string[]): void {
  for (const name of names) {
    if (BUILT_IN.has(name) || isRole(name) || voters.some((voter) => voter.supports(name)))
      continue;
    const known = [...BUILT_IN.keys(), 'ROLE_*'].join(', ');
    const mend = `unknown attribute "${name}". Add a voter that supports it, or use: ${known}.`;
    throw configurationError(key, mend);
  }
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

function whyNot(attribute: string): string {
  const why = `${attribute} does not hold.`;
  return attribute === 'IS_DEVICE_BOUND'
    ? `${why} Use a passkey that was enrolled as device-bound.`
    : why;
}

/** Decides whether attributes hold. */
export class Attributes {
  constructor(
    private readonly parts: {
      voters: Voter[];
      accounts: Accounts;
      tenants: Tenants;
      store: WebauthnStore;
    },
  ) {}

  /** Returns the reason to refuse, or `null` if all the attributes hold. */
  async findDenial(
    request: HttpRequest,
    caller: Caller,
    attributes: readonly string[],
  ): Promise<WebauthnError | null> {
    const identity = identityOf(caller);
    if (identity?.dispute === 'rival' && attributes.some((one) => one !== 'PUBLIC_ACCESS'))
      return new WebauthnError('not_authenticated', DISAGREEMENT.why);
    const context = {
      request,
      user: identity?.account.user ?? null,
      token: tokenOf(caller),
    };
    let roles: readonly string[] | undefined;
    let needsStepUp: string | undefined;
    for (const attribute of attributes) {
      let holds = BUILT_IN.get(attribute)?.(caller);
      if (isRole(attribute)) {
        roles ??= identity ? await this.#currentRoles(request, identity) : [];
        holds = roles.includes(attribute);
      }
      if (holds ?? (await isVotedFor(this.parts.voters, attribute, context))) continue;

      if (!identity)
        return new WebauthnError(
          'not_authenticated',
          caller.kind === 'void' ? caller.why : undefined,
        );
      // A prompt is asked for only if passing it would let the user in.
      if (await this.#isShownByStepUp(attribute, request, identity)) needsStepUp = attribute;
      else return new WebauthnError('access_denied', whyNot(attribute));
    }
    if (!needsStepUp) return null;
    return new WebauthnError('verification_required', whyNot(needsStepUp));
  }

  async #isShownByStepUp(
    attribute: string,
    request: HttpRequest,
    { account }: Identity,
  ): Promise<boolean> {
    if (attribute !== 'IS_DEVICE_BOUND') return SHOWN_BY_STEP_UP.includes(attribute);
    const party = await this.parts.tenants.of(request);
    const held = await this.parts.store.listCredentials({ rpId: party.id, userId: account.id });
    return stepUpCredentials(held, party).some(({ backupEligible }) => !backupEligible);
  }

  /** A user object that the app restored may be a copy from the time of the login. */
  async #currentRoles(
    request: HttpRequest,
    { account, isFresh }: Identity,
  ): Promise<readonly string[]> {
    if (isFresh) return account.roles;
    const { id: rpId } = await this.parts.tenants.of(request);
    return (await this.parts.accounts.byId(account.id, rpId))?.roles ?? [];
  }
}
