// Exact ranks among more numbers than fit in memory, by radix selection over blocks of doubles.
import { int32Halves } from '../table/columns.ts';

/** Can be iterated many times. NaN stands for a missing value, and is not counted. */
export type Blocks = () => Iterable<Float64Array>;

export interface OrderStatistic {
  readonly value: number;
  /** How many numbers are smaller, and how many are equal. */
  readonly below: number;
  readonly equal: number;
}

const DIGIT_BITS = 16;
const DIGIT_VALUES = 2 ** DIGIT_BITS;
const SIGN_BIT = 1 << 31;

/** How many of the numbers whose sort key starts with the digits in `prefix` have each next digit. */
function countDigits(blocks: Blocks, prefix: readonly number[]): Float64Array {
  const counts = new Float64Array(DIGIT_VALUES);
  const level = prefix.length;
  const [first, second, third] = prefix;
  for (const values of blocks()) {
    const halves = int32Halves(values);
    for (let at = 0; at < values.length; at++) {
      if (Number.isNaN(values[at])) continue;
      // Flipping every bit of a negative double, and the sign of any other, makes the bits sort as the numbers do.
      const flip = halves[2 * at + 1] >> 31;
      const high = halves[2 * at + 1] ^ (flip | SIGN_BIT);
      const low = halves[2 * at] ^ flip;
      if (level === 0) counts[high >>> DIGIT_BITS]++;
      else if (high >>> DIGIT_BITS !== first) continue;
      else if (level === 1) counts[high & 0xffff]++;
      else if ((high & 0xffff) !== second) continue;
      else if (level === 2) counts[low >>> DIGIT_BITS]++;
      else if (low >>> DIGIT_BITS === third) counts[low & 0xffff]++;
    }
  }
  return counts;
}

function valueOfKey([first, second, third, fourth]: readonly number[]): number {
  const high = (first << DIGIT_BITS) | second;
  const flip = ~(high >> 31);
  const value = new Float64Array(1);
  int32Halves(value).set([((third << DIGIT_BITS) | fourth) ^ flip, high ^ (flip | SIGN_BIT)]);
  return value[0];
}

/** The number that has `rank`, from 0, in ascending order. The blocks must hold no -0, and more numbers than `rank`. */
export function orderStatistic(blocks: Blocks, rank: number): OrderStatistic {
  const digits: number[] = [];
  let below = 0;
  let equal = 0;
  while (digits.length < 64 / DIGIT_BITS) {
    const counts = countDigits(blocks, digits);
    let digit = 0;
    while (below + counts[digit] <= rank) below += counts[digit++];
    digits.push(digit);
    equal = counts[digit];
  }
  return { value: valueOfKey(digits), below, equal };
}
