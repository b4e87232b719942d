import { WebauthnError } from '../../../core/src/index.js';
import type {
  AccountOutcome,
  AddConditions,
  AddOutcome,
  BatchOutcome,
  ChangeOutcome,
  CredentialCorrection,
  CredentialUse,
  NewCredential,
  Owner,
  StateChange,
  StoredCredential,
  StoredLink,
  WebauthnStore,
} from '../contracts/store.js';
import { planBatch } from './batch-plan.js';
import { newUserHandle } from './keys.js';
import { MemoryOptionsStorage } from './memory-options-storage.js';
import { judgeAddition, judgeStateChange, judgeWithdrawal, withState } from './rules.js';

interface UserEntry extends Owner {
  handle: string;
  keys: Set<string>;
}

const scoped = (rpId: string, name: string): string => `${rpId} ${name}`;
const isOwnedBy = (held: Owner, { rpId, userId }: Owner): boolean =>
  held.rpId === rpId && held.userId === userId;

/** Keeps everything in this process, until it ends. For development and tests. */
export class MemoryStore extends MemoryOptionsStorage implements WebauthnStore {
  readonly #users = new Map<string, UserEntry>();
  // Each user's own handle, and the old handles on their imported credentials.
  readonly #usersByHandle = new Map<string, UserEntry>();
  // Frozen, and replaced whole on a change, so that they can be handed out without a copy.
  readonly #credentials = new Map<string, NewCredential>();
  readonly #links = new Map<string, StoredLink>();
  #secret?: string;

