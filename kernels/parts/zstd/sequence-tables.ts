// The three FSE tables of a zstd block's sequences (RFC 8878, section 3.1.1.3.2.1).
import { accuracyLog, buildConstantTable, buildTable, readTable, SYMBOL } from './fse';
import { LITERAL_LENGTH_TABLE, MATCH_LENGTH_TABLE, OFFSET_TABLE, STATE_BYTES, TABLE_LOG } from './layout';

/** In place of its symbol, a state has how many extra bits to read, and the baseline to add those to. */
export const EXTRA_BITS = SYMBOL;
export const BASELINE = 4;

const PREDEFINED: u32 = 0;
const RLE: u32 = 1;
const DESCRIBED: u32 = 2;

const LITERAL_LENGTH_CODES: usize = 36;
const MATCH_LENGTH_CODES: usize = 53;
const OFFSET_CODES: usize = 32;
const PREDEFINED_OFFSET_CODES: usize = 29;
const MIN_MATCH: u32 = 3;

const LITERAL_LENGTH_DISTRIBUTION = memory.data<i16>([
  4, 3, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 1, 1, 1, 2, 2, 2, 2, 2, 2, 2, 2, 2, 3, 2, 1, 1, 1, 1, 1, -1, -1, -1, -1,
]);
const MATCH_LENGTH_DISTRIBUTION = memory.data<i16>([
  1, 4, 3, 2, 2, 2, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
  1, 1, 1, 1, 1, 1, 1, -1, -1, -1, -1, -1, -1, -1,
]);
const OFFSET_DISTRIBUTION = memory.data<i16>([
  1, 1, 1, 1, 1, 1, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, -1, -1, -1, -1, -1,
]);

const LITERAL_LENGTH_BITS = memory.data<u8>([
  0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 3, 3, 4, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16,
]);
const MATCH_LENGTH_BITS = memory.data<u8>([
  0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 3,
  3, 4, 4, 5, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16,
]);
const OFFSET_BITS = memory.data<u8>([
  0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31,
]);

const baselines = memory.data(4 * 64, 4);

/** Each code stands for the values that follow those of the code before it. */
function replaceSymbols(table: usize, extraBits: usize, codeCount: usize, leastValue: u32): void {
  let baseline = leastValue;
  for (let code: usize = 0; code < codeCount; code++) {
    store<u32>(baselines + 4 * code, baseline);
    baseline += 1 << u32(load<u8>(extraBits + code));
  }
  for (let state = table; state < table + (STATE_BYTES << accuracyLog); state += STATE_BYTES) {
    const code = usize(load<u8>(state, SYMBOL));
    store<u8>(state, load<u8>(extraBits + code), EXTRA_BITS);
    store<u32>(state, load<u32>(baselines + 4 * code), BASELINE);
  }
  store<u32>(table, accuracyLog, TABLE_LOG);
}

/** `kind` is the table's offset in the decoder. Returns where its description ends, or 0 if that is not valid. */
function readSequenceTable(decoder: usize, kind: usize, mode: u32, start: usize, end: usize): usize {
  const table = decoder + kind;
  const isOffsets = kind === OFFSET_TABLE;
  const isMatchLengths = kind === MATCH_LENGTH_TABLE;
  const lengthCodes = isMatchLengths ? MATCH_LENGTH_CODES : LITERAL_LENGTH_CODES;
  const codeCount = isOffsets ? OFFSET_CODES : lengthCodes;
  let next = start;
  if (mode === PREDEFINED) {
    if (isOffsets) buildTable(OFFSET_DISTRIBUTION, PREDEFINED_OFFSET_CODES, 5, table);
    else buildTable(isMatchLengths ? MATCH_LENGTH_DISTRIBUTION : LITERAL_LENGTH_DISTRIBUTION, codeCount, 6, table);
  } else if (mode === RLE) {
    if (start >= end || load<u8>(start) >= codeCount) return 0;
    buildConstantTable(load<u8>(next++), table);
  } else if (mode === DESCRIBED) {
    next = readTable(start, end, codeCount, isOffsets ? 8 : 9, table);
    if (next === 0) return 0;
  } else {
    return load<i32>(table, TABLE_LOG) < 0 ? 0 : start;
  }
  if (isOffsets) replaceSymbols(table, OFFSET_BITS, codeCount, 1);
  else if (isMatchLengths) replaceSymbols(table, MATCH_LENGTH_BITS, codeCount, MIN_MATCH);
  else replaceSymbols(table, LITERAL_LENGTH_BITS, codeCount, 0);
  return next;
}

/** The byte at `start` has the tables' modes. Returns where the stream starts, or 0 if a table is not valid. */
export function readSequenceTables(decoder: usize, start: usize, end: usize): usize {
  const modes = u32(load<u8>(start));
  if (start >= end || (modes & 3) !== 0) return 0;
  let next = readSequenceTable(decoder, LITERAL_LENGTH_TABLE, modes >> 6, start + 1, end);
  if (next !== 0) next = readSequenceTable(decoder, OFFSET_TABLE, (modes >> 4) & 3, next, end);
  if (next !== 0) next = readSequenceTable(decoder, MATCH_LENGTH_TABLE, (modes >> 2) & 3, next, end);
  return next;
}
