// Turns the columns of ORDER BY into doubles that sort, in ascending order, as the rows must.
import { largestMagnitude } from '../../runtime/kernels/whole-numbers.ts';
import { type Column, int32Halves } from '../../table/columns.ts';
import { asDictionaryColumn } from '../../table/dictionary.ts';
import { sortByText } from '../../table/sort-text.ts';
import { rowRange } from '../../table/take.ts';
import type { SortDirection } from '../translate/operator-calls.ts';
import { asDoubles, MAX_EXACT } from './numbers.ts';

/** Each row's position among the distinct strings. */
function ranksOfText(column: Column): Float64Array {
  const { codes, dictionary } = asDictionaryColumn(column);
  const sorted = rowRange(0, dictionary.length);
  sortByText(dictionary, sorted, [sorted.length], 'code points');
  const ranksOfCodes = new Int32Array(sorted.length);
  for (let rank = 0; rank < sorted.length; rank++) ranksOfCodes[sorted[rank]] = rank;
  const ranks = new Float64Array(codes.length);
  for (let row = 0; row < codes.length; row++) ranks[row] = codes[row] < 0 ? 0 : ranksOfCodes[codes[row]];
  return ranks;
}

function highsAndLows(values: BigInt64Array): Float64Array[] {
  const halves = int32Halves(values);
  const highs = new Float64Array(values.length);
  const lows = new Float64Array(values.length);
  for (let row = 0; row < values.length; row++) {
    highs[row] = halves[2 * row + 1];
    lows[row] = halves[2 * row] >>> 0;
  }
  return [highs, lows];
}

/** A first key that puts -Infinity, the finite numbers, Infinity and NaN in order, and a second of finite numbers. */
function classesAndNumbers(values: Float64Array): Float64Array[] {
  const classes = values.map((value) => (Number.isNaN(value) ? 2 : Math.sign(value) * Number(!Number.isFinite(value))));
  return [classes, values.map((value) => (Number.isFinite(value) ? value : 0))];
}

/** Finite numbers, so that the infinities are free to stand for nulls. */
function finiteKeysOf(column: Column): Float64Array[] {
  if (column.kind === 'number')
    return Number.isFinite(largestMagnitude(column)) ? [column.values] : classesAndNumbers(column.values);
  if (column.kind !== 'long') return [ranksOfText(column)];
  const numbers = asDoubles(column);
  return largestMagnitude(numbers) <= MAX_EXACT ? [numbers.values] : highsAndLows(column.values);
}

function directed(
  values: Float64Array,
  nulls: Uint8Array | null,
  { descending, nullsFirst }: SortDirection,
): Float64Array {
  if (!descending && nulls === null) return values;
  const sign = descending ? -1 : 1;
  const ofNull = nullsFirst ? Number.NEGATIVE_INFINITY : Number.POSITIVE_INFINITY;
  const keys = new Float64Array(values.length);
  for (let row = 0; row < keys.length; row++)
    keys[row] = nulls !== null && nulls[row] === 1 ? ofNull : sign * values[row];
  return keys;
}

/** The most significant key comes first. Whole numbers up to `MAX_EXACT` make one key, with their own distances. */
export function sortKeysOf(column: Column, direction: SortDirection): Float64Array[] {
  return finiteKeysOf(column).map((values) => directed(values, column.nulls, direction));
}
