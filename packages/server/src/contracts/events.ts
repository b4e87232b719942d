import type { HttpRequest } from './exchange.js';
import type { StatusChange } from './metadata-source.js';
import type { Refusal } from './refusal.js';
import type { Owner, StoredCredential } from './store.js';

/** What every event about a request says. */
export interface RequestEvent {
  request: HttpRequest;
  /** The controller's name, or `login`, `signUp`, `secondFactor`, `logout` or `confirmation`. */
  endpoint: string;
  rpId: string;
  /** Who was logged in when the request came. */
  actorId: string | null;
}

/** An event about one credential. `userId` is its owner, who may not be the actor. */
export interface CredentialEvent extends RequestEvent {
  userId: string;
  credential: StoredCredential;
}

/** Who makes a change. A call of the service has no `request` and no `endpoint`. */
export interface Actor {
  request: HttpRequest | null;
  /** The controller's name. */
  endpoint: string | null;
  /** Who was logged in, or the `actorId` that the service was given. */
  actorId: string | null;
}

/** An event about a change to the passkeys or links of `userId`. */
export interface ChangeEvent extends Actor, Owner {}

/** The events, by name. */
export interface WebauthnEvents {
  /** A ceremony was opened, for this user if one was named and exists. */
  'webauthn.options.created': RequestEvent & {
    ceremony: 'registration' | 'authentication';
    userId: string | null;
  };
  /** A credential was stored, by sign-up or enrolment. */
  'webauthn.registration.succeeded': CredentialEvent;
  /** An assertion passed, at a login or anywhere else. */
  'webauthn.authentication.succeeded': CredentialEvent;
  /** An endpoint refused a request. */
  'webauthn.ceremony.failed': RequestEvent & { error: Refusal };
  /** A validly signed counter failed to rise, or a counter checker refused it. */
  'webauthn.counter.anomaly': CredentialEvent & { signCount: number; refused: boolean };
  /** An assertion's backup flags are not those of its record. */
  'webauthn.backup.changed': CredentialEvent & {
    /** The record's flags before this assertion. */
    before: Pick<StoredCredential, 'backupEligible' | 'backupState'>;
    /** The assertion's flags. `credential` keeps the eligibility that it was enrolled with. */
    signed?: Pick<StoredCredential, 'backupEligible' | 'backupState'>;
  };
  /** A credential was renamed, disabled, enabled or removed. */
  'webauthn.credential.changed': ChangeEvent & {
    key: string;
    change: 'renamed' | 'disabled' | 'enabled' | 'removed';
  };
  /**
   * An enrolment link was issued, until `expiresAt` in milliseconds since 1970. Its token is in no
   * event.
   */
  'webauthn.link.issued': ChangeEvent & { key: string; expiresAt: number };
  /** One of a user's links was revoked, or with a `key` of `null`, all of them. */
  'webauthn.link.revoked': ChangeEvent & { key: string | null };
  /** A link was spent on a new credential. `issuerId` is whoever issued it. */
  'webauthn.link.redeemed': CredentialEvent & { key: string; issuerId: string | null };
  /** Fresh metadata gives an authenticator model another status. No credential is removed. */
  'webauthn.metadata.changed': StatusChange;
}

/** Receives the event called `Name`. */
export type Listener<Name extends keyof WebauthnEvents> = (event: WebauthnEvents[Name]) => unknown;

/** Carries events from where they happen to the app's listeners. */
export interface Events {
  on<Name extends keyof WebauthnEvents>(name: Name, listener: Listener<Name>): () => void;
  emit<Name extends keyof WebauthnEvents>(name: Name, event: WebauthnEvents[Name]): void;
}
