import {
  WebauthnError,
  encodes,
  parseAssertion,
  parseEnvelope,
  quote,
  verifyAuthentication,
  type Assertion,
  type AuthenticationResult,
  type ExtensionOutputs,
  type RequestOptions,
} from '../../../core/src/internal.js';
import type { WebauthnToken } from '../access/token.js';
import type { Call } from '../flows/call.js';
import { signalUnknown } from '../flows/signals.js';
import { assertionIn } from '../http/bodies.js';
import { keyOf } from '../store/keys.js';
import type { StoredCredential } from '../store/store.js';
import type { Account } from '../users/accounts.js';
import { recordUse, watchCounter } from './credential-use.js';
import { takeCeremony, type Ceremony } from './pending.js';

/** A pending authentication. A user was named if, and only if, its allow list has entries. */
export interface RequestCeremony extends Ceremony<RequestOptions> {
  /** The hash of the one request that it confirms. */
  action?: string;
}

/** An assertion, with the ceremony that it answers. */
export interface PresentedAssertion {
  assertion: Assertion;
  ceremony: RequestCeremony;
}

/** An assertion that has passed and been recorded. */
export interface VerifiedAssertion {
  account: Account;
  credential: StoredCredential;
  /** The IDs of all the owner's credentials. */
  heldIds: string[];
  /** Its facts, as those of no login yet. */
  token: WebauthnToken;
  extensions: ExtensionOutputs;
}

export async function takeAssertion(call: Call): Promise<PresentedAssertion> {
  const envelope = parseEnvelope(assertionIn(call.body, call.runtime.limits), call.party.limits);
  const ceremony = await takeCeremony<RequestCeremony>(call, envelope);
  return { ceremony, assertion: parseAssertion(envelope) };
}

const isNamed = ({ options }: RequestCeremony): boolean => !!options.allowCredentials?.length;

/** Says why a stored credential cannot be the one that this assertion claims, if it cannot. */
function findOwnerFault(
  stored: StoredCredential,
  { assertion, ceremony }: PresentedAssertion,
): string | null {
  if (isNamed(ceremony) && stored.userId !== ceremony.userId) {
    return "The credential is not the named user's.";
  }
  const claimed = assertion.userHandle;
  // An imported record may not know its handle. The account is its stored owner in any case.
  if (claimed && stored.userHandle !== '' && !encodes(stored.userHandle, claimed)) {
    return "The user handle is not the credential's.";
  }
  return null;
}

/** Gives every refusal that depends on the stored credential one and the same code. */
function disguise(error: unknown, reason: string): unknown {
  if (!(error instanceof WebauthnError) || error.code !== 'signature_invalid') return error;
  return new WebauthnError('authentication_failed', reason, { cause: error });
}

/** Fails just as a forged assertion for a real credential does, by running the same steps. */
async function failAsForgery(
  { runtime, party, request }: Call,
  { assertion, ceremony }: PresentedAssertion,
  reason: string,
): Promise<never> {
  const credential = runtime.decoys.recordFor(party.id, assertion);
  const userHandle = isNamed(ceremony) ? credential.userHandle : null;
  try {
    await verifyAuthentication(party, assertion, {
      ...ceremony,
      credential,
      userHandle,
      tokenBindingId: runtime.options.tokenBindingId?.(request),
    });
  } catch (error) {
    throw disguise(error, reason);
  }
  throw new WebauthnError('authentication_failed', reason);
}

async function findCredential(
  call: Call,
  presented: PresentedAssertion,
): Promise<StoredCredential> {
  const { runtime, party } = call;
  const { id } = presented.assertion;
  const stored = await runtime.store.findCredential(keyOf(id));
  if (stored?.rpId === party.id) {
    const fault = findOwnerFault(stored, presented);
    return fault ? failAsForgery(call, presented, fault) : stored;
  }
  if (await runtime.decoys.recognises(party.id, id)) {
    return failAsForgery(call, presented, 'The credential is a decoy.');
  }
  // Another tenant's credential is unknown here, and the signal names only this RP ID.
  await signalUnknown(call, id);
  throw new WebauthnError('credential_unknown');
}

/** Verifies an assertion against its stored credential, loads the account, and records the use. */
export async function verifyAssertion(
  call: Call,
  presented: PresentedAssertion,
  { establishVerification = false } = {},
): Promise<VerifiedAssertion> {
  const { runtime, party } = call;
  const stored = await findCredential(call, presented);
  let result: AuthenticationResult<StoredCredential>;
  try {
    result = await verifyAuthentication(party, presented.assertion, {
      options: presented.ceremony.options,
      credential: stored,
      // Imported credentials keep their old handles, so ownership was settled by the user's id.
      userHandle: isNamed(presented.ceremony) ? stored.userHandle : null,
      counterChecker: watchCounter(call, stored),
      establishVerification,
      tokenBindingId: runtime.options.tokenBindingId?.(call.request),
    });
  } catch (error) {
    throw disguise(error, 'The signature is not valid.');
  }

  const account = await runtime.accounts.byId(stored.userId, party.id);
  if (account?.id !== stored.userId) {
    const message = `The user provider does not find user ${quote(stored.userId)}.`;
    throw new WebauthnError('account_unavailable', message);
  }
  const { credential, heldIds } = await recordUse(call, stored, result.credential);
  const token: WebauthnToken = {
    userId: account.id,
    rpId: party.id,
    credentialKey: credential.key,
    loginCredentialKey: null,
    userPresent: true,
    userVerified: result.verificationTrusted,
    deviceBound: !stored.backupEligible && !credential.backupEligible,
    issuedAt: Date.now(),
  };
  return { account, credential, heldIds, token, extensions: result.extensions };
}
