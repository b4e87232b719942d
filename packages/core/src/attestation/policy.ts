import type { X509Certificate } from 'node:crypto';
import type { AttestationType, CredentialRecord } from '../credential-record.js';
import { configurationError } from '../errors.js';
import type { AndroidKeyOptions } from './android-policy.js';
import type { AttestationFormat } from './format.js';
import type { MetadataEntry, MetadataRepository } from './metadata.js';
import type { RevocationOptions } from './revocation.js';
import { CERTIFICATION_LEVELS, type CertificationLevel } from './status.js';
import { parseRoots } from './x509/roots.js';

/** What a policy's `check` is told. */
export interface AttestationReading {
  credential: CredentialRecord;
  /** Leaf first: the verified path to the root if trusted, and otherwise the statement's claim. */
  chain: readonly X509Certificate[];
  /** The model's metadata, if the chain reaches one of that model's own roots. */
  model: MetadataEntry | null;
}

/** Which authenticators may register. With no member set, attestation is only recorded. */
export interface AttestationPolicy {
  /** The certificates that a chain may end in, as PEM, DER or PKCS #7. Default: none. */
  roots?: readonly (string | Uint8Array)[];
  /**
   * Refuses a credential whose chain reaches no root, with `attestation_untrusted`. `ifAttested`
   * still admits `none` and self attestation, which have no chain. Unlike `true`, it does not ask
   * for a statement, so set the profile's `attestation` too. Default: false.
   */
  requireTrusted?: boolean | 'ifAttested';
  /** Refuses these models. Without `requireTrusted`, an authenticator can claim to be another. */
  denyAaguids?: readonly string[];
  /** Admits only these models, and only with a trusted chain. An empty list admits nobody. */
  allowAaguids?: readonly string[];
  /** Refuses a credential that can be synced. Default: false. */
  deviceBoundOnly?: boolean;
  /** Admits only models that metadata shows as certified at this level or above. */
  minCertificationLevel?: CertificationLevel;
  /**
   * Has the last word: `true` admits, `false` refuses, and text refuses and is shown to the user.
   * If it throws anything but a `WebauthnError`, the code is `trust_unavailable`.
   */
  check?: (reading: AttestationReading) => boolean | string | Promise<boolean | string>;
}

/** A relying party's policy, and the means by which it judges. */
export interface AttestationOptions extends AttestationPolicy {
  /** More formats, or replacements for built-in ones. */
  formats?: readonly AttestationFormat[];
  /** Supplies roots, statuses and certification levels by authenticator model. */
  metadata?: MetadataRepository;
  /** Checks trusted chains against their revocation lists; `{}` turns it on. Default: off. */
  revocation?: RevocationOptions;
  /** Asks more of Android's keystore: secure hardware, and no key that Google lists as leaked. */
  androidKey?: AndroidKeyOptions;
}

const AAGUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

export function listsAaguid(list: readonly string[] | undefined, aaguid: string): boolean {
  return list?.some((listed) => listed.toLowerCase() === aaguid.toLowerCase()) === true;
}

/** Throws for a mistake in the policy at `key`, such as a root that is no certificate. */
export function checkPolicyOptions(key: string, policy: AttestationOptions): void {
  const { roots, metadata, allowAaguids = [], denyAaguids, minCertificationLevel: level } = policy;
  if (roots) parseRoots(`${key}.roots`, roots);
  for (const name of ['allowAaguids', 'denyAaguids'] as const) {
    const index = policy[name]?.findIndex((aaguid) => !AAGUID.test(aaguid)) ?? -1;
    if (index >= 0) {
      const mend = 'give an AAGUID, in the form 01234567-89ab-cdef-0123-456789abcdef.';
      throw configurationError(`${key}.${name}[${index}]`, mend);
    }
  }
  if (level !== undefined && !CERTIFICATION_LEVELS.includes(level)) {
    const mend = `use one of ${CERTIFICATION_LEVELS.join(', ')}.`;
    throw configurationError(`${key}.minCertificationLevel`, mend);
  }

  // Nobody could pass these. A list that is given empty says so on purpose, and is left alone.
  if (level !== undefined && !metadata) {
    const mend = 'certification levels come from metadata. Set metadata.';
    throw configurationError(`${key}.minCertificationLevel`, mend);
  }
  if (needsTrust(policy, true) && !roots && !metadata) {
    const mend = 'the policy needs a trusted chain, and has no root. Set roots, or metadata.';
    throw configurationError(`${key}.roots`, mend);
  }
  if (allowAaguids.length > 0 && allowAaguids.every((one) => listsAaguid(denyAaguids, one))) {
    throw configurationError(`${key}.allowAaguids`, 'denyAaguids refuses every model on it.');
  }
}

function both(
  first: AttestationPolicy['check'],
  second: AttestationPolicy['check'],
): AttestationPolicy['check'] {
  if (!first || !second) return first ?? second;
  return async (reading) => {
    const verdict = await first(reading);
    return verdict === true ? second(reading) : verdict;
  };
}

/** Lays a profile's policy over its relying party's. Deny lists add up, and both checks run. */
export function mergePolicies(
  own: AttestationOptions,
  profile?: AttestationPolicy,
): AttestationOptions {
  if (!profile) return own;
  return {
    ...own,
    roots: profile.roots ?? own.roots,
    requireTrusted: profile.requireTrusted ?? own.requireTrusted,
    denyAaguids: [...(profile.denyAaguids ?? []), ...(own.denyAaguids ?? [])],
    allowAaguids: profile.allowAaguids ?? own.allowAaguids,
    deviceBoundOnly: profile.deviceBoundOnly ?? own.deviceBoundOnly,
    minCertificationLevel: profile.minCertificationLevel ?? own.minCertificationLevel,
    check: both(own.check, profile.check),
  };
}

/** Whether nothing but an attested credential can pass, so that the options must ask for one. */
export function needsAttestation(policy: AttestationPolicy): boolean {
  return needsTrust(policy, false);
}

/** Whether a statement must reach a root, given whether it claims that a maker vouches for it. */
export function needsTrust(policy: AttestationPolicy, attested: boolean): boolean {
  const required = policy.requireTrusted === 'ifAttested' ? attested : policy.requireTrusted;
  return Boolean(required || policy.allowAaguids || policy.minCertificationLevel);
}

/** Whether a statement claims more than `none` and self attestation do. */
export function isAttested(type: AttestationType, chain: readonly unknown[] = []): boolean {
  return chain.length > 0 || (type !== 'none' && type !== 'self');
}
