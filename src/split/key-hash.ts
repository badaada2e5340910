// Hashes a row's key to a number in [0, 1). It depends on the values alone, not on the format or the inferred types.
import { quote, RowError } from '../errors.ts';
import { murmur3Bytes, murmur3Long } from '../math/murmur3.ts';
import { type Batch, columnOf } from '../table/batch.ts';
import { type Column, firstNull, int32Halves } from '../table/columns.ts';
import { asDictionaryColumn } from '../table/dictionary.ts';
import { shortestForFloat } from '../table/labels.ts';
import { NumberForm, NumberParser, parseLong } from '../table/parse-number.ts';
import { parseTimestamp } from '../table/parse-time.ts';
import type { Field } from '../table/schema.ts';
import { decodeUtf8 } from '../table/text.ts';

// These hashes decide users' test sets. Changing any of them would move rows between parts.
const [TEXT_SEED, DOUBLE_SEED, WHOLE_SEED, TIME_SEED, BOOLEAN_SEED] = [1, 2, 3, 4, 5];
const MICROS_PER_DAY = 86_400_000_000n;
const DIGIT_ZERO = 48;

const parser = new NumberParser();
const double = new Float64Array(1);
const doubleHalves = int32Halves(double);
const long = new BigInt64Array(1);
const longHalves = int32Halves(long);

function hashLong(value: bigint, seed: number): number {
  long[0] = value;
  return murmur3Long(longHalves[0], longHalves[1], seed);
}

/** A whole number has one hash, whether it is an int, a long or a double. */
function hashNumber(value: number): number {
  if (Number.isSafeInteger(value)) return murmur3Long(value | 0, Math.floor(value / 2 ** 32), WHOLE_SEED);
  double[0] = Number.isNaN(value) ? Number.NaN : value;
  return murmur3Long(doubleHalves[0], doubleHalves[1], DOUBLE_SEED);
}

/** One word in a new row makes a column text, so text that spells a number or a time is hashed as that. */
function hashText(bytes: Uint8Array, start: number, end: number): number {
  const form = start < end ? parser.parse(bytes, start, end) : NumberForm.None;
  const isCode = form !== NumberForm.Decimal && bytes[start] === DIGIT_ZERO && end - start > 1;
  if (!isCode && (form === NumberForm.Integer || form === NumberForm.Decimal)) return hashNumber(parser.value);
  const whole = !isCode && form === NumberForm.LongInteger ? parseLong(bytes, start, end) : undefined;
  if (whole !== undefined) return hashLong(whole, WHOLE_SEED);
  const micros = parseTimestamp(bytes, start, end);
  if (micros !== undefined) return hashLong(micros, TIME_SEED);
  const word = end - start === 4 || end - start === 5 ? decodeUtf8(bytes, start, end).toLowerCase() : '';
  if (word === 'true' || word === 'false') return murmur3Long(Number(word === 'true'), 0, BOOLEAN_SEED);
  return murmur3Bytes(bytes, start, end, TEXT_SEED);
}

function valueHasher(column: Column, { type }: Field): (row: number) => number {
  if (column.kind === 'long') {
    const halves = int32Halves(column.values);
    const seed = type === 'timestamp' ? TIME_SEED : WHOLE_SEED;
    return (row) => murmur3Long(halves[2 * row], halves[2 * row + 1], seed);
  }
  if (column.kind === 'number') {
    const { values } = column;
    if (type === 'date') return (row) => hashLong(BigInt(values[row]) * MICROS_PER_DAY, TIME_SEED);
    if (type === 'boolean') return (row) => murmur3Long(values[row], 0, BOOLEAN_SEED);
    return (row) => hashNumber(type === 'float' ? shortestForFloat(values[row]) : values[row]);
  }
  const { codes, dictionary } = asDictionaryColumn(column);
  const hashes = dictionary.starts.map((start, code) => hashText(dictionary.bytes, start, dictionary.ends[code]));
  return (row) => hashes[codes[row]];
}

/** The order of the key's columns does not matter. */
export function hashKeys(batch: Batch, keys: readonly Field[], seed: bigint): Float64Array {
  const hashes = new Int32Array(batch.length).fill(hashLong(seed, 0));
  for (const field of keys.toSorted((a, b) => (a.name.toLowerCase() < b.name.toLowerCase() ? -1 : 1))) {
    const column = columnOf(batch, field.name);
    if (firstNull(column) >= 0) {
      const hint = 'fill or drop such rows first, as a row with no key belongs to no group';
      throw new RowError(firstNull(column), `the key ${quote(field.name)} is null`, hint);
    }
    const hashAt = valueHasher(column, field);
    for (let row = 0; row < hashes.length; row++) hashes[row] = murmur3Long(hashAt(row), hashes[row], 0);
  }
  const fractions = new Float64Array(batch.length);
  for (let row = 0; row < hashes.length; row++) fractions[row] = (hashes[row] >>> 0) / 2 ** 32;
  return fractions;
}
