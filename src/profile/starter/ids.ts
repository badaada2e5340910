// Tells identifiers from measurements, by a column's name and by how its values repeat.
import { quantilesOf } from '../../math/quantiles.ts';
import { isNumeric } from '../../table/schema.ts';
import type { ColumnProfile } from '../profile.ts';

/** With fewer rows, unique values are no evidence of an id. */
const MIN_ROWS_FOR_ID = 20;
/** Below 1, as a key may have a few duplicates, and the count of distinct values may be an estimate. */
const UNIQUE_SHARE = 0.95;
/** Whole numbers are a key if none repeats, where chance would have made this many repeat. */
const MIN_EXPECTED_REPEATS = 6;

const ID_WORDS = new Set(['id', 'ids', 'uuid', 'guid']);
/** These name an id only at the end: `order_no` is one, and `no_of_rooms` is not. */
const LAST_ID_WORDS = new Set('code no nr num number # zip zipcode postcode sku idx rownames'.split(' '));
/** A count of time is a feature, even where each row has its own. */
const TIME_WORDS = new Set('year month week day date hour time timestamp epoch period age'.split(' '));
const UNNAMED_INDEX = /^(_c0|Unnamed: 0|index|row)$/i;

/** `customerID` and `customer_id` both give `customer` and `id`. */
function wordsOf(name: string): string[] {
  const spaced = name.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2').toLowerCase();
  return spaced.match(/\p{L}+|#/gu) ?? [];
}

function isCalledId(name: string): boolean {
  const words = wordsOf(name);
  return UNNAMED_INDEX.test(name) || words.some((word) => ID_WORDS.has(word)) || words.at(-1) === 'key';
}

export function hasIdName({ field: { name } }: ColumnProfile): boolean {
  return isCalledId(name) || LAST_ID_WORDS.has(wordsOf(name).at(-1) ?? '');
}

/** By its values, as pandas writes whole numbers with gaps as `12.0`. */
export function isWhole({ field, distribution }: ColumnProfile): boolean {
  return (isNumeric(field.type) && distribution.values.every(Number.isSafeInteger)) || field.type === 'long';
}

/** The birthday problem: n numbers drawn from r have about n² / 2r equal pairs. The outer tenths are left aside. */
function avoidsRepeats({ distribution, distinct, isDistinctExact }: ColumnProfile, present: number): boolean {
  const [low, high] = quantilesOf(distribution, [0.1, 0.9]);
  const inner = 0.8 * present;
  const expected = Math.min(inner / 2, (inner * inner) / (2 * (high - low + 1)));
  const unnoticed = isDistinctExact ? 0 : (1 - UNIQUE_SHARE) * present;
  return expected >= Math.max(MIN_EXPECTED_REPEATS, 2 * unnoticed) && present - distinct <= expected / 10 + unnoticed;
}

/** One word of about one length with digits in it, as a hash or a serial number is, and unlike a name or an address. */
function looksLikeSerials({ labels, wordsPerValue }: ColumnProfile): boolean {
  const lengths = labels.map(({ label }) => label.replace(/\d+/g, '').length);
  const fullLengths = new Set(labels.map(({ label }) => label.length));
  const withDigits = labels.filter(({ label }) => /\d/.test(label)).length;
  const hasOneShape = fullLengths.size <= 2 || new Set(lengths).size <= 2;
  return wordsPerValue < 1.5 && hasOneShape && withDigits >= 0.9 * labels.length;
}

/** Whether the column only names each row. An id that repeats, such as a customer's, is a feature. */
export function isRowId(column: ColumnProfile, present: number): boolean {
  const isText = column.field.type === 'string';
  if (!(isText || isWhole(column)) || column.distinct < UNIQUE_SHARE * present) return false;
  if (present < MIN_ROWS_FOR_ID) return isCalledId(column.field.name);
  if (hasIdName(column)) return true;
  if (isText) return looksLikeSerials(column);
  return !wordsOf(column.field.name).some((word) => TIME_WORDS.has(word)) && avoidsRepeats(column, present);
}
