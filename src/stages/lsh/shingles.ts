// Turns tokens into sets of shingles (token n-grams), each hashed to 53 bits. With only the 31 bits of a vector's slot,
// collisions would make some hundreds among a million short texts look like duplicates.
import { murmur3Bytes } from '../../math/murmur3.ts';
import type { ListColumn, VectorColumn } from '../../table/columns.ts';
import { asText } from '../../table/text.ts';
import { sparseVectors } from '../../table/vectors.ts';

export const SHINGLE_SLOTS = 2 ** 30;
const NUMBERS_PER_SLOT = 2 ** 23;

/** For each token, the hash of the run of `length` tokens that starts there. */
function hashRuns(tokens: ListColumn, length: number, seed: number): Int32Array {
  const { bytes, starts, ends } = asText(tokens.items);
  const hashes = new Int32Array(starts.length);
  for (let at = 0; at < hashes.length; at++) hashes[at] = murmur3Bytes(bytes, starts[at], ends[at], seed);
  for (let first = 0; first + length <= hashes.length; first++) {
    let hash = seed;
    for (let at = first; at < first + length; at++) {
      hash = Math.imul(hash ^ hashes[at], 0x85ebca6b);
      hash ^= hash >>> 15;
    }
    hashes[first] = hash;
  }
  return hashes;
}

/** A row's values are its shingles' hashes, ascending. Their slots are their high bits, so a slot may repeat. */
export function shinglesOf(tokens: ListColumn, length: number): VectorColumn {
  const highs = hashRuns(tokens, length, 1);
  const lows = hashRuns(tokens, length, 2);
  const offsets = new Int32Array(tokens.length + 1);
  const numbers = new Float64Array(highs.length);
  const slots = new Int32Array(highs.length);
  let count = 0;
  for (let row = 0; row < tokens.length; row++) {
    const start = count;
    let end = start;
    for (let first = tokens.offsets[row]; first + length <= tokens.offsets[row + 1]; first++) {
      numbers[end++] = (highs[first] >>> 2) * NUMBERS_PER_SLOT + (lows[first] >>> 9);
    }
    numbers.subarray(start, end).sort();
    for (let at = start; at < end; at++) {
      if (count > start && numbers[at] === numbers[count - 1]) continue;
      slots[count] = Math.floor(numbers[at] / NUMBERS_PER_SLOT);
      numbers[count++] = numbers[at];
    }
    offsets[row + 1] = count;
  }
  return sparseVectors(SHINGLE_SLOTS, offsets, slots, numbers);
}
