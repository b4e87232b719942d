import type {
  AssertableRecord,
  AttestationSummary,
  AttestationType,
  CredentialRecord,
} from '../credential-record.js';
import { checkAndroidKey } from './android-policy.js';
import { searchPath } from './chain.js';
import type { MetadataEntry } from './metadata.js';
import { NO_AAGUID, findModel, rootsOf } from './model.js';
import { mendOf } from './path-mends.js';
import { pathProfileOf } from './path-profiles.js';
import { isAttested, needsTrust, type AttestationOptions } from './policy.js';
import { checkRevocation } from './revocation.js';
import { applyRules, askApp, type Facts } from './rules.js';
import type { NamedStatement, VerifiedAttestation } from './statement.js';
import { parseRoots } from './x509/roots.js';

interface AppliedPolicy extends AttestationOptions {
  /** Makes every outage an error, also one that a registration would overlook. */
  conclusive?: boolean;
}

/** A U2F signature covers no AAGUID, so the client could have written any. */
function signedAaguid(format: string, { aaguid }: AssertableRecord): string {
  return format === 'fido-u2f' ? NO_AAGUID : aaguid.toLowerCase();
}

/** Where trust is required, a model must not get in because its bad status cannot be read. */
function needsMetadata(policy: AppliedPolicy, attested: boolean): boolean {
  return policy.conclusive === true || needsTrust(policy, attested);
}

/** A chain does not show whether it is basic or from an attestation CA. Metadata does. */
function refineType(type: AttestationType, model: MetadataEntry | null): AttestationType {
  const types = model?.metadataStatement?.attestationTypes ?? [];
  const isAttCa = type === 'basic' && types.includes('attca') && !types.includes('basic_full');
  return isAttCa ? 'attca' : type;
}

/** Looks for the model of a valid statement, and for a root at the end of its chain. */
async function gatherFacts(
  { format, type, chain, understoodExtensions }: NamedStatement,
  record: AssertableRecord,
  policy: AppliedPolicy,
  at: number,
): Promise<Facts> {
  const signed = signedAaguid(format, record);
  const needed = needsMetadata(policy, isAttested(type, chain));
  const claimed = await findModel(policy.metadata, { aaguid: signed, leaf: chain[0], needed });
  const profile = pathProfileOf(format, understoodExtensions);
  const ownRoots = rootsOf(claimed);
  const own = searchPath(chain, ownRoots, at, profile);
  const roots = policy.roots ? parseRoots('attestation.roots', policy.roots) : [];
  const found = own.fault ? searchPath(chain, roots, at, profile) : own;
  const { path, fault } = found;
  const nearest = fault === 'no root' ? own : found;
  const model = own.fault ? null : claimed;

  const listed = claimed?.metadataStatement?.attestationRootCertificates?.length ?? 0;
  const lost = listed > ownRoots.length ? ', and a root in the metadata cannot be read' : '';
  const attestation = { format, type: refineType(type, model), trusted: !fault };
  return {
    credential: { ...record, attestation },
    aaguid: signed === NO_AAGUID ? (claimed?.aaguid ?? signed) : signed,
    chain,
    path,
    fault: fault && `${nearest.fault}${lost}`,
    mend: mendOf(nearest),
    claimed,
    model,
  };
}

/** How much a statement shows. Of a compound's statements, the first that shows most is judged. */
function weightOf({ credential: { attestation }, chain, model }: Facts): number {
  const { format, type, trusted } = attestation;
  if (!trusted) return isAttested(type, chain) ? 2 : Number(type === 'self');
  if (format === 'fido-u2f') return 3;
  return model ? 5 : 4;
}

/** Applies the policy to valid statements. What is known against any of them refuses them all. */
export async function assessAttestation(
  { format, statements: [first, ...more] }: VerifiedAttestation,
  record: AssertableRecord,
  policy: AppliedPolicy,
  at: number,
): Promise<AttestationSummary> {
  const gather = (one: NamedStatement): Promise<Facts> => gatherFacts(one, record, policy, at);
  const all = await Promise.all([gather(first), ...more.map(gather)]);
  const best = all.reduce((one, other) => (weightOf(other) > weightOf(one) ? other : one));
  const shown = best.credential.attestation;
  // Whoever reads the record must still see that its AAGUID and flags were not signed.
  const attestation = { ...shown, format: shown.format === 'fido-u2f' ? shown.format : format };
  const facts = { ...best, credential: { ...record, attestation: { ...attestation } } };

  for (const other of all)
    if (other !== best) applyRules(other, { denyAaguids: policy.denyAaguids });
  applyRules(facts, policy);
  for (const one of all) {
    await checkAndroidKey(one.credential.attestation.format, one, policy.androidKey ?? {});
    if (!policy.revocation) continue;
    await checkRevocation(one.path, policy.revocation, policy.conclusive ? 'refuse' : undefined);
  }
  await askApp(facts, policy);
  return attestation;
}

/** Applies the policy to a record whose statement was not kept, believing its summary. */
export async function assessRecord(
  credential: CredentialRecord,
  policy: AppliedPolicy,
): Promise<void> {
  const { format, type, trusted } = credential.attestation;
  const aaguid = signedAaguid(format, credential);
  const needed = needsMetadata(policy, isAttested(type));
  const claimed = await findModel(policy.metadata, { aaguid, needed });
  const model = trusted ? claimed : null;
  const facts = { credential, aaguid, chain: [], path: [], claimed, model };
  applyRules(facts, policy);
  await askApp(facts, policy);
}
