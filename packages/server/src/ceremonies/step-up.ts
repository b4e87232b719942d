import { WebauthnError } from '../../../core/src/index.js';
import type { Call } from '../flows/call.js';
import { verifyingCredentials } from '../flows/target.js';
import { keyOf } from '../store/keys.js';
import type { StoredCredential } from '../store/store.js';
import { verifyAssertion, type PresentedAssertion, type VerifiedAssertion } from './assertion.js';

/** Once a user has a passkey that verifies them, no weaker one will do for a step-up. */
export function stepUpCredentials(call: Call, held: StoredCredential[]): StoredCredential[] {
  const verifying = verifyingCredentials(call, held);
  const usable = verifying.length > 0 ? verifying : held.filter(({ disabled }) => !disabled);
  const loginKey = call.identity?.token?.loginCredentialKey;
  return call.endpoint.sameCredential ? usable.filter(({ key }) => key === loginKey) : usable;
}

export function mayStepUpWith(call: Call, held: StoredCredential[], used: string): boolean {
  return stepUpCredentials(call, held).some(({ key }) => key === used);
}

/** Verifies an assertion of the current user, who holds these credentials. */
export async function verifyStepUp(
  call: Call,
  presented: PresentedAssertion,
  held: StoredCredential[],
): Promise<VerifiedAssertion> {
  // Judged again, because the user may have gained a better passkey since the options were made.
  if (!mayStepUpWith(call, held, keyOf(presented.assertion.id))) {
    throw new WebauthnError('credential_not_allowed', 'The credential may not be used to step up.');
  }
  const establishVerification = verifyingCredentials(call, held).length === 0;
  return verifyAssertion(call, presented, { establishVerification });
}
