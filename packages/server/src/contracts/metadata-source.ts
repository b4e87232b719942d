import type { MetadataEntry, MetadataRepository } from '../../../core/src/index.js';
import type { Logger } from './logger.js';

/** A model whose latest status is not what it was, or that has a new kind of warning. */
export interface StatusChange {
  entry: MetadataEntry;
  /** Such as `FIDO_CERTIFIED_L1`; `null` if the model was not listed, or had no status. */
  before: string | null;
  /** Such as `REVOKED`; `null` if the model is no longer listed, or has no status. */
  after: string | null;
}

/** What the module gives a source when the app starts. */
export interface MetadataContext {
  logger: Logger;
  onStatusChange(change: StatusChange): void;
}

/** A repository that may keep itself up to date while the app runs. */
export interface MetadataSource extends MetadataRepository {
  /** Called at boot, which does not wait for it. */
  start?(context: MetadataContext): void;
  /** Called at shutdown. */
  stop?(): void;
}
