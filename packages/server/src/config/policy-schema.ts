import type { AttestationOptions, AttestationPolicy } from '../../../core/src/index.js';
import {
  callback,
  flag,
  integer,
  listOf,
  oneOf,
  rule,
  shape,
  text,
  type Members,
} from './checks.js';

const root = rule(
  'give PEM text or DER bytes.',
  (value) => typeof value === 'string' || ArrayBuffer.isView(value),
);

export const policyMembers: Members<AttestationPolicy> = {
  roots: listOf(root),
  requireTrusted: flag,
  denyAaguids: listOf(text),
  allowAaguids: listOf(text),
  deviceBoundOnly: flag,
  minCertificationLevel: text,
  check: callback,
};

export const revocation = shape<NonNullable<AttestationOptions['revocation']>>({
  timeout: integer(1),
  maxBytes: integer(1),
  onFailure: oneOf(['refuse', 'accept']),
});
