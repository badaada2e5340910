// Adds rows to the running aggregates of their groups. `states` lists the address of each row's state, less `offset`.
import { isAbove } from './parts/doubles';

// Every kind of state has a count. The value is a sum, an extreme, or the mean that goes with the squared deviations.
const VALUE = 8;
const SQUARES = 16;

/** Takes what is loaded only to have it in the cache, so that the loads are not optimised away. */
const FETCHED = memory.data(8);

/** Turns ids into addresses, and loads those. In so short a loop the processor waits for many cache misses at once. */
export function locate(ids: usize, rows: usize, first: usize, groupBytes: usize): void {
  let bits: u32 = 0;
  for (let at = ids; at < ids + 4 * rows; at += 4) {
    const state = first + groupBytes * load<usize>(at);
    store<usize>(at, state);
    bits ^= load<u32>(state) ^ load<u32>(state + groupBytes - 4);
  }
  store<u32>(FETCHED, bits);
}

function isSkipped(skipped: usize, row: usize): bool {
  return skipped !== 0 && load<u8>(skipped + row) === 1;
}

/** Returns the new count. */
function count(state: usize): f64 {
  const total = load<f64>(state) + 1;
  store<f64>(state, total);
  return total;
}

export function addCounts(states: usize, offset: usize, skipped: usize, rows: usize): void {
  for (let row: usize = 0; row < rows; row++) {
    if (!inline.always(isSkipped(skipped, row))) inline.always(count(load<usize>(states + 4 * row) + offset));
  }
}

export function addSums(states: usize, offset: usize, values: usize, skipped: usize, rows: usize): void {
  for (let row: usize = 0; row < rows; row++) {
    if (inline.always(isSkipped(skipped, row))) continue;
    const state = load<usize>(states + 4 * row) + offset;
    inline.always(count(state));
    store<f64>(state, load<f64>(state, VALUE) + load<f64>(values + 8 * row), VALUE);
  }
}

/** Of equal values the first is kept. */
export function addExtremes(
  states: usize,
  offset: usize,
  values: usize,
  skipped: usize,
  rows: usize,
  isMax: bool,
): void {
  for (let row: usize = 0; row < rows; row++) {
    if (inline.always(isSkipped(skipped, row))) continue;
    const state = load<usize>(states + 4 * row) + offset;
    const value = load<f64>(values + 8 * row);
    const best = load<f64>(state, VALUE);
    const isBetter = isMax ? inline.always(isAbove(value, best)) : inline.always(isAbove(best, value));
    const isFirst = inline.always(count(state)) === 1;
    // Whether a value is a new extreme is hard to predict, so there is no branch on it.
    const mask = -(u64(isBetter) | u64(isFirst));
    store<u64>(state, (reinterpret<u64>(value) & mask) | (reinterpret<u64>(best) & ~mask), VALUE);
  }
}

/** Welford's update, in Spark's form or in DuckDB's, which round differently. */
export function addMoments(
  states: usize,
  offset: usize,
  values: usize,
  skipped: usize,
  rows: usize,
  asSpark: bool,
): void {
  for (let row: usize = 0; row < rows; row++) {
    if (inline.always(isSkipped(skipped, row))) continue;
    const state = load<usize>(states + 4 * row) + offset;
    const value = load<f64>(values + 8 * row);
    const deviation = value - load<f64>(state, VALUE);
    const step = deviation / inline.always(count(state));
    const mean = load<f64>(state, VALUE) + step;
    store<f64>(state, mean, VALUE);
    store<f64>(state, load<f64>(state, SQUARES) + deviation * (asSpark ? deviation - step : value - mean), SQUARES);
  }
}

/** Writes one number of each of some consecutive groups. */
export function readNumbers(first: usize, groupBytes: usize, groups: usize, out: usize): void {
  for (let group: usize = 0; group < groups; group++)
    store<u64>(out + 8 * group, load<u64>(first + groupBytes * group));
}
