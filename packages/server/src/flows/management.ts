import { WebauthnError, isObject } from '../../../core/src/internal.js';
import { standingOf } from '../access/standing.js';
import { isLastWayIn, type WayInRules, type Withdrawal } from '../access/way-in.js';
import { parseChangeBody } from '../ceremonies/bodies.js';
import { eventOf } from '../ceremonies/visit.js';
import type { Disabler } from '../contracts/store.js';
import type { Change } from '../credentials/changes.js';
import type { EnrollmentLink } from '../credentials/links.js';
import { summarise, type CredentialSummary } from '../credentials/summary.js';
import { isLocked } from '../store/rules.js';
import { servesAdmin } from './admin.js';
import type { Call, Flow, Target } from './runtime.js';
import { targetOf } from './target.js';
import { keepWayIn, wayInRules } from './withdrawal.js';

function keyInPath({ request: { params } }: Call): string | undefined {
  return isObject(params) && typeof params.key === 'string' ? params.key : undefined;
}

function changeOf(call: Call): Change {
  return { actor: eventOf(call), owner: targetOf(call).owner, key: keyInPath(call) ?? '' };
}

const disablerOf = (call: Call): Disabler =>
  call.runtime.policy.isOwner(call) ? 'owner' : 'admin';

function withdrawalOf(call: Call, how: Withdrawal['how']): Withdrawal {
  const { user, credentials: held } = targetOf(call);
  return { how, by: disablerOf(call), account: user?.account ?? null, held };
}

function rulesOf(call: Call): WayInRules {
  const { runtime, endpoint } = call;
  // An admin lets others back in, and may have nobody to do that for them.
  const isAdminsOwn = servesAdmin(runtime, endpoint) && runtime.policy.isOwner(call);
  return wayInRules(runtime, endpoint.allowLastRemoval && !isAdminsOwn);
}

/** A disabled account that has left nothing in the store cannot be told from an unknown one. */
function checkIsKnown({ user, credentials }: Target): void {
  if (!user && credentials.length === 0) throw new WebauthnError('user_not_found');
}

interface Listing {
  credentials: (CredentialSummary & {
    /** Marks the passkey of this login, whose removal ends it. */
    current: boolean;
    /** Marks the one whose removal would be refused, as the last way in. */
    last?: true;
  })[];
  links?: Omit<EnrollmentLink, 'url'>[];
}

export const listPasskeys: Flow<Listing> = {
  operation: 'inspect',
  async run(call) {
    const { runtime, endpoint } = call;
    const target = targetOf(call);
    checkIsKnown(target);
    const [removal, rules] = [withdrawalOf(call, 'remove'), rulesOf(call)];
    const summaries = await summarise(target.credentials, call.party, runtime.options);
    const credentials = summaries.map((one) => ({
      ...one,
      current: one.key === call.identity?.passkey,
      ...(isLastWayIn(removal, one.key, rules) && { last: true as const }),
    }));
    if (!servesAdmin(runtime, endpoint)) return { credentials };
    return { credentials, links: await runtime.links.openFor(target.owner) };
  },
};

export const updatePasskey: Flow<void> = {
  operation(call) {
    const { disabled } = parseChangeBody(call.body, call.runtime.limits);
    if (disabled !== false) return disabled ? 'withdraw' : 'inspect';
    const named = targetOf(call).credentials.find(({ key }) => key === keyInPath(call));
    return named && isLocked(named) ? 'unlock' : 'enable';
  },
  async run(call) {
    const { changes, limits } = call.runtime;
    const { label, disabled } = parseChangeBody(call.body, limits);
    checkIsKnown(targetOf(call));
    // What can be refused comes first, so that a refusal has changed nothing.
    if (disabled !== undefined) {
      const change = changeOf(call);
      await changes.setDisabled(change, {
        disabled,
        keepOne: disabled && keepWayIn(withdrawalOf(call, 'disable'), change.key, rulesOf(call)),
        by: disablerOf(call),
      });
    }
    if (label !== undefined) await changes.rename(changeOf(call), label);
  },
};

export const removePasskey: Flow<void> = {
  operation: 'withdraw',
  async run(call) {
    const [target, change] = [targetOf(call), changeOf(call)];
    checkIsKnown(target);
    await call.runtime.changes.remove(change, {
      keepOne: keepWayIn(withdrawalOf(call, 'remove'), change.key, rulesOf(call)),
      by: disablerOf(call),
    });
    const removed = target.credentials.find(({ key }) => key === change.key);
    if (target.isActor && removed) await call.runtime.signals.accepted(call, removed);
  },
};

/** A change that came while a link was being stored has ended only the older links. */
async function judgeAgain(call: Call): Promise<void> {
  const { runtime, request, party, identity } = call;
  // It may have been made on another instance, and not been seen here yet.
  runtime.revocations.forget();
  const now = identity && (await runtime.identities.identify(request));
  if (identity && (!now || now.token?.credentialKey !== identity.token?.credentialKey))
    throw new WebauthnError('not_authenticated', "The caller's passkey has been withdrawn.");
  const target = targetOf(call);
  const standing = standingOf(await runtime.store.listCredentials(target.owner), party);
  runtime.policy.enforce('issueLink', { ...call, subject: { ...target, standing } });
}

export const issueLinkTo: Flow<EnrollmentLink> = {
  operation: 'issueLink',
  async run(call) {
    const { links } = call.runtime;
    const [actor, { owner }] = [eventOf(call), targetOf(call)];
    const actorId = call.runtime.policy.isOwner(call) ? owner.userId : actor.actorId;
    const link = await links.issue({ ...actor, actorId }, owner);
    try {
      await judgeAgain(call);
      return link;
    } catch (error) {
      await links.revoke(actor, owner, link.key);
      throw error;
    }
  },
};

export const revokeLinksOf: Flow<{ revoked: number }> = {
  operation: 'inspect',
  async run(call) {
    const target = targetOf(call);
    const revoked = await call.runtime.links.revoke(eventOf(call), target.owner, keyInPath(call));
    if (revoked === 0) checkIsKnown(target);
    return { revoked };
  },
};
