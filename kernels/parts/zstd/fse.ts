// Decoding tables of Finite State Entropy (RFC 8878, section 4.1).
import { STATE_BYTES } from './layout';

/** A state has the first of the states that can follow it, how many bits choose among those, and its symbol. */
export const NEXT_STATES = 0;
export const STATE_BITS = 2;
export const SYMBOL = 3;

/** The probability of a symbol that is rarer than one state, and still gets one. */
const LESS_THAN_ONE = -1;
const MIN_ACCURACY_LOG: u32 = 5;
const MAX_SYMBOLS = 64;

const probabilities = memory.data(2 * MAX_SYMBOLS, 2);
const statesSoFar = memory.data(2 * MAX_SYMBOLS, 2);

/** Of the table that was built last. It has 2 to this power states. */
export let accuracyLog: u32 = 0;

/** `distribution` has a 16-bit probability for each symbol, and those must add up to 2 to the power `log`. */
export function buildTable(distribution: usize, symbolCount: usize, log: u32, table: usize): void {
  const size: usize = 1 << log;
  let spreadEnd = size;
  for (let symbol: usize = 0; symbol < symbolCount; symbol++) {
    const probability = load<i16>(distribution + 2 * symbol);
    if (probability === LESS_THAN_ONE) store<u8>(table + STATE_BYTES * --spreadEnd, symbol, SYMBOL);
    store<u16>(statesSoFar + 2 * symbol, abs(probability));
  }
  const step = (size >> 1) + (size >> 3) + 3;
  let state: usize = 0;
  for (let symbol: usize = 0; symbol < symbolCount; symbol++) {
    for (let left = i32(load<i16>(distribution + 2 * symbol)); left > 0; left--) {
      store<u8>(table + STATE_BYTES * state, symbol, SYMBOL);
      do state = (state + step) & (size - 1);
      while (state >= spreadEnd);
    }
  }
  for (let at = table; at < table + STATE_BYTES * size; at += STATE_BYTES) {
    const counter = statesSoFar + 2 * usize(load<u8>(at, SYMBOL));
    const count = u32(load<u16>(counter));
    store<u16>(counter, count + 1);
    const bits = log - (31 - clz(count));
    store<u8>(at, bits, STATE_BITS);
    store<u16>(at, (count << bits) - u32(size), NEXT_STATES);
  }
  accuracyLog = log;
}

/** A table of one state, which reads no bits. */
export function buildConstantTable(symbol: u32, table: usize): void {
  store<u32>(table, 0);
  store<u8>(table, symbol, SYMBOL);
  accuracyLog = 0;
}

/** Unlike a stream, the description of a table is read from its first bit on. */
function bitsAt(start: usize, position: usize): u32 {
  return load<u32>(start + (position >> 3)) >> u32(position & 7);
}

/** Builds the table that the bytes from `start` on describe. Returns where they end, or 0 if they are not valid. */
export function readTable(start: usize, end: usize, maxSymbols: usize, maxLog: u32, table: usize): usize {
  const log = MIN_ACCURACY_LOG + (load<u8>(start) & 15);
  if (start >= end || log > maxLog) return 0;
  memory.fill(probabilities, 0, 2 * MAX_SYMBOLS);
  let position: usize = 4;
  let symbol: usize = 0;
  for (let statesLeft: u32 = 1 << log; statesLeft > 0; ) {
    if (symbol >= maxSymbols) return 0;
    // A value is at most `statesLeft + 1`. The codes that this leaves spare make the smallest values a bit shorter.
    const width: u32 = 32 - clz(statesLeft + 1);
    const shortValues: u32 = (1 << width) - 1 - (statesLeft + 1);
    const highBit: u32 = 1 << (width - 1);
    let value = bitsAt(start, position) & (highBit - 1);
    const isShort = value < shortValues;
    if (!isShort && (bitsAt(start, position) & highBit) !== 0) value += highBit - shortValues;
    position += width - u32(isShort);
    const probability = i32(value) - 1;
    store<i16>(probabilities + 2 * symbol++, probability);
    statesLeft -= abs(probability);
    // After a probability of 0, each two bits count more such symbols.
    for (let goesOn = probability === 0; goesOn && symbol < maxSymbols; position += 2) {
      const zeros = bitsAt(start, position) & 3;
      symbol += zeros;
      goesOn = zeros === 3;
    }
  }
  const next = start + ((position + 7) >> 3);
  if (next > end) return 0;
  buildTable(probabilities, symbol, log, table);
  return next;
}
