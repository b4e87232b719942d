import type { RequestOptions } from '../../../core/src/internal.js';
import type { Operation } from '../access/table.js';
import type { Admission, VerifiedAssertion } from '../ceremonies/authentications.js';
import { parseOptionsBody } from '../ceremonies/bodies.js';
import { mismatch } from '../ceremonies/pending.js';
import { mayStepUpWith, offeredForStepUp } from '../ceremonies/step-up.js';
import type { Started } from '../ceremonies/visit.js';
import type { CeremonyResult } from '../contracts/handlers.js';
import { credentialsOrDecoys, logInAs, startByUsername } from './login.js';
import type { Call, Flow } from './runtime.js';
import { activeTargetOf } from './target.js';

const operation = ({ endpoint }: Call): Operation =>
  endpoint.sameCredential ? 'verifySame' : 'verify';

export const startVerification: Flow<Started<RequestOptions>> = {
  operation,
  async run(call) {
    if (!call.subject) return startByUsername(call);
    const wish = parseOptionsBody(call.body, call.runtime.limits);
    const { account, entity, credentials, isActor } = activeTargetOf(call);
    const allow = isActor
      ? offeredForStepUp(call, credentials)
      : await credentialsOrDecoys(call, account.name, credentials);
    return call.runtime.authentications.open(call, {
      userId: account.id,
      userEntity: entity,
      allow,
      wish,
    });
  },
};

async function verifyTarget(call: Call, admit?: Admission): Promise<VerifiedAssertion> {
  const {
    runtime: { authentications },
    subject,
  } = call;
  const presented = await authentications.take(call);
  if (subject && subject.owner.userId !== presented.ceremony.userId) {
    throw mismatch('was opened for another user');
  }
  return subject?.isActor
    ? authentications.verifyStepUp(call, presented, subject.credentials, admit)
    : authentications.verify(call, presented, { admit });
}

/** Whether the passkey is the current user's, and one that they may step up with. */
async function countsForLogin(call: Call, { credential }: VerifiedAssertion): Promise<boolean> {
  if (credential.userId !== call.identity?.account.id) return false;
  const { rpId, userId, key } = credential;
  const held =
    call.subject?.credentials ?? (await call.runtime.store.listCredentials({ rpId, userId }));
  return mayStepUpWith(call, held, key);
}

/** Logs nobody in. If the passkey is the current user's, their login gains its facts. */
export const finishVerification: Flow<CeremonyResult> = {
  operation,
  async run(call) {
    const { runtime, identity, signals } = call;
    const verified = await verifyTarget(call);
    const { account, credential, token: shown, extensions } = verified;
    const result = { user: account.user, credential, extensions, signals };
    // A stateless app signs the token anew, and just any passkey must not prolong a stolen one.
    if (!identity || !(await countsForLogin(call, verified))) return { ...result, token: null };

    // A mere touch does not undo an earlier verification, and must not make it look recent.
    if (!shown.userVerified && identity.token?.userVerified)
      return { ...result, token: identity.token };
    // A token that named no passkey would pass for a password's, and no withdrawal could end it.
    const fallback = runtime.logins.seesOriginOf(call.request, account.id) ? null : credential.key;
    const token = { ...shown, loginCredentialKey: identity.passkey ?? fallback };
    await runtime.logins.prove(call, token);
    return { ...result, token };
  },
};

/** Finishes a request controller's ceremony as a login, for a route of the app's own. */
export const finishVerificationAsLogin: Flow<CeremonyResult> = {
  operation,
  async run(call) {
    call.runtime.logins.checkSupport(call.request);
    return logInAs(call, (admit) => verifyTarget(call, admit));
  },
};
