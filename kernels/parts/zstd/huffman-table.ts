// Reads the Huffman table of zstd's literals (RFC 8878, section 4.2.1).
import { endPosition, highestBits, peek, startPosition } from './bits';
import { accuracyLog, NEXT_STATES, readTable, STATE_BITS, SYMBOL } from './fse';
import { HUFFMAN_BITS, LONGEST_CODE, STATE_BYTES, SYMBOLS } from './layout';

const MAX_WEIGHTS: usize = 255;
const MAX_WEIGHT_LOG: u32 = 6;
/** From this on, a table's first byte counts weights of four bits each. Below, it counts their compressed bytes. */
const DIRECT_WEIGHTS: usize = 128;

const weights = memory.data(272);
const sortedSymbols = memory.data(256);
/** A word for each weight of four bits, and one more. */
const GROUP_BYTES = 68;
const groupEnds = memory.data(GROUP_BYTES, 4);

/** Two states take turns over one stream. Returns how many weights there are, or 0 if they are not valid. */
function decodeWeights(start: usize, end: usize, fseTable: usize): usize {
  const stream = readTable(start, end, HUFFMAN_BITS + 1, MAX_WEIGHT_LOG, fseTable);
  if (stream === 0) return 0;
  let position = startPosition(stream, end);
  let state = fseTable + STATE_BYTES * highestBits(peek(position), accuracyLog);
  let otherState = fseTable + STATE_BYTES * highestBits(peek(position - accuracyLog), accuracyLog);
  position -= 2 * accuracyLog;
  let count: usize = 0;
  for (; position >= endPosition(stream); count++) {
    if (count + 2 > MAX_WEIGHTS) return 0;
    store<u8>(weights + count, load<u8>(state, SYMBOL));
    const bits = u32(load<u8>(state, STATE_BITS));
    const next = load<u16>(state, NEXT_STATES) + highestBits(peek(position), bits);
    position -= bits;
    state = otherState;
    otherState = fseTable + STATE_BYTES * next;
  }
  store<u8>(weights + count, load<u8>(state, SYMBOL));
  return count === 0 ? 0 : count + 1;
}

/** Sets `count` bytes, and up to 15 after them, which a later call must set. */
function fillEntries(start: usize, count: usize, value: u8): void {
  const bytes = i8x16.splat(value);
  v128.store(start, bytes);
  for (let at = start + 16; at < start + count; at += 16) v128.store(at, bytes);
}

/** A counting sort, after which `groupEnds` has where each weight's symbols end. */
function sortByWeight(symbolCount: usize): void {
  memory.fill(groupEnds, 0, GROUP_BYTES);
  for (let symbol: usize = 0; symbol < symbolCount; symbol++) {
    const above = groupEnds + 4 * (load<u8>(weights + symbol) + 1);
    store<u32>(above, load<u32>(above) + 1);
  }
  for (let at = groupEnds + 4; at < groupEnds + GROUP_BYTES; at += 4) store<u32>(at, load<u32>(at) + load<u32>(at - 4));
  for (let symbol: usize = 0; symbol < symbolCount; symbol++) {
    const end = groupEnds + 4 * load<u8>(weights + symbol);
    store<u8>(sortedSymbols + load<u32>(end), symbol);
    store<u32>(end, load<u32>(end) + 1);
  }
}

/** For every value of the next eleven bits, the table has the length of the code, and from `SYMBOLS` on its symbol. */
function buildFromWeights(count: usize, table: usize): bool {
  let total: u32 = 0;
  for (let symbol: usize = 0; symbol < count; symbol++) total += (1 << u32(load<u8>(weights + symbol))) >> 1;
  const longest: u32 = 32 - clz(total);
  // The last symbol's weight is left out, as it is what makes the total a power of two.
  const rest: u32 = (1 << longest) - total;
  if (total === 0 || longest > HUFFMAN_BITS || popcnt(rest) !== 1) return false;
  store<u8>(weights + count, ctz(rest) + 1);

  sortByWeight(count + 1);
  let entry: usize = 0;
  for (let weight: u32 = 1; weight <= longest; weight++) {
    const codeLength = longest + 1 - weight;
    const entriesEach = usize(1) << (HUFFMAN_BITS - codeLength);
    const first = load<usize>(groupEnds + 4 * (weight - 1));
    const end = load<usize>(groupEnds + 4 * weight);
    fillEntries(table + entry, (end - first) * entriesEach, u8(codeLength));
    for (let at = first; at < end; at++, entry += entriesEach) {
      inline.always(fillEntries(table + SYMBOLS + entry, entriesEach, load<u8>(sortedSymbols + at)));
    }
  }
  store<u32>(table, longest, LONGEST_CODE);
  return true;
}

/** Builds the table that the bytes from `start` on describe. Returns where they end, or 0 if they are not valid. */
export function readHuffmanTable(start: usize, end: usize, fseTable: usize, table: usize): usize {
  const header = usize(load<u8>(start));
  const isDirect = header >= DIRECT_WEIGHTS;
  let count = header - (DIRECT_WEIGHTS - 1);
  const next = start + 1 + (isDirect ? (count + 1) >> 1 : header);
  if (next > end) return 0;
  if (isDirect) {
    for (let symbol: usize = 0; symbol < count; symbol++) {
      const pair = load<u8>(start + 1 + (symbol >> 1));
      store<u8>(weights + symbol, (symbol & 1) === 0 ? pair >> 4 : pair & 15);
    }
  } else {
    count = decodeWeights(start + 1, next, fseTable);
  }
  return buildFromWeights(count, table) ? next : 0;
}
