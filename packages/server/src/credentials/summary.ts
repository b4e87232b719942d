import type { Party } from '../../../core/src/internal.js';
import type { Disabler, StoredCredential } from '../contracts/store.js';
import { providerOf, type OwnProviders } from './providers.js';

/** A passkey as its owner, or an admin, is shown it. Dates are in ISO 8601. */
export interface CredentialSummary {
  /** Names it in paths and calls. */
  key: string;
  /** The credential ID, in base64url. */
  id: string;
  label: string | null;
  /** Such as "Windows Hello"; `null` if the model is unknown. */
  provider: string | null;
  /** The provider's icon, as a path or a data URL, if the app or the metadata has one. */
  icon?: string;
  aaguid: string;
  transports: string[];
  /** Whether it is backed up; `null` if unknown. */
  synced: boolean | null;
  disabled: boolean;
  /** Who disabled it. Left out if it is enabled, or the store does not say. */
  disabledBy?: Disabler;
  createdAt: string;
  lastUsedAt: string | null;
}

export function summarise(
  credentials: StoredCredential[],
  party: Party,
  providers: OwnProviders,
): Promise<CredentialSummary[]> {
  return Promise.all(
    credentials.map(async ({ key, id, label, aaguid, transports, disabled, ...rest }) => ({
      key,
      id,
      label,
      ...(await providerOf(providers, party, aaguid)),
      aaguid,
      transports,
      synced: rest.backupState,
      disabled,
      ...(rest.disabledBy && { disabledBy: rest.disabledBy }),
      createdAt: new Date(rest.createdAt).toISOString(),
      lastUsedAt: rest.lastUsedAt === null ? null : new Date(rest.lastUsedAt).toISOString(),
    })),
  );
}