  async ensureHandle(owner: Owner, candidate: string): Promise<string> {
    return (this.#userOf(owner) ?? this.#addUser(owner, candidate)).handle;
  }

  async findUserIdByHandle(rpId: string, handle: string): Promise<string | null> {
    return this.#usersByHandle.get(scoped(rpId, handle))?.userId ?? null;
  }

  async findCredential(key: string): Promise<StoredCredential | null> {
    return this.#credentials.get(key)?.credential ?? null;
  }

  async listCredentials(owner: Owner): Promise<StoredCredential[]> {
    return this.#heldBy(owner);
  }

  async scanCredentials(after: string, limit: number): Promise<NewCredential[]> {
    const keys = [...this.#credentials.keys()].filter((key) => key > after).sort();
    return keys.slice(0, limit).flatMap((key) => this.#credentials.get(key) ?? []);
  }

  async addCredential(entry: NewCredential, conditions: AddConditions): Promise<AddOutcome> {
    const { credential } = entry;
    const { link: linkKey, replaces } = conditions;
    if (linkKey !== undefined) {
      const link = this.#links.get(linkKey);
      const usable = link && isOwnedBy(link, credential) && link.expiresAt > Date.now();
      if (!usable) return 'link_invalid';
    }
    if (this.#credentials.has(credential.key)) return 'credential_taken';
    const outcome = judgeAddition(this.#heldBy(credential), conditions);
    if (outcome !== 'added') return outcome;

    this.#insert(entry);
    if (linkKey !== undefined) this.#links.delete(linkKey);
    if (replaces !== undefined) this.#delete(credential, replaces);
    return outcome;
  }

  async addCredentials(
    credentials: StoredCredential[],
    { limit }: { limit: number },
  ): Promise<BatchOutcome[] | null> {
    // A subclass that has its own insert must see every credential.
    if (this.addCredential !== MemoryStore.prototype.addCredential) return null;
    const { outcomes, added } = planBatch(credentials, limit, {
      held: ({ key }) => this.#credentials.get(key)?.credential,
      holderId: ({ rpId, userHandle }) => this.#usersByHandle.get(scoped(rpId, userHandle))?.userId,
      count: (owner) => this.#userOf(owner)?.keys.size ?? 0,
    });
    for (const credential of added) this.#insert({ credential, evidence: null });
    return outcomes;
  }

  async correctCredential(
    owner: Owner,
    key: string,
    correction: CredentialCorrection,
    { lastUsedAt }: { lastUsedAt: number | null },
  ): Promise<boolean> {
    const entry = this.#credentials.get(key);
    if (!entry || !isOwnedBy(entry.credential, owner)) return false;
    if (entry.credential.lastUsedAt !== lastUsedAt) return false;
    this.#delete(owner, key);
    this.#insert({ ...entry, credential: { ...entry.credential, ...correction } });
    return true;
  }

  async createAccount(createUser: () => Promise<NewCredential>): Promise<AccountOutcome> {
    const entry = await createUser();
    const { key, rpId, userHandle } = entry.credential;
    if (this.#userOf(entry.credential) || this.#usersByHandle.has(scoped(rpId, userHandle))) {
      return 'user_exists';
    }
    if (this.#credentials.has(key)) return 'credential_taken';
    this.#insert(entry);
    return 'added';
  }

  async recordUse(key: string, use: CredentialUse): Promise<string[] | null> {
    const stored = this.#credentials.get(key)?.credential;
    if (!stored || stored.disabled) return null;
    this.#update(key, () => ({
      ...stored,
      ...use,
      signCount: Math.max(stored.signCount, use.signCount),
      backupEligible: stored.backupEligible ?? use.backupEligible,
      uvInitialized: stored.uvInitialized || use.uvInitialized,
    }));
    return this.#heldBy(stored).map(({ id }) => id);
  }

  async renameCredential(owner: Owner, key: string, label: string | null): Promise<boolean> {
    const held = this.#userOf(owner)?.keys.has(key) ?? false;
    if (held) this.#update(key, (credential) => ({ ...credential, label }));
    return held;
  }

  async setCredentialDisabled(
    owner: Owner,
    key: string,
    change: StateChange,
  ): Promise<ChangeOutcome> {
    const outcome = judgeStateChange(this.#heldBy(owner), key, change);
    if (outcome === 'done') this.#update(key, (held) => withState(held, change));
    return outcome;
  }

  async removeCredential(
    owner: Owner,
    key: string,
    { keepOne }: { keepOne: boolean },
  ): Promise<ChangeOutcome> {
    const outcome = judgeWithdrawal(this.#heldBy(owner), key, keepOne);
    if (outcome === 'done') this.#delete(owner, key);
    return outcome;
  }

  async eraseUser(userId: string, rpId?: string): Promise<void> {
    const isErased = (owner: Owner): boolean =>
      owner.userId === userId && owner.rpId === (rpId ?? owner.rpId);
    for (const user of this.#users.values()) {
      if (!isErased(user)) continue;
      for (const key of user.keys) this.#delete(user, key);
      this.#users.delete(scoped(user.rpId, userId));
      this.#usersByHandle.delete(scoped(user.rpId, user.handle));
    }
    this.#dropLinks(isErased);
  }

  async saveLink(link: StoredLink): Promise<void> {
    this.#dropLinks(({ expiresAt }) => expiresAt < Date.now());
    this.#links.set(link.key, Object.freeze({ ...link }));
  }

  async findLink(key: string): Promise<StoredLink | null> {
    return this.#links.get(key) ?? null;
  }

  async listLinks(rpId?: string, userId?: string): Promise<StoredLink[]> {
    return [...this.#links.values()].filter((link) =>
      isOwnedBy(link, { rpId: rpId ?? link.rpId, userId: userId ?? link.userId }),
    );
  }

  async removeLinks(owner: Owner, key?: string): Promise<number> {
    return this.#dropLinks((link) => isOwnedBy(link, owner) && (key ?? link.key) === link.key);
  }

  async ensureSecret(candidate: string): Promise<string> {
    return (this.#secret ??= candidate);
  }

  #userOf({ rpId, userId }: Owner): UserEntry | undefined {
    return this.#users.get(scoped(rpId, userId));
  }

  #addUser({ rpId, userId }: Owner, handle: string): UserEntry {
    if (this.#usersByHandle.has(scoped(rpId, handle))) {
      throw new WebauthnError('user_handle_mismatch', 'The user handle belongs to another user.');
    }
    const user = { rpId, userId, handle, keys: new Set<string>() };
    this.#users.set(scoped(rpId, userId), user);
    this.#usersByHandle.set(scoped(rpId, handle), user);
    return user;
  }

  #heldBy(owner: Owner): StoredCredential[] {
    const keys = [...(this.#userOf(owner)?.keys ?? [])];
    const held = keys.map((key) => this.#credentials.get(key)?.credential);
    return held.filter((one) => one !== undefined).sort((a, b) => a.createdAt - b.createdAt);
  }

  #insert(given: NewCredential): void {
    const { credential, evidence } = structuredClone(given);
    const { userHandle } = credential;
    const user =
      this.#userOf(credential) ?? this.#addUser(credential, userHandle || newUserHandle());
    user.keys.add(credential.key);
    const handle = scoped(user.rpId, userHandle);
    if (userHandle && !this.#usersByHandle.has(handle)) this.#usersByHandle.set(handle, user);
    Object.freeze(credential.transports);
    this.#credentials.set(credential.key, { credential: Object.freeze(credential), evidence });
  }

  #update(key: string, change: (held: StoredCredential) => StoredCredential): void {
    const entry = this.#credentials.get(key);
    if (!entry) return;
    const credential = Object.freeze(change(entry.credential));
    this.#credentials.set(key, { credential, evidence: entry.evidence });
  }

  #delete(owner: Owner, key: string): void {
    const user = this.#userOf(owner);
    const handle = this.#credentials.get(key)?.credential.userHandle;
    user?.keys.delete(key);
    this.#credentials.delete(key);
    const inUse = [user?.handle, ...this.#heldBy(owner).map(({ userHandle }) => userHandle)];
    if (handle && !inUse.includes(handle)) this.#usersByHandle.delete(scoped(owner.rpId, handle));
  }

  #dropLinks(matches: (link: StoredLink) => boolean): number {
    const dropped = [...this.#links.values()].filter(matches);
    for (const { key } of dropped) this.#links.delete(key);
    return dropped.length;
  }
}
