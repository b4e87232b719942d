import {
  WebauthnError,
  messageOf,
  quote,
  type WebauthnErrorCode,
} from '../../../core/src/internal.js';
import type { CredentialCorrection } from '../contracts/store.js';

// Its lists are spelt out, since an app that emits declarations cannot name a type that is not exported.
/** What an import did, or in a dry run would do. */
export interface ImportReport {
  /** How many credentials were added. */
  imported: number;
  /** How many were already there for the same user. */
  skipped: number;
  /** The other rows: the position of each, and why it was refused. */
  refused: {
    /** Among the rows, counted from 0. */
    index: number;
    /** In its file, counted from 1, if the row is one that `readRows` gave. */
    line?: number;
    code: WebauthnErrorCode;
    cause: string;
  }[];
  /** Those of the skipped rows whose stored credential differed. Absent if none did. */
  differing?: {
    /** As in `refused`. */
    index: number;
    /** As in `refused`. */
    line?: number;
    /** The members that differ. */
    fields: (keyof CredentialCorrection)[];
    /**
     * - `corrected`: it was rewritten from the row.
     * - `correctable`: the option `correct` would rewrite it.
     * - `in_use`: it has logged in or been attested here, and is never rewritten.
     * - `unsupported`: the store has no `correctCredential`.
     */
    state: 'corrected' | 'correctable' | 'in_use' | 'unsupported';
  }[];
}

/** Where a row stands. */
export type Position = Pick<ImportReport['refused'][number], 'index' | 'line'>;

/** How a stored credential differs from its row. */
export type Difference = Omit<NonNullable<ImportReport['differing']>[number], keyof Position>;

/** How many rows an import has dealt with so far. `rows` is the sum of the others. */
export interface ImportProgress {
  rows: number;
  imported: number;
  skipped: number;
  refused: number;
}

/** What became of one row. */
export type Verdict =
  | { kind: 'imported'; isOwnersFirst: boolean }
  | { kind: 'skipped'; isUnused: boolean; difference?: Difference }
  | { kind: 'refused'; code: WebauthnErrorCode; cause: string };

export function endsImport(error: unknown): boolean {
  const code = error instanceof WebauthnError && error.code;
  return code === 'store_unavailable' || code === 'configuration_invalid';
}

/** Says what was wrong with a row. What is no row's fault is thrown on. */
export function refusalOf(error: unknown): Verdict {
  if (!(error instanceof WebauthnError)) {
    const cause = `Reading the row failed: ${quote(messageOf(error))}`;
    return { kind: 'refused', code: 'record_invalid', cause };
  }
  const { code, message: cause } = error;
  if (endsImport(error)) throw error;
  return { kind: 'refused', code: code === 'malformed_request' ? 'record_invalid' : code, cause };
}

export function enter(report: ImportReport, position: Position, verdict: Verdict): void {
  if (verdict.kind === 'refused') {
    report.refused.push({ ...position, code: verdict.code, cause: verdict.cause });
    return;
  }
  report[verdict.kind]++;
  if (verdict.kind === 'skipped' && verdict.difference) {
    (report.differing ??= []).push({ ...position, ...verdict.difference });
  }
}

export function progressOf({ imported, skipped, refused }: ImportReport): ImportProgress {
  return { rows: imported + skipped + refused.length, imported, skipped, refused: refused.length };
}
