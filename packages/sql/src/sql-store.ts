import { WebauthnError, configurationError } from '../../core/src/internal.js';
import {
  judgeAddition,
  judgeStateChange,
  judgeWithdrawal,
  withState,
  type AccountOutcome,
  type AddConditions,
  type AddOutcome,
  type BatchOutcome,
  type ChangeOutcome,
  type CredentialCorrection,
  type CredentialUse,
  type NewCredential,
  type Owner,
  type SignUpControl,
  type StateChange,
  type StoredCredential,
  type StoredLink,
  type WebauthnStore,
} from '../../server/src/internal.js';
import { addBatch } from './batch.js';
import { Database, type Work } from './database.js';
import type { SqlDriver } from './driver.js';
import { checkTablePrefix } from './schema.js';
import type { Session } from './session.js';
import { SignUps } from './sign-ups.js';
import { Sweeper } from './sweeper.js';

import * as ceremonies from './tables/ceremonies.js';
import * as credentials from './tables/credentials.js';
import * as links from './tables/links.js';
import * as settings from './tables/settings.js';
import * as users from './tables/users.js';

/** The settings of a {@link SqlStore}. */
export interface SqlStoreOptions {
  /** About how many pending ceremonies to keep. Past it, the oldest are dropped. Default: 100,000. */
  maxCeremonies?: number;
  /**
   * Goes before the name of each table, so that two stores can share a schema: up to 30 lower-case
   * letters, digits and underscores. Default: none.
   */
  tablePrefix?: string;
}

/**
 * Keeps everything in a PostgreSQL, MySQL, MariaDB or SQLite database, through any client that has
 * a driver. `schemaSql` gives the tables.
 *
 * @example
 * store: new SqlStore(pgDriver(pool))
 */
export class SqlStore<Transaction = unknown> implements WebauthnStore {
  // An app's subclass can have no member of these names, so they are ones that it would not choose.
  private readonly ceremonySweeper: Sweeper;
  private readonly linkSweeper = new Sweeper('links');
  private readonly sqlSignUps = new SignUps<Transaction>();
  private readonly sqlDatabase: () => Database<Transaction>;

  /** @param driver The driver, or a function that makes it when the store is first used. */
  constructor(
    driver: SqlDriver<Transaction> | (() => SqlDriver<Transaction>),
    { maxCeremonies = 100_000, tablePrefix = '' }: SqlStoreOptions = {},
  ) {
    if (!Number.isSafeInteger(maxCeremonies) || maxCeremonies < 1) {
      throw configurationError('store', 'maxCeremonies must be a whole number, 1 or more.');
    }
    checkTablePrefix(tablePrefix);
    this.ceremonySweeper = new Sweeper('ceremonies', maxCeremonies);
    let database: Database<Transaction> | undefined;
    this.sqlDatabase = () =>
      (database ??= new Database(typeof driver === 'function' ? driver() : driver, tablePrefix));
    if (typeof driver !== 'function') this.sqlDatabase();
  }

  async saveCeremony(key: string, ceremony: string, discardAt: number): Promise<void> {
    await this.ceremonySweeper.beforeInsert(this.sqlDatabase());
    await this.run((session) => ceremonies.insert(session, key, ceremony, discardAt));
  }

  takeCeremony(key: string): Promise<string | null> {
    return this.run((session) => ceremonies.take(session, key), { isFinal: true });
  }

  ensureHandle(owner: Owner, candidate: string): Promise<string> {
    return this.run(async (session) => {
      const known = await users.findHandle(session, owner);
      if (known !== null) return known;
      if (await users.insert(session, owner, candidate)) return candidate;
      const winner = await users.findHandle(session, owner);
      if (winner !== null) return winner;
      throw new WebauthnError('user_handle_mismatch', 'The user handle belongs to another user.');
    });
  }

  findUserIdByHandle(rpId: string, handle: string): Promise<string | null> {
    return this.run((session) => users.findIdByHandle(session, rpId, handle));
  }

  findCredential(key: string): Promise<StoredCredential | null> {
    return this.run((session) => credentials.find(session, key));
  }

  listCredentials(owner: Owner): Promise<StoredCredential[]> {
    return this.run((session) => credentials.list(session, owner));
  }

  scanCredentials(after: string, limit: number): Promise<NewCredential[]> {
    return this.run((session) => credentials.scan(session, after, limit));
  }

