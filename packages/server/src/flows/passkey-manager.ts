import { WebauthnError, quote } from '../../../core/src/internal.js';
import type { Withdrawal } from '../access/way-in.js';
import type { Actor } from '../contracts/events.js';
import type { Disabler, Owner } from '../contracts/store.js';
import type { AuditFinding } from '../credentials/audit.js';
import type { ImportOptions } from '../credentials/import-row.js';
import type { ImportReport } from '../credentials/import-report.js';
import { parseLabel } from '../credentials/label.js';
import type { EnrollmentLink } from '../credentials/links.js';
import { summarise, type CredentialSummary } from '../credentials/summary.js';
import type { Runtime } from './runtime.js';
import { keepWayIn, wayInRules } from './withdrawal.js';

/** What a call about one user may say beside them. */
export interface ManageOptions {
  /** Needed where there are several tenants. */
  rpId?: string;
  /**
   * Who asks for the change. Unless that is the user's own id, it counts as an admin's.
   * So give staff who are numbered apart a prefix, as in `staff:1`.
   */
  actorId?: string | number;
}

/** What a call that takes a passkey out of use may say. */
export interface WithdrawOptions extends ManageOptions {
  /**
   * Lets the user's last way to log in be taken, which otherwise throws `last_credential`. Default:
   * false.
   */
  allowLastRemoval?: boolean;
}

interface Scope {
  runtime: Runtime;
  actor: Actor;
  owner: Owner;
}

const disablerOf = ({ actor, owner }: Scope): Disabler =>
  actor.actorId === owner.userId ? 'owner' : 'admin';

async function keepsOne(
  scope: Scope,
  how: Withdrawal['how'],
  key: string,
  { allowLastRemoval }: WithdrawOptions,
): Promise<boolean> {
  const { runtime, owner } = scope;
  if (allowLastRemoval) return false;
  const [account, held] = [
    await runtime.accounts.byId(owner.userId, owner.rpId),
    await runtime.store.listCredentials(owner),
  ];
  return keepWayIn({ how, by: disablerOf(scope), account, held }, key, wayInRules(runtime));
}

/**
 * The calls that need no request. They check no access: that is their caller's job. A change to a
 * passkey that the user does not have throws `credential_not_found`.
 */
export class PasskeyManager {
  /** @internal */
  constructor(/** @internal */ protected readonly runtime: () => Runtime | Promise<Runtime>) {}

  /** A user's passkeys, oldest first. */
  async listCredentials(
    userId: string | number,
    options: ManageOptions = {},
  ): Promise<CredentialSummary[]> {
    const { runtime, owner } = await this.#scope(userId, options);
    const held = await runtime.store.listCredentials(owner);
    return summarise(held, runtime.tenants.byId(owner.rpId), runtime.options);
  }

  /** Gives one of a user's passkeys a label, or none. */
  async renameCredential(
    userId: string | number,
    key: string,
    label: string | null,
    options: ManageOptions = {},
  ): Promise<void> {
    const scope = await this.#scope(userId, options);
    await scope.runtime.changes.rename(
      { ...scope, key },
      parseLabel({ label }, scope.runtime.limits),
    );
  }

  /** Refuses a passkey from now on, and ends the logins that were made with it. */
  async disableCredential(
    userId: string | number,
    key: string,
    options: WithdrawOptions = {},
  ): Promise<void> {
    const scope = await this.#scope(userId, options);
    await scope.runtime.changes.setDisabled(
      { ...scope, key },
      {
        disabled: true,
        keepOne: await keepsOne(scope, 'disable', key, options),
        by: disablerOf(scope),
      },
    );
  }

  /**
   * Accepts a disabled passkey again. With the user's own `actorId`, it throws `access_denied` for
   * one that an admin or a counter alarm has disabled.
   */
  async enableCredential(
    userId: string | number,
    key: string,
    options: ManageOptions = {},
  ): Promise<void> {
    const scope = await this.#scope(userId, options);
    await scope.runtime.changes.setDisabled(
      { ...scope, key },
      { disabled: false, keepOne: false, by: disablerOf(scope) },
    );
  }

  /** Removes a passkey, and ends the logins that were made with it. */
  async removeCredential(
    userId: string | number,
    key: string,
    options: WithdrawOptions = {},
  ): Promise<void> {
    const scope = await this.#scope(userId, options);
    await scope.runtime.changes.remove(
      { ...scope, key },
      { keepOne: await keepsOne(scope, 'remove', key, options), by: disablerOf(scope) },
    );
  }

  /** Erases a user's passkeys, handles, evidence and links: at the tenant `rpId`, or else at all. */
  async eraseUser(userId: string | number, { rpId }: { rpId?: string } = {}): Promise<void> {
    const { store, revocations, logger, tenants, links } = await this.runtime();
    const actor = { request: null, endpoint: null, actorId: null };
    await store.eraseUser(String(userId), rpId === undefined ? rpId : tenants.byId(rpId).id);
    revocations.forget();
    for (const { id } of rpId === undefined ? tenants.all : [tenants.byId(rpId)]) {
      await links.revokeIssuedBy(actor, { rpId: id, userId: String(userId) });
    }
    logger.log(`User ${quote(String(userId))} was erased.`);
  }

  /**
   * Issues a link with which its holder can enrol one passkey for this user. It needs
   * `enrollmentLinks`, and throws `user_not_found` if the user provider does not find them.
   */
  async issueEnrollmentLink(
    userId: string | number,
    options: ManageOptions = {},
  ): Promise<EnrollmentLink> {
    const { runtime, actor, owner } = await this.#scope(userId, options);
    const account = await runtime.accounts.byId(owner.userId, owner.rpId);
    if (!account) throw new WebauthnError('user_not_found');
    return runtime.links.issue(actor, { ...owner, userId: account.id });
  }

  /** Revokes all of a user's links, or the one with `key`. Returns how many there were. */
  async revokeEnrollmentLinks(
    userId: string | number,
    options: ManageOptions & { key?: string } = {},
  ): Promise<number> {
    const { runtime, actor, owner } = await this.#scope(userId, options);
    return runtime.links.revoke(actor, owner, options.key);
  }

  /**
   * Stores credentials from another server for the app's users. A bad row is reported, not thrown.
   * It is safe to run twice.
   */
  async importCredentials<Row>(
    rows: Iterable<Row> | AsyncIterable<Row>,
    options: ImportOptions<Row>,
  ): Promise<ImportReport> {
    return (await this.runtime()).importer.run(rows, options);
  }

  /** Streams the stored credentials that today's policy and metadata would refuse. It changes nothing. */
  async *auditCredentials(): AsyncGenerator<AuditFinding> {
    yield* (await this.runtime()).audit.findings();
  }

  async #scope(userId: string | number, { rpId, actorId }: ManageOptions): Promise<Scope> {
    const runtime = await this.runtime();
    return {
      runtime,
      actor: {
        request: null,
        endpoint: null,
        actorId: actorId === undefined ? null : String(actorId),
      },
      owner: { rpId: runtime.tenants.byId(rpId).id, userId: String(userId) },
    };
  }
}
