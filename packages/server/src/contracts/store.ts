import type { CreationOptions, CredentialRecord } from '../../../core/src/internal.js';
import type { OptionsStorage } from './options-storage.js';

/** One user at one relying party. */
export interface Owner {
  rpId: string;
  /** The app's own id of the user: text of any length, compared exactly. */
  userId: string;
}

/**
 * Who has disabled a credential. `admin` is anyone but its owner, the app's own code included, and
 * `counter` is a counter checker's verdict `disable`.
 */
export type Disabler = 'owner' | 'admin' | 'counter';

/** A credential record with what a store adds. Times are milliseconds since 1970. */
export interface StoredCredential extends CredentialRecord, Owner {
  /** 32 hex digits of the ID's SHA-256: the primary key, across all relying parties. */
  key: string;
  label: string | null;
  disabled: boolean;
  /** Who disabled it. A store that does not say is taken to mean an admin. */
  disabledBy?: Disabler;
  /** When it was last disabled. It stays once it is enabled again, so that older logins stay ended. */
  disabledAt?: number;
  createdAt: number;
  lastUsedAt: number | null;
}

/** A registration as it took place, kept so that it can be verified again. */
export interface RegistrationEvidence {
  options: CreationOptions;
  /** The credential's JSON as it came, less any PRF output. */
  response: Record<string, unknown>;
  /** Where in the configuration its endpoint stands, such as `firewall.registration`. */
  endpoint: string;
}

/** A credential to insert, and its evidence if that is kept. */
export interface NewCredential {
  credential: StoredCredential;
  evidence: RegistrationEvidence | null;
}

/** What must hold, and happen, together with an insert. */
export interface AddConditions {
  /** How many credentials the owner may have afterwards. */
  limit: number;
  /** The key of a credential of the same owner, to remove. */
  replaces?: string;
  /** The key of an unexpired enrolment link of the same owner, to spend. */
  link?: string;
}

/** How an insert ended. Anything but `added` has changed nothing. */
export type AddOutcome =
  'added' | 'credential_taken' | 'too_many_credentials' | 'credential_not_found' | 'link_invalid';

/**
 * How one credential of a batch fared. Anything but `added` has changed nothing. `held` is what is
 * stored under its key already, and `holderId` is the other user who has its handle.
 */
export type BatchOutcome =
  | { outcome: 'added'; isOwnersFirst: boolean }
  | { outcome: 'credential_taken'; held: StoredCredential }
  | { outcome: 'user_handle_mismatch'; holderId: string }
  | { outcome: 'too_many_credentials' };

/** What a second import may put right in a credential. */
export type CredentialCorrection = Pick<
  StoredCredential,
  | 'userHandle'
  | 'signCount'
  | 'transports'
  | 'aaguid'
  | 'backupEligible'
  | 'backupState'
  | 'uvInitialized'
>;

/** How a sign-up ended. `user_exists`: that user, or that handle, is already known. */
export type AccountOutcome = 'added' | 'credential_taken' | 'user_exists';

/** What `createAccount` can learn of a sign-up that is under way. A store may ignore it. */
export interface SignUpControl {
  /** Aborted once the client has been refused, as by a time-out. Roll back, and free the connection. */
  signal: AbortSignal;
  /** Whether the app's `create` has taken the transaction from its context. */
  usesTransaction(): boolean;
}

/**
 * How a removal or a change of state ended. Anything but `done` has changed nothing. Only
 * `setCredentialDisabled` gives `access_denied`.
 */
export type ChangeOutcome = 'done' | 'credential_not_found' | 'last_credential' | 'access_denied';

/** Disables or enables a credential. */
export interface StateChange {
  disabled: boolean;
  /** Refuses to disable the owner's only enabled credential, with `last_credential`. */
  keepOne: boolean;
  /**
   * Who asks. Where an admin or a counter alarm has disabled the credential, the owner cannot
   * enable it, and changes nothing by disabling it again.
   */
  by?: Disabler;
}

/** What a login changes in a credential. */
export type CredentialUse = Pick<
  StoredCredential,
  'signCount' | 'backupEligible' | 'backupState' | 'uvInitialized' | 'lastUsedAt'
>;

/** An enrolment link. Its token is not stored. */
export interface StoredLink extends Owner {
  /** 32 hex digits of the token's SHA-256. */
  key: string;
  /** The user who issued it, if one did. */
  actorId: string | null;
  /** The tenant of that user, where it is known. Without it, they may be any tenant's. */
  actorRpId?: string;
  /** In milliseconds since 1970. Without it, the link counts as older than any passkey. */
  issuedAt?: number;
  /** In milliseconds since 1970. */
  expiresAt: number;
}

