import { parse, type Options } from 'csv-parse/sync';
import { quote } from '../../../../core/src/internal.js';
import { FileFault } from './file-fault.js';

/** A table's header, and how the lines below it are written. */
export interface Header {
  line: number;
  cells: string[];
  /** Empty for a column that has no name. */
  names: string[];
  syntax: Options & { delimiter: string };
}

const DELIMITERS = [',', ';', '\t', '|'];
const LINES_SEARCHED = 30;

export const isBlank = (cell: string): boolean => cell.trim() === '';
/** Databases and spreadsheets each spell a name their own way. */
export const foldName = (name: string): string => name.replace(/[\s_-]/g, '').toLowerCase();
/** A row of data has a key, which is longer, or a counter, which has no letter. */
const isName = (cell: string): boolean => cell.length <= 55 && /\p{L}/u.test(cell);

function syntaxOf(line: string, delimiter: string): Header['syntax'] {
  return {
    delimiter,
    // Databases write TSV with no quoting, so a quote may stand inside a value.
    relax_quotes: delimiter === '\t',
    // Spaces may belong to a raw user handle, unless the header is padded too.
    trim: line.includes(`${delimiter} `) || line.includes(` ${delimiter}`) || /^ | $/.test(line),
  };
}

function cellsOf(line: string, syntax: Options): string[] {
  try {
    return parse(line, syntax)[0] ?? [];
  } catch {
    // A title need not be CSV.
    return [];
  }
}

function namesOf(cells: string[], line: number): string[] {
  const names = cells.map((cell) => cell.trim().replace(/\s+/g, '_'));
  const folded = names.map(foldName);
  const twice = names.find((name, at) => name && folded.indexOf(foldName(name)) !== at);
  if (twice === undefined) return names;
  throw new FileFault(line, `Two columns are named ${quote(twice)}. Rename or drop one.`);
}

/** The line that splits into the most names, by any delimiter. Lines above it are a title. */
export function findHeader(start: string): Header {
  const lines = start.split('\n', LINES_SEARCHED);
  const widthOf = (cells: string[]): number => cells.filter((cell) => !isBlank(cell)).length;
  const readings = lines.flatMap((text, index) =>
    DELIMITERS.map((delimiter) => {
      const syntax = syntaxOf(text, delimiter);
      const cells = cellsOf(text, syntax);
      return { line: index + 1, syntax, cells, width: widthOf(cells) };
    }),
  );
  const [best] = readings
    .filter(({ cells, width }) => width > 1 && cells.every((cell) => isBlank(cell) || isName(cell)))
    .sort((a, b) => b.width - a.width);
  // Data that stood above the header would be lost as a title.
  const isBelowData = readings.some(
    ({ line, syntax, width }) =>
      best && line < best.line && syntax.delimiter === best.syntax.delimiter && width >= best.width,
  );
  if (!best || isBelowData) {
    const message = `No header was found. Above the rows, and within ${LINES_SEARCHED} lines, name the columns between commas, semicolons, tabs or bars.`;
    throw new FileFault(1, message);
  }
  return { ...best, names: namesOf(best.cells, best.line) };
}
