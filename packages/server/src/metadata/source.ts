import type { MetadataEntry, MetadataRepository } from '../../../core/src/index.js';
import type { Logger } from '../events.js';

/** A model whose latest status is not what it was. */
export interface StatusChange {
  entry: MetadataEntry;
  before: string | null;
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

/** Asks the sources in turn. The first that knows the model answers. */
export function firstOf(sources: readonly MetadataRepository[]): MetadataRepository | undefined {
  const ask = (method: keyof MetadataRepository) => async (key: string) => {
    for (const source of sources) {
      const entry = await source[method](key);
      if (entry) return entry;
    }
    return null;
  };
  if (sources.length === 0) return undefined;
  return { findByAaguid: ask('findByAaguid'), findByKeyIdentifier: ask('findByKeyIdentifier') };
}
