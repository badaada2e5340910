// Decodes Parquet's RLE/bit-packed hybrid encoding, which holds levels and dictionary codes, and scans the levels.

const TRUNCATED: i64 = -1;

function readRleBitPackedHybrid<Out>(start: usize, end: usize, width: u32, out: usize, count: usize): i64 {
  const mask = ((<u64>1) << width) - 1;
  const outEnd = out + count * sizeof<Out>();
  let highest: u32 = 0;
  let at = start;
  let to = out;
  while (to < outEnd) {
    let header: u32 = 0;
    for (let shift = 0, byte = 128; byte >= 128; shift += 7) {
      if (at >= end) return TRUNCATED;
      byte = load<u8>(at++);
      header |= (byte & 127) << shift;
    }
    const isPacked = (header & 1) === 1;
    const runLength = <u64>(header >> 1) * (isPacked ? 8 : 1);
    const wanted = <usize>min(runLength, <u64>((outEnd - to) / sizeof<Out>()));
    const runEnd = to + wanted * sizeof<Out>();
    const byteCount = ((isPacked ? <u64>wanted : 1) * width + 7) >> 3;
    if (byteCount > <u64>(end - at)) return TRUNCATED;
    if (isPacked) {
      for (let bit: u64 = 0; to < runEnd; to += sizeof<Out>(), bit += width) {
        const value = <u32>((load<u64>(at + <usize>(bit >> 3)) >> (bit & 7)) & mask);
        highest = max(highest, value);
        store<Out>(to, <Out>value);
      }
    } else {
      const value = <u32>(load<u64>(at) & mask);
      if (wanted > 0) highest = max(highest, value);
      if (sizeof<Out>() === 1) memory.fill(to, <u8>value, wanted);
      else for (let next = to; next < runEnd; next += sizeof<Out>()) store<Out>(next, <Out>value);
      to = runEnd;
    }
    at += <usize>byteCount;
  }
  return highest;
}

/** Writes `count` bytes to `out`. Returns the highest, or -1 if the runs end first. It loads 8 bytes past `end`. */
export function readLevels(start: usize, end: usize, width: u32, out: usize, count: usize): f64 {
  return <f64>readRleBitPackedHybrid<u8>(start, end, width, out, count);
}

/** As `readLevels`, for 32-bit values. */
export function readCodes(start: usize, end: usize, width: u32, out: usize, count: usize): f64 {
  return <f64>readRleBitPackedHybrid<u32>(start, end, width, out, count);
}

/** A bit for each of the 16 entries from `at` on that comes before `count`. */
function presentBits(at: usize, count: usize): i32 {
  return (1 << (<i32>min(<usize>16, count - at))) - 1;
}

/** A bit for each of 16 levels that is at most `highest`. */
function atMost(levels: usize, highest: u32): i32 {
  return i8x16.bitmask(i8x16.le_u(v128.load(levels), i8x16.splat(<i8>highest)));
}

function atLeast(levels: usize, lowest: u32): i32 {
  return i8x16.bitmask(i8x16.ge_u(v128.load(levels), i8x16.splat(<i8>lowest)));
}

export function countLevel(levels: usize, count: usize, level: u32): usize {
  let found: usize = 0;
  for (let at: usize = 0; at < count; at += 16) {
    const equal = i8x16.bitmask(i8x16.eq(v128.load(levels + at), i8x16.splat(<i8>level)));
    found += popcnt(equal & presentBits(at, count));
  }
  return found;
}

/**
 * Writes the number of items before each list, and after the last, and returns the number of lists. It stops once that
 * is over `maxLists`. The levels are those of the list's node, and `itemLevel` is the slot level of its item.
 */
export function listOffsets(
  repetition: usize,
  definition: usize,
  count: usize,
  repetitionLevel: u32,
  slotLevel: u32,
  itemLevel: u32,
  offsets: usize,
  maxLists: usize,
): usize {
  let lists: usize = 0;
  let items = 0;
  for (let at: usize = 0; at < count; at += 16) {
    const present = presentBits(at, count);
    const itemBits = present & atMost(repetition + at, repetitionLevel + 1) & atLeast(definition + at, itemLevel);
    let starts = present & atMost(repetition + at, repetitionLevel) & atLeast(definition + at, slotLevel);
    for (; starts !== 0; starts &= starts - 1) {
      if (lists === maxLists) return lists + 1;
      store<i32>(offsets + 4 * lists++, items + popcnt(itemBits & ((starts & -starts) - 1)));
    }
    items += popcnt(itemBits);
  }
  store<i32>(offsets + 4 * lists, items);
  return lists;
}
