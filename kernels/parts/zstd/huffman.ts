// The Huffman coding of zstd's literals (RFC 8878, section 4.2).
import { endPosition, highestBits, peek, startPosition } from './bits';
import { accuracyLog, NEXT_STATES, readTable, STATE_BITS, SYMBOL } from './fse';
import { HUFFMAN_BITS, LONGEST_CODE, STATE_BYTES } from './layout';

const MAX_WEIGHTS: usize = 255;
const MAX_WEIGHT_LOG: u32 = 6;
/** From this on, a table's first byte counts weights of four bits each. Below, it counts their compressed bytes. */
const DIRECT_WEIGHTS: usize = 128;

const SYMBOLS: usize = 1 << HUFFMAN_BITS;
const JUMP_TABLE_BYTES: usize = 6;
/** How many of a word's bits may be read, with one to spare that counts them. */
const BITS_PER_WORD: u32 = 56;

const weights = memory.data(272);
/** By weight: where its next symbol's entries start. */
const nextEntries = memory.data(64, 4);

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

/** Sets a power of two of bytes. */
function fillEntries(start: usize, count: u32, value: u32): void {
  const word = u64(value) * (u64.MAX_VALUE / 255);
  if (count >= 8) for (let at = start; at < start + count; at += 8) store<u64>(at, word);
  else if (count === 4) store<u32>(start, u32(word));
  else for (let at = start; at < start + count; at++) store<u8>(at, value);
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

  const spareBits = HUFFMAN_BITS - longest;
  memory.fill(nextEntries, 0, 64);
  for (let symbol: usize = 0; symbol <= count; symbol++) {
    const weight = u32(load<u8>(weights + symbol));
    const after = nextEntries + 4 * (weight + 1);
    if (weight > 0) store<u32>(after, load<u32>(after) + (1 << (weight - 1 + spareBits)));
  }
  for (let at = nextEntries + 4; at < nextEntries + 64; at += 4) store<u32>(at, load<u32>(at) + load<u32>(at - 4));
  for (let symbol: usize = 0; symbol <= count; symbol++) {
    const weight = u32(load<u8>(weights + symbol));
    if (weight === 0) continue;
    const first = load<u32>(nextEntries + 4 * weight);
    const entries: u32 = 1 << (weight - 1 + spareBits);
    inline.always(fillEntries(table + first, entries, longest + 1 - weight));
    inline.always(fillEntries(table + SYMBOLS + first, entries, u32(symbol)));
    store<u32>(nextEntries + 4 * weight, first + entries);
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

/** Returns the word without the symbol's code. */
function decodeSymbol(word: u64, table: usize, out: usize): u64 {
  const entry = table + usize(word >> (64 - HUFFMAN_BITS));
  const rest = word << load<u8>(entry);
  store<u8>(out, load<u8>(entry, SYMBOLS));
  return rest;
}

/** The set bit moves up with each shift, so the trailing zeros count the bits that were read. */
function markedWord(position: u64): u64 {
  return inline.always(peek(position)) | 1;
}

/** Returns whether the stream that begins at `start` ends with the last symbol. */
function decodeRest(start: usize, from: u64, table: usize, outStart: usize, outEnd: usize): bool {
  let position = from;
  for (let out = outStart; out < outEnd; out++) position -= ctz(decodeSymbol(markedWord(position), table, out));
  return position === endPosition(start);
}

export function decodeOneStream(start: usize, end: usize, table: usize, out: usize, count: usize): bool {
  return decodeRest(start, startPosition(start, end), table, out, out + count);
}

/**
 * Each stream has a quarter of the symbols. A symbol waits for the one before it, so the streams take turns, and the
 * processor works on all at once. A stream that is not valid is read on into the 64 KB before it.
 */
export function decodeFourStreams(start: usize, end: usize, table: usize, outStart: usize, count: usize): bool {
  const quarter = (count + 3) >> 2;
  const start0 = start + JUMP_TABLE_BYTES;
  const start1 = start0 + load<u16>(start);
  const start2 = start1 + load<u16>(start, 2);
  const start3 = start2 + load<u16>(start, 4);
  if (quarter * 3 > count || start3 > end) return false;
  let position0 = startPosition(start0, start1);
  let position1 = startPosition(start1, start2);
  let position2 = startPosition(start2, start3);
  let position3 = startPosition(start3, end);
  const symbolsPerWord = usize(BITS_PER_WORD / load<u32>(table, LONGEST_CODE));
  let out = outStart;
  for (let words = (count - quarter * 3) / symbolsPerWord; words > 0; words--) {
    let word0 = inline.always(markedWord(position0));
    let word1 = inline.always(markedWord(position1));
    let word2 = inline.always(markedWord(position2));
    let word3 = inline.always(markedWord(position3));
    const outEnd = out + symbolsPerWord;
    do {
      word0 = inline.always(decodeSymbol(word0, table, out));
      word1 = inline.always(decodeSymbol(word1, table, out + quarter));
      word2 = inline.always(decodeSymbol(word2, table, out + quarter * 2));
      word3 = inline.always(decodeSymbol(word3, table, out + quarter * 3));
    } while (++out < outEnd);
    position0 -= ctz(word0);
    position1 -= ctz(word1);
    position2 -= ctz(word2);
    position3 -= ctz(word3);
  }
  return (
    decodeRest(start0, position0, table, out, outStart + quarter) &&
    decodeRest(start1, position1, table, out + quarter, outStart + quarter * 2) &&
    decodeRest(start2, position2, table, out + quarter * 2, outStart + quarter * 3) &&
    decodeRest(start3, position3, table, out + quarter * 3, outStart + count)
  );
}
