import { WebauthnError } from '../../../core/src/internal.js';
import { isFirewall, type Endpoint } from '../config/endpoints.js';
import type { HttpRequest } from '../contracts/exchange.js';
import { headerOf } from '../contracts/headers.js';
import type { Owner, StoredLink } from '../contracts/store.js';
import { DISAGREEMENT } from '../identity/app-tokens.js';
import { identityOf, strengthOf, type Caller } from '../identity/caller.js';
import { isPrivilege } from './attributes.js';
import type { Standing } from './standing.js';
import { TABLE, verdictOf, type Operation, type Relation } from './table.js';

/** The account that a request is about, as the table sees it. */
export interface Subject {
  owner: Owner;
  roles: readonly string[];
  /** Whether the request says whom it is about, so that no login of the app's own can have. */
  isNamed: boolean;
  standing: Standing;
  /** The enrolment link that named it, if one did. */
  link?: StoredLink;
}

/** One request, about to be judged. */
export interface Petition {
  endpoint: Endpoint;
  caller: Caller;
  subject: Subject | null;
}

const UNRECOGNISED =
  "The module does not know the caller as the guesser's user, and so treats them as that user with no proof. " +
  "Set firewall.tokenResolver if the login is not Passport's. If the endpoint acts for others, " +
  'name the user in its route, or list a role in its access that they lack. If its own checks are proof enough, set reverify: false.';
const LOCKED =
  'A passkey that an admin or a counter alarm has disabled still protects the account. ' +
  'An admin can enable it, or issue an enrolment link.';

/** Places a request in the table, and refuses what that does not allow. */
export class Policy {
  constructor(private readonly parts: { recentSeconds: number; hasResolver: boolean }) {}

  /** The caller as an endpoint must see them. `guarded` is whom the app's guards have left at `req.user`. */
  callerAt(
    endpoint: Endpoint,
    request: HttpRequest,
    caller: Caller,
    guarded: string | null,
  ): Caller {
    if (identityOf(caller)?.dispute && !isFirewall(endpoint)) return DISAGREEMENT;
    if (!endpoint.guards?.length || isFirewall(endpoint)) {
      // Nothing has believed a void login here, and a verification needs none.
      return caller.kind === 'void' && endpoint.kind === 'request' ? { kind: 'anonymous' } : caller;
    }
    const identity = identityOf(caller);
    if (identity)
      return guarded === null || guarded === identity.account.id ? caller : DISAGREEMENT;
    if (caller.kind !== 'anonymous') return caller;
    // A guard may keep its user anywhere. Only `access` can say that it needs none.
    const isUnread =
      this.parts.hasResolver && !endpoint.access && headerOf(request, 'authorization');
    return isUnread ? DISAGREEMENT : { kind: 'unrecognised' };
  }

  enforce(operation: Operation, petition: Petition): void {
    const { endpoint, caller, subject } = petition;
    const relation = this.#relationOf(petition);
    const identity = identityOf(caller);
    const isStranger = relation === 'self' && identity?.account.id !== subject?.owner.userId;
    const seconds = this.parts.recentSeconds * (TABLE[operation].recentShare ?? 1);
    // What a caller has proved of one account says nothing of another.
    const kind = !identity
      ? caller.kind
      : isStranger
        ? 'unrecognised'
        : strengthOf(identity.token, seconds);

    const verdict = verdictOf(operation, kind, relation, subject?.standing ?? 'none');
    if (verdict === 'allow' || (verdict === 'stepUp' && endpoint.reverify === false)) return;
    const reasons = [
      `${operation} is refused to a caller who is "${kind}".`,
      caller.kind === 'void' && caller.why,
      verdict === 'stepUp' && "Changing one's own passkeys needs IS_RECENTLY_VERIFIED.",
      verdict !== 'not_authenticated' && isStranger && UNRECOGNISED,
      (subject?.standing === 'suspended' || operation === 'unlock') && LOCKED,
    ];
    const code = verdict === 'stepUp' ? 'verification_required' : verdict;
    throw new WebauthnError(code, reasons.filter(Boolean).join(' '));
  }

  /** Whether the caller counts as the owner of the account, and not as its admin. */
  isOwner(petition: Petition): boolean {
    return this.#relationOf(petition) === 'self';
  }

  #relationOf({ endpoint, caller, subject }: Petition): Relation {
    if (!subject) return 'nobody';
    if (subject.link) return 'link';
    const actorId = identityOf(caller)?.account.id;
    if (actorId === subject.owner.userId) return 'self';
    if (subject.isNamed || endpoint.kind === 'request') return 'other';
    // The guesser may have read a login of the app's own, even beside one that we know.
    const outranks = endpoint.access?.some(
      (one) => isPrivilege(one) && !subject.roles.includes(one),
    );
    return actorId !== undefined && outranks ? 'other' : 'self';
  }
}
