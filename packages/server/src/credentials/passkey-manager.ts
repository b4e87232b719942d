import { WebauthnError, quote } from '../../../core/src/internal.js';
import type { Actor } from '../events.js';
import { parseLabel } from '../http/bodies.js';
import { auditCredentials, type AuditFinding } from '../records/audit.js';
import { importCredentials, type ImportOptions, type ImportReport } from '../records/import.js';
import type { Runtime } from '../runtime.js';
import type { Owner } from '../store/store.js';
import { removeCredential, renameCredential, setCredentialDisabled } from './changes.js';
import { issueLink, revokeLinks, type EnrollmentLink } from './links.js';
import { summarise, type CredentialSummary } from './summary.js';

/** What a call about one user may say beside them. */
export interface ManageOptions {
  /** Needed where there are several tenants. */
  rpId?: string;
  /** Who asks for the change, for the events. */
  actorId?: string | number;
}

/** What a call that takes a passkey out of use may say. */
export interface WithdrawOptions extends ManageOptions {
  /** Lets it be the user's last way to log in. Default: false. */
  allowLastRemoval?: boolean;
}

interface Scope {
  runtime: Runtime;
  actor: Actor;
  owner: Owner;
}

async function mustKeepOne({ runtime, owner }: Scope, options: WithdrawOptions): Promise<boolean> {
  if (options.allowLastRemoval) return false;
  return !(await runtime.accounts.byId(owner.userId, owner.rpId))?.hasOtherLogin;
}

/** The calls that need no request. They check no access: that is their caller's job. */
export class PasskeyManager {
  /** @internal */
  constructor(/** @internal */ protected readonly runtime: () => Runtime | Promise<Runtime>) {}

  /** A user's passkeys, oldest first. */
  async listCredentials(
    userId: string | number,
    options: ManageOptions = {},
  ): Promise<CredentialSummary[]> {
    const { runtime, owner } = await this.#scope(userId, options);
    return summarise(
      runtime,
      runtime.tenants.byId(owner.rpId),
      await runtime.store.listCredentials(owner),
    );
  }

  /** Gives one of a user's passkeys a label, or none. */
  async renameCredential(
    userId: string | number,
    key: string,
    label: string | null,
    options: ManageOptions = {},
  ): Promise<void> {
    const scope = await this.#scope(userId, options);
    await renameCredential({ ...scope, key }, parseLabel({ label }, scope.runtime.limits));
  }

  /** Refuses a passkey from now on, and ends the logins that were made with it. */
  async disableCredential(
    userId: string | number,
    key: string,
    options: WithdrawOptions = {},
  ): Promise<void> {
    const scope = await this.#scope(userId, options);
    await setCredentialDisabled(
      { ...scope, key },
      { disabled: true, keepOne: await mustKeepOne(scope, options) },
    );
  }

  /** Accepts a disabled passkey again. */
  async enableCredential(
    userId: string | number,
    key: string,
    options: ManageOptions = {},
  ): Promise<void> {
    const scope = await this.#scope(userId, options);
    await setCredentialDisabled({ ...scope, key }, { disabled: false, keepOne: false });
  }

  /** Removes a passkey, and ends the logins that were made with it. */
  async removeCredential(
    userId: string | number,
    key: string,
    options: WithdrawOptions = {},
  ): Promise<void> {
    const scope = await this.#scope(userId, options);
    await removeCredential({ ...scope, key }, { keepOne: await mustKeepOne(scope, options) });
  }

  /** Erases a user's passkeys, handles, evidence and links: at the tenant `rpId`, or else at all. */
  async eraseUser(userId: string | number, { rpId }: { rpId?: string } = {}): Promise<void> {
    const { store, revocations, logger, tenants } = await this.runtime();
    await store.eraseUser(String(userId), rpId === undefined ? rpId : tenants.byId(rpId).id);
    revocations.forget();
    logger.log(`User ${quote(String(userId))} was erased.`);
  }

  /** Issues a link with which its holder can enrol one passkey for this user. */
  async issueEnrollmentLink(
    userId: string | number,
    options: ManageOptions = {},
  ): Promise<EnrollmentLink> {
    const { runtime, actor, owner } = await this.#scope(userId, options);
    const account = await runtime.accounts.byId(owner.userId, owner.rpId);
    if (!account) throw new WebauthnError('user_not_found');
    return issueLink(runtime, actor, { ...owner, userId: account.id });
  }

  /** Revokes all of a user's links, or the one with `key`. Returns how many there were. */
  async revokeEnrollmentLinks(
    userId: string | number,
    options: ManageOptions & { key?: string } = {},
  ): Promise<number> {
    const { runtime, actor, owner } = await this.#scope(userId, options);
    return revokeLinks(runtime, actor, owner, options.key);
  }

  /** Links records from another server to the app's users. It is safe to run twice. */
  async importCredentials<Row>(
    rows: Iterable<Row> | AsyncIterable<Row>,
    options: ImportOptions<Row>,
  ): Promise<ImportReport> {
    return importCredentials(await this.runtime(), rows, options);
  }

  /** Streams the stored credentials that today's policy and metadata would refuse. It changes nothing. */
  async *auditCredentials(): AsyncGenerator<AuditFinding> {
    yield* auditCredentials(await this.runtime());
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
