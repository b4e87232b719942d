import { randomBytes } from 'node:crypto';
import {
  Algorithm,
  sha256,
  type CreationOptions,
  type RequestOptions,
} from '../../core/src/internal.js';
import { encodeCbor, type CborInput } from './cbor.js';
import { generateKey, signWith } from './keys.js';
import type {
  Attester,
  AuthenticatorSettings,
  ResponseOverrides,
  SoftwareCredential,
} from './settings.js';
import { writeAttestedCredential, writeAuthenticatorData, writeClientData } from './signed-data.js';

interface CredentialJson<Response> {
  id: string;
  rawId: string;
  type: 'public-key';
  clientExtensionResults: Record<string, unknown>;
  response: Response;
}

/** The W3C's `RegistrationResponseJSON`, without the members that repeat the attestation object. */
export type RegistrationJson = CredentialJson<{
  clientDataJSON: string;
  attestationObject: string;
  transports: string[];
}>;

/** The W3C's `AuthenticationResponseJSON`. */
export type AuthenticationJson = CredentialJson<{
  clientDataJSON: string;
  authenticatorData: string;
  signature: string;
  userHandle: string | null;
}>;

type Settings = Omit<ResponseOverrides, keyof AuthenticatorSettings> &
  Required<AuthenticatorSettings>;

const ATTESTERS: Record<'none' | 'self', Attester> = {
  none: () => ({ format: 'none', statement: new Map() }),
  self: ({ authenticatorData, clientDataHash, credential }) => ({
    format: 'packed',
    statement: new Map<string, CborInput>([
      ['alg', credential.algorithm],
      ['sig', signWith(credential, authenticatorData, clientDataHash)],
    ]),
  }),
};

function browserError(name: string, message: string): Error {
  return Object.assign(new Error(message), { name });
}

function isListed({ id }: SoftwareCredential, list: readonly { id: string }[]): boolean {
  const bytes = Buffer.from(id, 'base64');
  return list.some((entry) => bytes.equals(Buffer.from(entry.id, 'base64')));
}

function toJson<Response>(
  id: string,
  response: Response,
  overrides: ResponseOverrides,
): CredentialJson<Response> {
  const { clientExtensionResults = {} } = overrides;
  return { id, rawId: id, type: 'public-key', clientExtensionResults, response };
}

/**
 * A browser and an authenticator for tests, with real keys. Its settings can be changed at any
 * time, or for one response through `overrides`.
 *
 * @example
 * const authenticator = new SoftwareAuthenticator({ origin: 'http://localhost:3000' });
 * const response = authenticator.get(options, { userVerified: false });
 */
export class SoftwareAuthenticator implements AuthenticatorSettings {
  origin: string;
  algorithm: number;
  userPresent: boolean;
  userVerified: boolean;
  backupEligible: boolean;
  counter: 'rising' | 'zero';
  aaguid: string;
  transports: string[];
  attestation: 'none' | 'self' | Attester;
  /** What it holds, oldest first. */
  credentials: SoftwareCredential[] = [];
  #backupState: boolean | undefined;

  constructor(settings: AuthenticatorSettings) {
    this.origin = settings.origin;
    this.algorithm = settings.algorithm ?? Algorithm.ES256;
    this.userPresent = settings.userPresent ?? true;
    this.userVerified = settings.userVerified ?? true;
    this.backupEligible = settings.backupEligible ?? false;
    this.#backupState = settings.backupState;
    this.counter = settings.counter ?? 'rising';
    this.aaguid = settings.aaguid ?? '00000000-0000-0000-0000-000000000000';
    this.transports = settings.transports ?? ['internal'];
    this.attestation = settings.attestation ?? 'none';
  }

  /** Follows `backupEligible` until it is set. */
  get backupState(): boolean {
    return this.#backupState ?? this.backupEligible;
  }

  set backupState(value: boolean) {
    this.#backupState = value;
  }