  async addCredential(entry: NewCredential, conditions: AddConditions): Promise<AddOutcome> {
    const { credential: owner } = entry;
    const { link, replaces } = conditions;
    // Every refusal comes before the first change, and commits: on SQLite a rollback would also
    // undo whatever the app wrote meanwhile on the shared connection.
    const outcome = await this.transaction(async (session) => {
      const isKnown = await users.lock(session, owner);
      if (link !== undefined && !(await links.reserve(session, owner, link))) return 'link_invalid';
      if (await credentials.find(session, entry.credential.key)) return 'credential_taken';
      const verdict = judgeAddition(await credentials.list(session, owner), conditions);
      if (verdict !== 'added') return verdict;
      if (!isKnown) return 'erased';
      if (!(await credentials.insert(session, entry))) return 'credential_taken';
      if (link !== undefined) await links.remove(session, owner, link);
      if (replaces !== undefined) await credentials.remove(session, owner, replaces);
      return 'added';
    });
    if (outcome !== 'erased') return outcome;
    throw new WebauthnError('user_not_found', 'The user has no handle, and may have been erased.');
  }

  async addCredentials(
    batch: StoredCredential[],
    { limit }: { limit: number },
  ): Promise<BatchOutcome[] | null> {
    // A subclass that has its own insert must see every credential.
    if (this.addCredential !== SqlStore.prototype.addCredential) return null;
    return addBatch(this.sqlDatabase(), batch, limit);
  }

  correctCredential(
    owner: Owner,
    key: string,
    correction: CredentialCorrection,
    { lastUsedAt }: { lastUsedAt: number | null },
  ): Promise<boolean> {
    return this.transaction(async (session) => {
      await users.lock(session, owner);
      const held = (await credentials.list(session, owner)).find((one) => one.key === key);
      return held?.lastUsedAt === lastUsedAt && credentials.correct(session, held, correction);
    });
  }

  /** `createUser` gets the client's own transaction, and its calls to this store join that. */
  async createAccount(
    createUser: (transaction: Transaction) => Promise<NewCredential>,
    control?: SignUpControl,
  ): Promise<AccountOutcome> {
    return this.sqlSignUps.create(this.sqlDatabase(), createUser, control);
  }

  recordUse(key: string, use: CredentialUse): Promise<string[] | null> {
    return this.run((session) => credentials.recordUse(session, key, use));
  }

  renameCredential(owner: Owner, key: string, label: string | null): Promise<boolean> {
    return this.run((session) => credentials.rename(session, owner, key, label));
  }

  setCredentialDisabled(owner: Owner, key: string, change: StateChange): Promise<ChangeOutcome> {
    return this.change(owner, async (session, held) => {
      const verdict = judgeStateChange(held, key, change);
      const before = held.find((one) => one.key === key);
      if (before && verdict === 'done')
        await credentials.setState(session, withState(before, change));
      return verdict;
    });
  }

  removeCredential(owner: Owner, key: string, rule: { keepOne: boolean }): Promise<ChangeOutcome> {
    return this.change(owner, async (session, held) => {
      const verdict = judgeWithdrawal(held, key, rule.keepOne);
      if (verdict === 'done') await credentials.remove(session, owner, key);
      return verdict;
    });
  }

  eraseUser(userId: string, rpId?: string): Promise<void> {
    return this.transaction((session) => users.erase(session, userId, rpId));
  }

  async saveLink(link: StoredLink): Promise<void> {
    await this.linkSweeper.beforeInsert(this.sqlDatabase());
    await this.run((session) => links.insert(session, link));
  }

  findLink(key: string): Promise<StoredLink | null> {
    return this.run((session) => links.find(session, key));
  }

  listLinks(rpId?: string, userId?: string): Promise<StoredLink[]> {
    return this.run((session) => links.list(session, rpId, userId));
  }

  removeLinks(owner: Owner, key?: string): Promise<number> {
    return this.run((session) => links.remove(session, owner, key), { isFinal: true });
  }

  ensureSecret(candidate: string): Promise<string> {
    return this.run((session) => settings.ensure(session, 'secret', candidate));
  }

  private change(
    owner: Owner,
    decide: (session: Session, held: StoredCredential[]) => Promise<ChangeOutcome>,
  ): Promise<ChangeOutcome> {
    return this.transaction(
      async (session) => {
        await users.lock(session, owner);
        return decide(session, await credentials.list(session, owner));
      },
      { isFinal: true },
    );
  }

  private async run<T>(work: Work<T>, rules?: { isFinal: boolean }): Promise<T> {
    return this.sqlDatabase().run(work, rules);
  }

  private async transaction<T>(work: Work<T>, rules?: { isFinal: boolean }): Promise<T> {
    return this.sqlDatabase().transaction(work, rules);
  }
}
