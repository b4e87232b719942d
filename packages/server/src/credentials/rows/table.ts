import { CsvError, Parser } from 'csv-parse';
import { messageOf, quote } from '../../../../core/src/internal.js';
import { FileFault, MAX_ROW_LENGTH, countLineBreaks, type NumberedRow } from './file-fault.js';
import { isBlank, type Header } from './header.js';

const IF_UNQUOTED = 'Export the file as CSV with quoting, if it has none.';

function causeOf(error: unknown): string {
  const code = error instanceof CsvError ? error.code : '';
  if (code === 'CSV_QUOTE_NOT_CLOSED' || code === 'CSV_MAX_RECORD_SIZE') {
    return `A quote is never closed, or the file is cut short. ${IF_UNQUOTED}`;
  }
  return code.includes('QUOTE')
    ? 'A quote stands inside a value. Put the whole value in quotes, and double those within it.'
    : `The row is not CSV: ${quote(messageOf(error))}.`;
}

/** The cells of each record from the header on. It gives every record that precedes a fault. */
async function* recordsOf(
  text: AsyncIterable<string>,
  header: Header,
): AsyncGenerator<[cells: string[], line: number]> {
  const parsed: [string[], number][] = [];
  let line = header.line;
  const parser = new Parser({
    ...header.syntax,
    record_delimiter: '\n',
    relax_column_count: true,
    max_record_size: MAX_ROW_LENGTH,
    // A stream that fails drops what it has buffered, so the records are taken before that.
    on_record(cells: string[]) {
      parsed.push([cells, line]);
      line += 1 + countLineBreaks(cells.join(''));
      return null;
    },
  });
  // The callbacks of `write` and `end` get the same error.
  parser.on('error', () => {});
  async function* feed(piece?: string): AsyncGenerator<[string[], number]> {
    const error = await new Promise<unknown>((done) =>
      piece === undefined ? parser.end(done) : parser.write(piece, done),
    );
    yield* parsed.splice(0);
    if (error) throw new FileFault(line, causeOf(error));
  }
  let titleLines = header.line - 1;
  for await (let piece of text) {
    for (; titleLines > 0; titleLines--) piece = piece.slice(piece.indexOf('\n') + 1);
    yield* feed(piece);
  }
  yield* feed();
}

/**
 * In a file without quoting, two stray quotes join the rows between them, and one user would get
 * another's passkey. It shows in a value whose first and last lines are each as wide as a row.
 */
function checkNotJoined(cells: string[], line: number, header: Header, width: number): void {
  const count = (text = ''): number => text.split(header.syntax.delimiter).length;
  for (const [at, cell] of cells.entries()) {
    if (!cell.includes('\n')) continue;
    const lines = cell.split('\n');
    const [before, after] = [at, cells.length - at - 1];
    if (before + count(lines[0]) < width || count(lines.at(-1)) + after < width) continue;
    const last = line + countLineBreaks(cells.join(''));
    const message = `A quote in the column ${quote(header.names[at] ?? '')} joins what look like whole rows, up to line ${last}. Export the file as JSON, or as CSV with quoting.`;
    throw new FileFault(line, message);
  }
}

/** The rows of CSV or TSV, whose first piece holds the header. */
export async function* tableRows(
  text: AsyncIterable<string>,
  header: Header,
): AsyncGenerator<NumberedRow> {
  const { names } = header;
  const width = names.findLastIndex(Boolean) + 1;
  for await (const [cells, line] of recordsOf(text, header)) {
    // Files that were joined repeat the header.
    const isHeader = header.cells.every((cell, at) => cell.trim() === cells[at]?.trim());
    if (isHeader || cells.every(isBlank)) continue;
    checkNotJoined(cells, line, header, width);
    const isTooLong = cells.length > names.length && !cells.slice(width).every(isBlank);
    if (cells.length < width || isTooLong) {
      const mend = isTooLong
        ? 'Quote each value that holds the delimiter.'
        : 'Complete the row, or remove it if it is a note.';
      const message = `The header has ${width} columns, but the row has ${cells.length}. ${mend}`;
      throw new FileFault(line, message);
    }
    const pairs = names.map((name, at) => [name, cells[at]] as const);
    yield [Object.fromEntries(pairs.filter(([name]) => name)), line];
  }
}
