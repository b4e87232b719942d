import type { Party } from '../../../core/src/internal.js';
import type { Runtime } from '../runtime.js';
import type { StoredCredential } from '../store/store.js';
import { providerOf } from './providers.js';

/** A passkey as its owner, or an admin, is shown it. Dates are in ISO 8601. */
export interface CredentialSummary {
  /** Names it in paths and calls. */
  key: string;
  id: string;
  label: string | null;
  /** Such as "Windows Hello"; `null` if the model is unknown. */
  provider: string | null;
  aaguid: string;
  transports: string[];
  /** Whether it is backed up; `null` if unknown. */
  synced: boolean | null;
  disabled: boolean;
  createdAt: string;
  lastUsedAt: string | null;
}

export function summarise(
  runtime: Runtime,
  party: Party,
  credentials: StoredCredential[],
): Promise<CredentialSummary[]> {
  return Promise.all(
    credentials.map(async ({ key, id, label, aaguid, transports, disabled, ...rest }) => ({
      key,
      id,
      label,
      provider: await providerOf(runtime, party, aaguid),
      aaguid,
      transports,
      synced: rest.backupState,
      disabled,
      createdAt: new Date(rest.createdAt).toISOString(),
      lastUsedAt: rest.lastUsedAt === null ? null : new Date(rest.lastUsedAt).toISOString(),
    })),
  );
}
