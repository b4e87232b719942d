import { callback, flag, listOf, rule, text, type Members } from '../checks.js';
import type { AttestationPolicy } from './policy.js';

const root = rule(
  'give PEM, DER or PKCS #7, as text or bytes.',
  (value) => typeof value === 'string' || ArrayBuffer.isView(value),
);

/** The form of a policy. `checkPolicyOptions` judges its content. */
export const policyMembers: Members<AttestationPolicy> = {
  roots: listOf(root),
  requireTrusted: rule(
    'give true or false, or "ifAttested".',
    (value) => typeof value === 'boolean' || value === 'ifAttested',
  ),
  denyAaguids: listOf(text),
  allowAaguids: listOf(text),
  deviceBoundOnly: flag,
  minCertificationLevel: text,
  check: callback,
};