  /** Plays `navigator.credentials.create()`. Throws `InvalidStateError` if it holds an excluded ID. */
  create(options: CreationOptions, overrides: ResponseOverrides = {}): RegistrationJson {
    const settings = this.#settingsWith(overrides);
    const rpId = overrides.rpId ?? options.rp.id ?? new URL(settings.origin).hostname;
    const excluded = options.excludeCredentials ?? [];
    if (this.credentials.some((held) => held.rpId === rpId && isListed(held, excluded))) {
      throw browserError('InvalidStateError', 'The authenticator holds an excluded credential.');
    }

    const credential: SoftwareCredential = {
      id: overrides.credentialId ?? randomBytes(32).toString('base64url'),
      rpId,
      userHandle: overrides.userHandle ?? options.user.id,
      signCount: overrides.signCount ?? 0,
      ...generateKey(settings.algorithm),
    };
    const clientData = writeClientData('webauthn.create', options.challenge, settings);
    const attested = writeAttestedCredential(credential, settings.aaguid);
    const authData = writeAuthenticatorData({ ...credential, attested }, settings);
    const { attestation } = settings;
    const attest = typeof attestation === 'function' ? attestation : ATTESTERS[attestation];
    const { format, statement } = attest({
      authenticatorData: authData,
      clientDataHash: sha256(clientData),
      credential,
    });
    this.credentials.push(credential);

    const object = encodeCbor({ fmt: format, attStmt: statement, authData });
    const response = {
      clientDataJSON: clientData.toString('base64url'),
      attestationObject: object.toString('base64url'),
      transports: [...settings.transports],
    };
    return toJson(credential.id, response, overrides);
  }

  /** Plays `navigator.credentials.get()` with the newest credential that fits, or throws `NotAllowedError`. */
  get(options: RequestOptions, overrides: ResponseOverrides = {}): AuthenticationJson {
    const settings = this.#settingsWith(overrides);
    const credential = this.#choose(options, settings);
    const signCount =
      overrides.signCount ?? (settings.counter === 'zero' ? 0 : ++credential.signCount);
    const rpId = overrides.rpId ?? credential.rpId;

    const clientData = writeClientData('webauthn.get', options.challenge, settings);
    const authData = writeAuthenticatorData({ rpId, signCount }, settings);
    const response = {
      clientDataJSON: clientData.toString('base64url'),
      authenticatorData: authData.toString('base64url'),
      signature: signWith(credential, authData, sha256(clientData)).toString('base64url'),
      userHandle: overrides.userHandle === undefined ? credential.userHandle : overrides.userHandle,
    };
    return toJson(credential.id, response, overrides);
  }

  #settingsWith(overrides: ResponseOverrides): Settings {
    return {
      ...overrides,
      origin: overrides.origin ?? this.origin,
      algorithm: overrides.algorithm ?? this.algorithm,
      userPresent: overrides.userPresent ?? this.userPresent,
      userVerified: overrides.userVerified ?? this.userVerified,
      backupEligible: overrides.backupEligible ?? this.backupEligible,
      backupState:
        overrides.backupState ??
        this.#backupState ??
        overrides.backupEligible ??
        this.backupEligible,
      counter: overrides.counter ?? this.counter,
      aaguid: overrides.aaguid ?? this.aaguid,
      transports: overrides.transports ?? this.transports,
      attestation: overrides.attestation ?? this.attestation,
    };
  }

  #choose(options: RequestOptions, { origin, credentialId }: Settings): SoftwareCredential {
    const rpId = options.rpId ?? new URL(origin).hostname;
    const allowed = options.allowCredentials ?? [];
    const credential = this.credentials.findLast((held) =>
      credentialId === undefined
        ? held.rpId === rpId && (allowed.length === 0 || isListed(held, allowed))
        : isListed(held, [{ id: credentialId }]),
    );
    if (credential) return credential;
    throw browserError(
      'NotAllowedError',
      `The authenticator holds no fitting credential for "${rpId}".`,
    );
  }
}
