// Finds the bucket of each value among ascending splits.
import { lastNotAbove } from './parts/binary-search';
import { twoMarks } from './parts/doubles';

/** Up to here, comparing with every split takes less time than a binary search. */
const MAX_COUNTED_SPLITS: usize = 32;

/** For each of two values, how many of the splits from `first` up to `end` are not above it. */
function countSplits(two: v128, first: usize, end: usize): v128 {
  let counts = i64x2.splat(0);
  for (let at = first; at < end; at += 8) counts = i64x2.sub(counts, f64x2.le(v128.load64_splat(at), two));
  return counts;
}

/**
 * Writes the index of the last split that is not above each value, and 0 for a null. Returns false at a value that
 * needs more care: NaN, -0, or one that is not from the first split up to the last. `nulls` may be 0.
 */
export function findBuckets(values: usize, nulls: usize, count: usize, splits: usize, length: usize, out: usize): bool {
  const lastSplit = splits + 8 * (length - 1);
  const firsts = v128.load64_splat(splits);
  const lasts = v128.load64_splat(lastSplit);
  const negativeZeros = i64x2.splat(i64.MIN_VALUE);
  for (let row: usize = 0; row < count; row += 2) {
    const two = v128.load(values + 8 * row);
    const isNull = nulls === 0 ? i64x2.splat(0) : inline.always(twoMarks(nulls + row));
    const isInside = v128.andnot(v128.and(f64x2.ge(two, firsts), f64x2.lt(two, lasts)), i64x2.eq(two, negativeZeros));
    const pastEnd = i32(row + 1 === count) << 1;
    if ((i64x2.bitmask(v128.or(isInside, isNull)) | pastEnd) !== 3) return false;
    let buckets: v128;
    if (length <= MAX_COUNTED_SPLITS) {
      buckets = inline.always(countSplits(two, splits + 8, lastSplit));
    } else {
      const first = inline.always(lastNotAbove(f64x2.extract_lane(two, 0), splits, length - 1));
      const second = inline.always(lastNotAbove(f64x2.extract_lane(two, 1), splits, length - 1));
      buckets = i64x2(i64(first), i64(second));
    }
    const kept = v128.andnot(buckets, isNull);
    v128.store(out + 8 * row, f64x2.convert_low_i32x4_s(v128.shuffle<i32>(kept, kept, 0, 2, 0, 2)));
  }
  return true;
}
