import {
  WebauthnError,
  buildRequestOptions,
  type RequestOptions,
} from '../../../core/src/internal.js';
import { takeAssertion, verifyAssertion, type VerifiedAssertion } from '../ceremonies/assertion.js';
import { chooseProfile } from '../ceremonies/choose-profile.js';
import { mismatch, openCeremony } from '../ceremonies/pending.js';
import { parseOptionsBody } from '../http/bodies.js';
import { keyOf } from '../store/keys.js';
import type { StoredCredential } from '../store/store.js';
import type { Call, CeremonyResult, Started } from './call.js';
import { credentialsOrDecoys, logInAs, startByUsername } from './login.js';
import { findTarget, verifyingCredentials, type Target } from './target.js';

/** Once a user has a passkey that verifies them, no weaker one will do for a step-up. */
function stepUpCredentials(call: Call, { credentials }: Target): StoredCredential[] {
  const verifying = verifyingCredentials(call, credentials);
  return verifying.length > 0 ? verifying : credentials.filter(({ disabled }) => !disabled);
}

export async function startVerification(call: Call): Promise<Started<RequestOptions>> {
  if (!call.endpoint.userEntityGuesser) return startByUsername(call);

  const wish = parseOptionsBody(call.body, call.runtime.limits);
  const target = await findTarget(call);
  const allow = target.isActor
    ? stepUpCredentials(call, target)
    : await credentialsOrDecoys(call, target.account.name, target.credentials);
  if (allow.length === 0) throw new WebauthnError('no_credentials');

  const profile = await chooseProfile(call, target.entity, wish);
  const options = await buildRequestOptions(call.party, { allow, profile });
  await openCeremony(call, { options, userId: target.account.id });
  return { options, userEntity: target.entity };
}

async function verifyTarget(call: Call): Promise<VerifiedAssertion> {
  const target = call.endpoint.userEntityGuesser ? await findTarget(call) : null;
  const presented = await takeAssertion(call);
  if (target && target.account.id !== presented.ceremony.userId) {
    throw mismatch('was opened for another user');
  }
  if (!target?.isActor) return verifyAssertion(call, presented);

  // Judged again, because the user may have gained a better passkey since the options were made.
  const used = keyOf(presented.assertion.id);
  if (!stepUpCredentials(call, target).some(({ key }) => key === used)) {
    throw new WebauthnError('credential_not_allowed', 'The credential may not be used to step up.');
  }
  const establishVerification = verifyingCredentials(call, target.credentials).length === 0;
  return verifyAssertion(call, presented, { establishVerification });
}

/** Logs nobody in. If the passkey is the current user's, their login gains its facts. */
export async function finishVerification(call: Call): Promise<CeremonyResult> {
  const { runtime, request, identity, signals } = call;
  const { account, credential, token: shown, extensions } = await verifyTarget(call);
  let token = identity?.token ?? null;
  // A mere touch does not undo an earlier verification, and must not make it look recent.
  if (account.id === identity?.account.id && (shown.userVerified || !token?.userVerified)) {
    token = { ...shown, loginCredentialKey: token?.loginCredentialKey ?? null };
    await runtime.logins.update(request, token);
  }
  return { user: account.user, credential, token, extensions, signals };
}

/** Finishes a request controller's ceremony as a login, for a route of the app's own. */
export async function finishVerificationAsLogin(call: Call): Promise<CeremonyResult> {
  call.runtime.logins.checkSupport(call.request);
  return logInAs(call, await verifyTarget(call));
}
