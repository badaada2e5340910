// Numbers the distinct values of a column by their bits, for a dictionary page.

export interface ValueCodes {
  /** The distinct values, in the words that they came in. */
  readonly distinct: Int32Array;
  readonly codes: Int32Array;
}

/** A dictionary of more entries than this no longer fits the processor's cache. */
const MOST_ENTRIES = 2 ** 17;
/** If nearly all of the first so many values are new, the rest are not tried. */
const TRIAL_ENTRIES = 2 ** 13;
const FIRST_TABLE_BITS = 11;
/** Whole numbers that span no more than this are their own hash. */
const WIDEST_DIRECT_RANGE = 2 ** 20;

/** Whether there can be too many distinct values for their codes to be much shorter than the values. */
function entryLimit(valueCount: number): number {
  return Math.min(MOST_ENTRIES, valueCount >> 1);
}

function hashOf(low: number, high: number): number {
  const mixed = Math.imul(low, 0x85ebca6b) ^ high;
  return Math.imul(mixed ^ (mixed >>> 15), 0x9e3779b1);
}

/** Open addressing: each place holds a code plus one, or 0 if it is free. */
function buildTable(distinct: Int32Array, size: number, bits: number): Int32Array {
  const places = new Int32Array(1 << bits);
  for (let code = 0; code < size; code++) {
    let place = hashOf(distinct[2 * code], distinct[2 * code + 1]) >>> (32 - bits);
    while (places[place] !== 0) place = (place + 1) & (places.length - 1);
    places[place] = code + 1;
  }
  return places;
}

/** For 64-bit values, given as their halves. Nothing if a dictionary would not pay. */
export function codePairs(halves: Int32Array): ValueCodes | undefined {
  const count = halves.length >> 1;
  const limit = entryLimit(count);
  const codes = new Int32Array(count);
  const distinct = new Int32Array(2 * limit);
  let size = 0;
  let bits = FIRST_TABLE_BITS;
  let places = buildTable(distinct, size, bits);
  for (let i = 0; i < count; i++) {
    const low = halves[2 * i];
    const high = halves[2 * i + 1];
    let place = hashOf(low, high) >>> (32 - bits);
    let code = places[place] - 1;
    while (code >= 0 && (distinct[2 * code] !== low || distinct[2 * code + 1] !== high)) {
      place = (place + 1) & (places.length - 1);
      code = places[place] - 1;
    }
    if (code < 0) {
      if (size === limit || (size === TRIAL_ENTRIES && i < size * 1.02)) return undefined;
      code = size++;
      distinct[2 * code] = low;
      distinct[2 * code + 1] = high;
      places[place] = size;
      if (size * 8 > places.length) places = buildTable(distinct, size, ++bits);
    }
    codes[i] = code;
  }
  return { distinct: distinct.subarray(0, 2 * size), codes };
}

function codeByHash(words: Int32Array): ValueCodes | undefined {
  const halves = new Int32Array(2 * words.length);
  for (let i = 0; i < words.length; i++) halves[2 * i] = words[i];
  const coded = codePairs(halves);
  return coded && { distinct: coded.distinct.filter((_, at) => at % 2 === 0), codes: coded.codes };
}

/** For 32-bit values. Nothing if a dictionary would not pay. */
export function codeWords(words: Int32Array): ValueCodes | undefined {
  let allBits = 0;
  for (let i = 0; i < words.length; i++) allBits |= words[i];
  if (allBits < 0 || allBits >= Math.min(WIDEST_DIRECT_RANGE, words.length * 16)) return codeByHash(words);
  const limit = entryLimit(words.length);
  if (allBits < 256 && allBits < limit) {
    // Small numbers, such as the slots of a narrow vector, serve as their own codes.
    return { distinct: Int32Array.from({ length: allBits + 1 }, (_, code) => code), codes: words };
  }
  const codePlusOne = new Int32Array(allBits + 1);
  const codes = new Int32Array(words.length);
  const distinct = new Int32Array(limit);
  let size = 0;
  for (let i = 0; i < words.length; i++) {
    const word = words[i];
    if (codePlusOne[word] === 0) {
      if (size === limit) return undefined;
      distinct[size++] = word;
      codePlusOne[word] = size;
    }
    codes[i] = codePlusOne[word] - 1;
  }
  return { distinct: distinct.subarray(0, size), codes };
}
