// Doubles as 64-bit keys of the same order, and a radix sort of those.

const SIGN: u64 = (<u64>1) << 63;
const MAX_INSERTION_SORT_LENGTH: usize = 40;
const MAX_DIGIT_BITS: u32 = 12;

function insertionSort(start: usize, end: usize): void {
  for (let next = start + 8; next < end; next += 8) {
    const key = load<u64>(next);
    let at = next;
    for (; at > start && load<u64>(at - 8) > key; at -= 8) store<u64>(at, load<u64>(at - 8));
    store<u64>(at, key);
  }
}

/** Turns the counts of `digits` digits into the address at which each digit's keys start. */
function countsToAddresses(counts: usize, digits: usize, start: usize): void {
  let address = start;
  for (let at = counts; at < counts + 4 * digits; at += 4) {
    const count = load<usize>(at);
    store<usize>(at, address);
    address += 8 * count;
  }
}

function scatter(start: usize, end: usize, lowest: u64, shift: u64, mask: usize, addresses: usize): void {
  for (let at = start; at < end; at += 8) {
    const key = load<u64>(at);
    const cursor = addresses + 4 * (<usize>((key - lowest) >> shift) & mask);
    const to = load<usize>(cursor);
    store<u64>(to, key);
    store<usize>(cursor, to + 8);
  }
}

/**
 * Sorts by the two leading digits of the keys' range, and then sorts each run of keys that agree in those. `scratch` is
 * as long as the keys, and `counts` has 32,768 bytes.
 */
export function sortKeys(start: usize, end: usize, scratch: usize, counts: usize): void {
  let lowest = u64.MAX_VALUE;
  let highest: u64 = 0;
  for (let at = start; at < end; at += 8) {
    lowest = min(lowest, load<u64>(at));
    highest = max(highest, load<u64>(at));
  }
  if (lowest === highest) return;
  const bits = min(MAX_DIGIT_BITS, 32 - clz(<u32>(end - start) >> 3));
  const digits = (<usize>1) << bits;
  const shift = <u64>max(0, 64 - <i32>clz(highest - lowest) - 2 * <i32>bits);
  const highCounts = counts + 4 * digits;
  memory.fill(counts, 0, 8 * digits);
  for (let at = start; at < end; at += 8) {
    const prefix = <usize>((load<u64>(at) - lowest) >> shift);
    const low = counts + 4 * (prefix & (digits - 1));
    const high = highCounts + 4 * (prefix >> bits);
    store<u32>(low, load<u32>(low) + 1);
    store<u32>(high, load<u32>(high) + 1);
  }
  countsToAddresses(counts, digits, scratch);
  countsToAddresses(highCounts, digits, start);
  scatter(start, end, lowest, shift, digits - 1, counts);
  scatter(scratch, scratch + end - start, lowest, shift + bits, digits - 1, highCounts);
  if (shift === 0) return;

  // A run that is too long for insertion sort spans one of these steps.
  const step = MAX_INSERTION_SORT_LENGTH * 4;
  for (let at = start; at + step < end; at += step) {
    const prefix = (load<u64>(at) - lowest) >> shift;
    if ((load<u64>(at + step) - lowest) >> shift !== prefix) continue;
    let runStart = at;
    let runEnd = at + step;
    while (runStart > start && (load<u64>(runStart - 8) - lowest) >> shift === prefix) runStart -= 8;
    while (runEnd < end && (load<u64>(runEnd) - lowest) >> shift === prefix) runEnd += 8;
    sortKeys(runStart, runEnd, scratch, counts);
    at = runEnd - step;
  }
  insertionSort(start, end);
}

/** With the sign flipped, and all other bits too for a negative number, doubles sort as unsigned integers. */
export function keyOf(bits: u64): u64 {
  return bits ^ (<u64>(<i64>bits >> 63) | SIGN);
}

export function bitsOf(key: u64): u64 {
  return key ^ (<u64>(<i64>~key >> 63) | SIGN);
}
