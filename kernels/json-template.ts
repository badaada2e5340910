// Splits the rows of JSON Lines that match a template: the same keys in the same order, with simple values.

const QUOTE: u8 = 34;
const BACKSLASH: u8 = 92;
const NULL_WORD: u32 = 0x6c6c756e;
const TRUE_WORD: u32 = 0x65757274;
/** The last four letters of `false`. */
const ALSE_WORD: u32 = 0x65736c61;

/** The start of the first row that was not read. */
export let resumeAt: usize = 0;

/** `literal` holds a length, and from its 16th byte on the text. Returns the position after it, or 0. */
function skipLiteral(from: usize, literal: usize): usize {
  const length = load<usize>(literal);
  for (let done: usize = 0; done < length; done += 16) {
    const differing = i8x16.bitmask(i8x16.ne(v128.load(from + done), v128.load(literal + done, 16)));
    if (usize(ctz(differing | 0x10000)) < min<usize>(length - done, 16)) return 0;
  }
  return from + length;
}

/** The closing quote of a string with no escape and no control character, or 0. */
function closingQuote(from: usize): usize {
  let at = from;
  let found = 16;
  while (found === 16) {
    const bytes = v128.load(at);
    const marks = v128.or(i8x16.eq(bytes, i8x16.splat(QUOTE)), i8x16.eq(bytes, i8x16.splat(BACKSLASH)));
    found = ctz(i8x16.bitmask(v128.or(marks, i8x16.lt_u(bytes, i8x16.splat(32)))) | 0x10000);
    at += found;
  }
  return load<u8>(at) === QUOTE ? at : 0;
}

/** The position after one or more digits, or 0. */
function skipDigits(from: usize): usize {
  let at = from;
  let count = 16;
  while (count === 16) {
    count = ctz(~i8x16.bitmask(i8x16.lt_u(i8x16.sub(v128.load(at), i8x16.splat(48)), i8x16.splat(10))));
    at += count;
  }
  return at > from ? at : 0;
}

/** The position after `true`, `false` or a number with no exponent, or 0. */
function skipScalar(from: usize): usize {
  if (load<u32>(from) === TRUE_WORD) return from + 4;
  if (load<u8>(from) === 102 && load<u32>(from, 1) === ALSE_WORD) return from + 5;
  const afterWhole = skipDigits(from + usize(load<u8>(from) === 45));
  return afterWhole !== 0 && load<u8>(afterWhole) === 46 ? skipDigits(afterWhole + 1) : afterWhole;
}

/**
 * Reads rows from `from` on while they fit, at most `capacity`, and returns their count. `literals` holds the
 * addresses of the text before each of the `keys` values, and of that after the last, with the line break.
 * `out` gets `capacity` starts and as many ends for each key. A zero byte must follow the input.
 */
export function splitMatchingRows(
  input: usize,
  from: usize,
  literals: usize,
  keys: usize,
  capacity: usize,
  out: usize,
): usize {
  let at = input + from;
  for (let row: usize = 0; row < capacity; row++) {
    resumeAt = at - input;
    for (let key: usize = 0; key < keys; key++) {
      let start = skipLiteral(at, load<usize>(literals + 4 * key));
      if (start === 0) return row;
      let stop: usize = 0;
      if (load<u8>(start) === QUOTE) {
        stop = closingQuote(++start);
        at = stop + 1;
      } else if (load<u32>(start) === NULL_WORD) {
        at = start + 4;
        start = input;
        stop = input;
      } else {
        stop = skipScalar(start);
        at = stop;
      }
      if (stop === 0) return row;
      const cell = out + 4 * (capacity * 2 * key + row);
      store<u32>(cell, start - input);
      store<u32>(cell + 4 * capacity, stop - input);
    }
    at = skipLiteral(at, load<usize>(literals + 4 * keys));
    if (at === 0) return row;
  }
  resumeAt = at - input;
  return capacity;
}
