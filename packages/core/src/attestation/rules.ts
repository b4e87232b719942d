import type { X509Certificate } from 'node:crypto';
import { WebauthnError, messageOf, quote } from '../errors.js';
import type { MetadataEntry } from './metadata.js';
import {
  isAttested,
  listsAaguid,
  needsTrust,
  type AttestationPolicy,
  type AttestationReading,
} from './policy.js';
import { CERTIFICATION_LEVELS, certificationOf, findCompromise } from './status.js';

/** What is known of a credential when the policy is applied. */
export interface Facts extends AttestationReading {
  /** The AAGUID that the statement signs, or that metadata gives for its certificate. */
  aaguid: string;
  /** The metadata of the model that it claims to be. Good for refusing it, never for admitting. */
  claimed: MetadataEntry | null;
  /** From the leaf to a root. Empty if there is none. */
  path: readonly X509Certificate[];
  /** Why there is none, if a statement was looked at. */
  fault?: string;
  /** What the app can do about that, if anything. */
  mend?: string;
}

function checkStatus({ claimed, aaguid, chain, path }: Facts): void {
  const report = claimed && findCompromise(claimed, [...chain, ...path]);
  if (!report) return;
  const model = quote(claimed.metadataStatement?.description ?? aaguid);
  const why = `The model ${model} has the status ${report.status}.`;
  const publicMessage =
    report.status === 'RETIRED' ? 'The maker has retired this model of authenticator.' : undefined;
  throw new WebauthnError('authenticator_compromised', why, { publicMessage });
}

function checkDenyList({ credential, aaguid }: Facts, { denyAaguids }: AttestationPolicy): void {
  const denied = [aaguid, credential.aaguid].find((one) => listsAaguid(denyAaguids, one));
  if (denied === undefined) return;
  throw new WebauthnError('authenticator_not_allowed', `The AAGUID ${denied} is on the deny list.`);
}

function checkDeviceBound({ credential }: Facts, { deviceBoundOnly }: AttestationPolicy): void {
  if (!deviceBoundOnly || credential.backupEligible === false) return;
  const why = credential.backupEligible ? 'can be synced' : 'is not known to be device-bound';
  throw new WebauthnError('device_bound_required', `The credential ${why}.`);
}

function checkTrusted({ credential, chain, fault, mend }: Facts, policy: AttestationPolicy): void {
  const { format, type, trusted } = credential.attestation;
  if (trusted || !needsTrust(policy, isAttested(type, chain))) return;
  const issuer = chain.at(-1)?.issuer;
  const end = issuer === undefined ? '' : ` Its chain ends at ${quote(issuer)} (${fault}).`;
  const why = `The ${quote(format)} attestation, of type ${type}, has no valid path to a root.`;
  throw new WebauthnError('attestation_untrusted', why + end + (mend ? ` ${mend}` : ''));
}

/** Otherwise any trusted maker could pass for any other. */
function checkOwnRoots({ claimed, model, aaguid }: Facts, policy: AttestationPolicy): void {
  if (!policy.allowAaguids && !policy.minCertificationLevel) return;
  if (model || !claimed?.metadataStatement) return;
  const why = `The chain reaches none of the roots that metadata lists for ${quote(aaguid)}.`;
  throw new WebauthnError('attestation_untrusted', why);
}

function checkAllowList({ aaguid }: Facts, { allowAaguids }: AttestationPolicy): void {
  if (!allowAaguids || listsAaguid(allowAaguids, aaguid)) return;
  const why = `The AAGUID ${quote(aaguid)} is not on the allow list.`;
  throw new WebauthnError('authenticator_not_allowed', why);
}

function checkCertification({ model, path }: Facts, policy: AttestationPolicy): void {
  const { minCertificationLevel: least } = policy;
  if (!least) return;
  const level = model && certificationOf(model, path[0]);
  const enough = CERTIFICATION_LEVELS.slice(CERTIFICATION_LEVELS.indexOf(least));
  if (level && CERTIFICATION_LEVELS.includes(least) && enough.includes(level)) return;
  throw new WebauthnError(
    'authenticator_not_certified',
    `Expected certification ${least} or above, received ${level ?? 'none'}. ` +
      'Use a newer authenticator, or ask for a lower level.',
    { publicMessage: `Use an authenticator that is FIDO certified at level ${least} or above.` },
  );
}

/** Applies every rule that needs neither the network nor the app. */
export function applyRules(facts: Facts, policy: AttestationPolicy): void {
  checkStatus(facts);
  checkDenyList(facts, policy);
  checkDeviceBound(facts, policy);
  checkTrusted(facts, policy);
  checkOwnRoots(facts, policy);
  checkAllowList(facts, policy);
  checkCertification(facts, policy);
}

/** Asks the app's function. If that fails, the authenticator has not been judged. */
export async function askApp(
  { credential, chain, path, model }: Facts,
  { check }: AttestationPolicy,
): Promise<void> {
  if (!check) return;
  let verdict: boolean | string;
  try {
    // A client can append anything to a trusted chain, so the app sees only what was verified.
    verdict = await check({ credential, chain: path.length > 0 ? path : chain, model });
  } catch (cause) {
    if (cause instanceof WebauthnError) throw cause;
    const why = `The policy's check() failed: ${quote(messageOf(cause), 300)}`;
    throw new WebauthnError('trust_unavailable', why, { cause });
  }
  if (verdict === true) return;
  const publicMessage = typeof verdict === 'string' && verdict !== '' ? verdict : undefined;
  const why = `The policy's check() answered ${quote(String(verdict))}.`;
  throw new WebauthnError('attestation_refused', why, { publicMessage });
}
