import { configurationError } from '../../../core/src/internal.js';
import type { Actor } from '../contracts/events.js';
import type { StoredCredential, WebauthnStore } from '../contracts/store.js';
import { Placement } from './import-placement.js';
import { endsImport, enter, progressOf, refusalOf } from './import-report.js';
import type { ImportReport, Position, Verdict } from './import-report.js';
import { credentialOf, withAccount, type ImportOptions, type RowContext } from './import-row.js';
import type { Links } from './links.js';
import { foldName } from './rows/header.js';
import { isRowFile, lineOf } from './rows/read-rows.js';

type Rows<Row> = Iterable<Row> | AsyncIterable<Row>;

/** A row on its way: its credential, or what was thrown in making that. */
type Entry = { position: Position } & ({ credential: StoredCredential } | { error: unknown });

const THE_APP: Actor = { request: null, endpoint: null, actorId: null };
/** Half of a usual pool, so that the app keeps connections for its requests. */
const LOOK_UPS_AT_ONCE = 5;

const OPTIONS = [
  'convert',
  'userId',
  'label',
  'createdAt',
  'lastUsedAt',
  'dryRun',
  'correct',
  'batchSize',
  'onProgress',
] as const satisfies (keyof ImportOptions<unknown>)[];

/** A misspelt `dryRun` would write. Other unknown members may be the app's own, and are let be. */
function checkSpelling<Row>(options: ImportOptions<Row>): void {
  for (const name of Object.keys(options ?? {})) {
    const folded = foldName(name).replace(/^dry.*/, 'dryrun');
    const meant = OPTIONS.find((known) => foldName(known) === folded);
    if (meant && !(meant in options)) throw configurationError(name, `write it as "${meant}".`);
  }
}

function checkOptions<Row>(options: ImportOptions<Row>): void {
  checkSpelling(options);
  if (typeof options?.userId !== 'function') {
    throw configurationError('userId', "give a function that returns the id of a row's user.");
  }
  const { batchSize = 1, correct = false, onProgress } = options;
  if (!Number.isInteger(batchSize) || batchSize < 1 || batchSize > 1000) {
    throw configurationError('batchSize', 'give a whole number from 1 to 1000.');
  }
  if (typeof correct !== 'boolean') throw configurationError('correct', 'give true or false.');
  if (onProgress !== undefined && typeof onProgress !== 'function') {
    throw configurationError('onProgress', 'give a function.');
  }
}

/** An app's async source may acknowledge a row once it is asked for the next, so it is not read ahead. */
function defaultBatchSize<Row>(rows: Rows<Row>): number {
  return Symbol.asyncIterator in Object(rows) && !isRowFile(rows) ? 1 : 500;
}

/** Whether the import must stop at this entry, for what is no row's fault. */
function isFatal(entry: Entry): boolean {
  return 'error' in entry && endsImport(entry.error);
}

function entryOf(position: Position, making: Promise<StoredCredential>): Promise<Entry> {
  return making.then(
    (credential) => ({ position, credential }),
    (error: unknown) => ({ position, error }),
  );
}

/**
 * Whether a link that a password got must end now. A passkey that is stored but unused counts, as
 * the run that stored it may have been stopped before it came to the links.
 */
function isNewProtection(verdict: Verdict): boolean {
  if (verdict.kind === 'imported') return verdict.isOwnersFirst;
  return verdict.kind === 'skipped' && verdict.isUnused;
}

/** Links records from another server to the app's users. */
export class Importer {
  constructor(private readonly parts: RowContext & { store: WebauthnStore; links: Links }) {}

  /** Holds one batch at a time, so that a stream of any length will do. */
  async run<Row>(rows: Rows<Row>, options: ImportOptions<Row>): Promise<ImportReport> {
    checkOptions(options);
    const { store, limits, links } = this.parts;
    const endsLinks = links.areOn && !options.dryRun;
    const placement = new Placement(store, {
      limit: limits.credentialsPerUser,
      dryRun: Boolean(options.dryRun),
      correct: options.correct ?? false,
      notesFirsts: endsLinks,
    });
    const report: ImportReport = { imported: 0, skipped: 0, refused: [] };
    for await (const batch of this.#batches(rows, options)) {
      await this.#store(await this.#withAccounts(batch), { placement, endsLinks }, report);
      await options.onProgress?.(progressOf(report));
    }
    return report;
  }

  /** The app's functions see one row at a time, in order. */
  async *#batches<Row>(rows: Rows<Row>, options: ImportOptions<Row>): AsyncGenerator<Entry[]> {
    const size = options.batchSize ?? defaultBatchSize(rows);
    const batch: Entry[] = [];
    let index = 0;
    try {
      for await (const row of rows) {
        const line = lineOf(row);
        const position = { index: index++, ...(line !== undefined && { line }) };
        const entry = await entryOf(position, credentialOf(this.parts, row, options));
        if (batch.push(entry) === size || isFatal(entry)) yield batch.splice(0);
      }
    } catch (error) {
      // The source has failed, and the rows that it gave before that still count.
      if (batch.length > 0) yield batch;
      throw error;
    }
    if (batch.length > 0) yield batch;
  }

  /** Ends with the first entry that stops the import, if there is one. */
  async #withAccounts(batch: Entry[]): Promise<Entry[]> {
    const entries = [...batch];
    const queue = batch.entries();
    let end = batch.length;
    const work = async (): Promise<void> => {
      for (const [index, entry] of queue) {
        if (index >= end) return;
        if ('error' in entry) continue;
        const owned = withAccount(this.parts.accounts, entry.credential);
        const next = await entryOf(entry.position, owned);
        entries[index] = next;
        if (isFatal(next)) end = Math.min(end, index + 1);
      }
    };
    await Promise.all(Array.from({ length: Math.min(LOOK_UPS_AT_ONCE, end) }, work));
    return entries.slice(0, end);
  }

  async #store(
    entries: Entry[],
    { placement, endsLinks }: { placement: Placement; endsLinks: boolean },
    report: ImportReport,
  ): Promise<void> {
    const credentials = entries.flatMap((entry) => ('error' in entry ? [] : entry.credential));
    const placed = await placement.batch(credentials);
    const settle = async (credential: StoredCredential): Promise<Verdict> => {
      const { rpId, userId } = credential;
      const verdict = placed.get(credential) ?? (await placement.one(credential));
      if (endsLinks && isNewProtection(verdict)) {
        await this.parts.links.revokeIssuedBy(THE_APP, { rpId, userId }, { ownOnly: true });
      }
      return verdict;
    };
    for (const entry of entries) {
      const verdict = 'error' in entry ? refusalOf(entry.error) : await settle(entry.credential);
      enter(report, entry.position, verdict);
    }
  }
}