/**
 * Keeps credentials, user handles, enrolment links and pending ceremonies. Every method is atomic,
 * also across processes, and throws only when the store cannot answer.
 */
export interface WebauthnStore extends OptionsStorage {
  /** Returns the owner's handle, which becomes `candidate` if they have none. Throws if that is another's. */
  ensureHandle(owner: Owner, candidate: string): Promise<string>;
  /**
   * Finds the user who has this handle as their own, or on one of their credentials. The empty
   * handle, which on an imported credential means "unknown", is nobody's.
   */
  findUserIdByHandle(rpId: string, handle: string): Promise<string | null>;

  /** Finds a credential of any owner. */
  findCredential(key: string): Promise<StoredCredential | null>;
  /** The owner's credentials, disabled ones too, oldest first. */
  listCredentials(owner: Owner): Promise<StoredCredential[]>;
  /**
   * Up to `limit` credentials of all owners, in key order, after the key `after`: `''` at first.
   */
  scanCredentials(after: string, limit: number): Promise<NewCredential[]>;

  /** Inserts a credential; never updates one. `ensureHandle` has been called for its owner. */
  addCredential(entry: NewCredential, conditions: AddConditions): Promise<AddOutcome>;
  /**
   * Inserts up to 1,000 imported credentials, each judged as if those before it were stored: first
   * its key, then its handle, then the limit. An owner with no handle adopts that of their first,
   * or gets a random one. If it is absent, or writes nothing and returns `null`, they go to
   * `addCredential` one at a time.
   */
  addCredentials?(
    credentials: StoredCredential[],
    conditions: { limit: number },
  ): Promise<BatchOutcome[] | null>;
  /**
   * Rewrites a credential, for an import with `correct`. Returns false, and changes nothing, unless
   * the owner has it with this `lastUsedAt`. Without this method, differences are only reported.
   */
  correctCredential?(
    owner: Owner,
    key: string,
    correction: CredentialCorrection,
    conditions: { lastUsedAt: number | null },
  ): Promise<boolean>;
  /**
   * Calls `createUser`, then inserts that user's handle and first credential, both or neither.
   * A store with transactions passes its own to `createUser`, and rolls it back on failure.
   */
  createAccount(
    createUser: (transaction?: unknown) => Promise<NewCredential>,
    control?: SignUpControl,
  ): Promise<AccountOutcome>;
  /**
   * Records a login. The counter never falls, and a true `uvInitialized` stays true.
   * `backupEligible` must be written where it is `null`, and need not be otherwise.
   * Returns `null` if the credential is gone or disabled. Otherwise it returns the IDs of all its
   * owner's credentials, as `listCredentials` would give them: browsers delete any that is left out.
   */
  recordUse(key: string, use: CredentialUse): Promise<string[] | null>;

  /** Returns false if the owner has no such credential. */
  renameCredential(owner: Owner, key: string, label: string | null): Promise<boolean>;
  /**
   * Disables or enables a credential. On disabling, it keeps `by` as `disabledBy` and the time as
   * `disabledAt`. An owner who would enable what another has disabled gets `access_denied`.
   */
  setCredentialDisabled(owner: Owner, key: string, change: StateChange): Promise<ChangeOutcome>;
  /** With `keepOne`, refuses to remove the owner's only enabled credential. */
  removeCredential(owner: Owner, key: string, rule: { keepOne: boolean }): Promise<ChangeOutcome>;
  /** Removes a user's handles, credentials and links, at this relying party, or else at all. */
  eraseUser(userId: string, rpId?: string): Promise<void>;

  /** Inserts an enrolment link. It may be dropped once it has expired. */
  saveLink(link: StoredLink): Promise<void>;
  /** Finds a link without spending it. It may have expired. */
  findLink(key: string): Promise<StoredLink | null>;
  /**
   * The links of one user, of one relying party, or all of them. Some may have expired. Without
   * this method, admins are shown no open links, and a link outlasts its issuer's passkey.
   */
  listLinks?(rpId?: string, userId?: string): Promise<StoredLink[]>;
  /** Removes one link of the owner, or all of them. Returns how many there were. */
  removeLinks(owner: Owner, key?: string): Promise<number>;

  /** Returns the installation's secret, which becomes `candidate` if there is none. */
  ensureSecret(candidate: string): Promise<string>;
}
