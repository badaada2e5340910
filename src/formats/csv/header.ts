// Tells whether the first row of a CSV file is a header, and whether its first column holds row names.
import { isMissingInAnyCase } from '../../table/number-notation.ts';
import { filledCells, isNumber, isNumberOrDate, type SampleRow } from './sample.ts';

/** An `unclear` row is treated as a header, with a notice. */
export type FirstRow = 'header' | 'data' | 'unclear';

type CellKind = 'missing' | 'number' | 'date' | 'word';

const YEAR = /^(1[89]|2[01])\d\d$/;
const FRACTION = /\d[.,]\d/;

function kindOf(cell: string): CellKind {
  if (cell === '' || cell === '?' || cell.toLowerCase() === 'nan' || isMissingInAnyCase(cell)) return 'missing';
  if (isNumber(cell)) return 'number';
  return isNumberOrDate(cell) ? 'date' : 'word';
}

function hasDuplicates(cells: readonly string[]): boolean {
  return new Set(cells).size < cells.length;
}

function isMonotonic(numbers: readonly number[]): boolean {
  const steps = numbers.slice(1).map((number, at) => number - numbers[at]);
  return steps.every((step) => step > 0) || steps.every((step) => step < 0);
}

/** Whether the cells count up from 0 or 1, as pandas names columns by default. */
function isCounting(cells: readonly string[]): boolean {
  const start = Number(cells[0]);
  return cells.length > 1 && (start === 0 || start === 1) && cells.every((cell, at) => cell === String(start + at));
}

/** Classifies a row of only numbers and dates, which may still be a header of years or positions. */
function classifyNumericRow(cells: readonly string[]): FirstRow {
  return cells.some((cell) => FRACTION.test(cell)) || hasDuplicates(cells) ? 'data' : 'unclear';
}

export function classifyFirstRow(first: SampleRow, body: readonly SampleRow[]): FirstRow {
  const filled = filledCells(first);
  if (filled.length > 0 && filled.every(isNumberOrDate)) return classifyNumericRow(filled);
  // Concatenated files repeat their header, so copies of the first row are ignored.
  const others = body.filter(({ cells }) => cells.some((cell, at) => cell !== first.cells[at]));
  const columns = first.cells.map((cell, at) => {
    const below = others.map((row) => row.cells[at]?.trim() ?? '').filter((other) => kindOf(other) !== 'missing');
    return { cell: cell.trim(), kind: kindOf(cell.trim()), below };
  });
  const differsFromColumn = ({ kind, below }: (typeof columns)[number]): boolean => {
    const unlike = below.filter((cell) => kindOf(cell) !== kind);
    return kind !== 'missing' && unlike.length > below.length / 2;
  };
  if (others.length === 0 || columns.some(differsFromColumn)) return 'header';

  const words = columns.filter(({ kind }) => kind === 'word');
  const recurring = words.filter(({ cell, below }) => below.includes(cell));
  const values = filled.filter(isNumberOrDate);
  if (values.length === 0) return hasDuplicates(filled) && recurring.length >= words.length / 2 ? 'data' : 'header';
  if (recurring.length > 0 || hasDuplicates(values) || values.some((cell) => !isNumber(cell))) return 'data';
  if (values.every((cell) => YEAR.test(cell))) return columns[0].kind === 'word' ? 'header' : 'unclear';
  // A header may end in sorted numbers, such as quantiles or wavelengths.
  const mayBeLabels = columns[0].kind !== 'number' && isMonotonic(values.map(Number));
  return isCounting(values) || mayBeLabels ? 'unclear' : 'data';
}

function firstCells(body: readonly SampleRow[]): string[] {
  return body.map(({ cells }) => cells[0].trim());
}

/** R's write.table leaves the column of row names out of the header. */
export function lacksNameOfFirstColumn(header: SampleRow, body: readonly SampleRow[]): boolean {
  const isOneLonger = body.length > 0 && body.every(({ cells }) => cells.length === header.cells.length + 1);
  const hasLastColumn = body.some(({ cells }) => cells.at(-1)?.trim() !== '');
  // A space after the delimiter suggests unquoted text, as in `Smith, John`, rather than an extra column.
  const hasSpaces = ({ cells }: SampleRow): boolean => cells.some((cell) => cell.startsWith(' '));
  if (body.some(hasSpaces) && !hasSpaces(header)) return false;
  return isOneLonger && hasLastColumn && !hasDuplicates(firstCells(body)) && !firstCells(body).includes('');
}

/** pandas' to_csv and R's write.csv number the rows in a first column with no name. */
export function hasRowNumbers(header: SampleRow, body: readonly SampleRow[]): boolean {
  const isUnnamed = header.cells.length > 1 && ['', 'Unnamed: 0'].includes(header.cells[0].trim());
  const numbers = firstCells(body);
  const areNumbers = numbers.length > 1 && numbers.every((cell) => /^\d+$/.test(cell));
  return isUnnamed && areNumbers && !hasDuplicates(numbers) && !numbers.every((cell) => YEAR.test(cell));
}

export function positionalName(position: number): string {
  return `_c${position}`;
}

export function isPositionalName(name: string): boolean {
  return /^_c\d+$/.test(name);
}

/**
 * The column names in a header row. `text` is the raw row, which shows the names that are quoted and keep their spaces.
 */
export function namesIn(cells: readonly string[], text: string): string[] {
  return cells.map((cell, position) => {
    const name = cell === cell.trim() && !cell.startsWith('"') ? cell : unquoted(cell, text);
    return name === '' ? positionalName(position) : name;
  });
}

function unquoted(cell: string, text: string): string {
  return text.includes(`"${cell}"`) ? cell : cell.trim().replace(/^"(.*)"$/s, '$1');
}

/** Gives a repeated name a numeric suffix: `a`, `a_2`. */
export function deduplicateNames(names: readonly string[]): string[] {
  const taken = new Set(names);
  const lastNumbers = new Map<string, number>();
  return names.map((name) => {
    let number = lastNumbers.get(name);
    if (number === undefined) {
      lastNumbers.set(name, 1);
      return name;
    }
    do number++;
    while (taken.has(`${name}_${number}`));
    lastNumbers.set(name, number);
    taken.add(`${name}_${number}`);
    return `${name}_${number}`;
  });
}
