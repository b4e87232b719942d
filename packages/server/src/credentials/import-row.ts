import {
  WebauthnError,
  fromSimpleWebAuthn,
  isObject,
  quote,
  readTime,
  type CredentialRecord,
} from '../../../core/src/internal.js';
import type { Limits } from '../config/limits.js';
import type { StoredCredential } from '../contracts/store.js';
import type { TenantList } from '../contracts/tenant.js';
import type { AccountFinder } from '../contracts/user-provider.js';
import { credentialKeyOf } from '../store/keys.js';
import type { ImportProgress } from './import-report.js';
import { parseLabel } from './label.js';

type UserId = string | number | bigint | null | undefined;
type Time = Date | number | bigint | string | null | undefined;

/** How to read the rows of an import. */
export interface ImportOptions<Row> {
  /** Makes a record of a row, for example with `fromSymfonyRow`. Default: the row is a record. */
  convert?: (row: Row) => CredentialRecord | Promise<CredentialRecord>;
  /** The app's own id of the user whom the row belongs to, or `null` if there is none. */
  userId: (row: Row, record: CredentialRecord) => UserId | Promise<UserId>;
  /** The name that the user gave the credential. Default: none. */
  label?: (row: Row) => string | null | undefined;
  /**
   * When it was registered: a Date, ISO text, or seconds or milliseconds since 1970. Text with no
   * zone is UTC. Default: now.
   */
  createdAt?: (row: Row) => Time;
  /** When it last logged in, in the same form. Default: never. */
  lastUsedAt?: (row: Row) => Time;
  /** Writes nothing, and returns the report that a real run would. Default: false. */
  dryRun?: boolean;
  /** Rewrites a stored credential that differs from its row, unless it has been used here. Default: false. */
  correct?: boolean;
  /**
   * How many rows are read before they are stored, from 1 to 1,000. Default: 500, but 1 for an
   * async iterable that is not from `readRows`, since a queue may acknowledge a row once the next
   * is asked for.
   */
  batchSize?: number;
  /** Called, and awaited, after each batch. If it throws, the import stops. */
  onProgress?: (progress: ImportProgress) => unknown;
}

const ATTESTATION_TYPES = ['self', 'basic', 'attca', 'anonca'] as const;

/** Trusts neither a row nor the app's converter, and drops every member that is not a record's. */
function checkedRecord(given: unknown): CredentialRecord {
  if (!isObject(given) || typeof given.rpId !== 'string') {
    const message = 'The field "rpId" is missing. A row that is not a record needs "convert".';
    throw new WebauthnError('record_invalid', message);
  }
  const { format, type } = isObject(given.attestation) ? given.attestation : {};
  return {
    // That converter reads a record's own member names too.
    ...fromSimpleWebAuthn(given, { rpId: given.rpId }),
    attestation: {
      format: typeof format === 'string' && /^[!-~]{1,32}$/.test(format) ? format : 'unknown',
      type: ATTESTATION_TYPES.find((known) => known === type) ?? 'none',
      trusted: false,
    },
  };
}

/** How a dump writes a null. Other words for one, such as "None", may be what the user typed. */
const NO_LABEL = /^(?:\\{1,2}N|NULL|null|[(<[](?:null|NULL)[)>\]])$/;

const toLabel = (value: unknown): unknown =>
  typeof value === 'string' && NO_LABEL.test(value) ? null : value;
const toTime = (name: string, value: Time): number | null => readTime({ name, value });

/** What a row is checked against. */
export interface RowContext {
  tenants: TenantList;
  accounts: AccountFinder;
  limits: Limits;
}

/** Makes a credential of a row, or throws why it cannot be one. Its user is yet to be looked up. */
export async function credentialOf<Row>(
  { tenants, limits }: RowContext,
  row: Row,
  options: ImportOptions<Row>,
): Promise<StoredCredential> {
  const record = checkedRecord(options.convert ? await options.convert(row) : row);
  if (!tenants.all.some(({ id }) => id === record.rpId)) {
    throw new WebauthnError('rp_id_mismatch', `The RP ID ${quote(record.rpId)} is not configured.`);
  }
  const userId = String((await options.userId(row, record)) ?? '');
  if (!userId) throw new WebauthnError('user_not_found', 'The row names no user.');
  return {
    ...record,
    key: credentialKeyOf(record.id),
    userId,
    label: parseLabel({ label: toLabel(options.label?.(row)) }, limits),
    disabled: false,
    createdAt: toTime('createdAt', options.createdAt?.(row)) ?? Date.now(),
    lastUsedAt: toTime('lastUsedAt', options.lastUsedAt?.(row)),
  };
}

/** Gives the credential its user's id as the provider spells it, or throws if there is no such user. */
export async function withAccount(
  accounts: AccountFinder,
  credential: StoredCredential,
): Promise<StoredCredential> {
  const account = await accounts.byId(credential.userId, credential.rpId);
  if (account) return { ...credential, userId: account.id };
  const message = `The user provider does not find user ${quote(credential.userId)}.`;
  throw new WebauthnError('user_not_found', message);
}
