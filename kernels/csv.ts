// Finds the cells of CSV, 64 bytes at a time. The caller leaves 128 free bytes after the input.

const LINE_FEED: u8 = 10;
const CARRIAGE_RETURN: u8 = 13;
const TAB: u8 = 9;
const SPACE: u8 = 32;
const BACKSLASH: u8 = 92;

const RAGGED = 1;
const UNCLOSED = 2;
const TEXT_AFTER_QUOTE = 3;

/** A column's target has the address for its first cell's start, or 0 if it is not wanted, and the step to the next row's. */
const ROW_BYTES = 4;
const TARGET_BYTES: usize = 8;

let delimiter: u8 = 44;
let quote: u8 = 34;
/** It equals `quote` where a quote is escaped by doubling it. */
let escapeByte: u8 = 34;
let isPadded = false;
let allowsTrailing = false;
/** Any run of spaces and tabs is one delimiter. */
let splitsOnWhitespace = false;
/** A line that starts with this is skipped. */
let commentByte: u8 = 0;

// What `scan` found besides its rows.
export let errorCode: i32 = 0;
export let errorCells: i32 = 0;
/** The lines read, or the line of the error. */
export let line: i32 = 0;

/** The start of the next row. */
let resumeAt: usize = 0;

// What `skipQuoted` found besides the closing quote.
let breaksInside = 0;
let hasEscapes = false;

export function configure(
  separator: u8,
  quoteByte: u8,
  comment: u8,
  backslash: bool,
  padded: bool,
  trailing: bool,
  blanks: bool,
): void {
  commentByte = comment;
  splitsOnWhitespace = blanks;
  delimiter = separator;
  quote = quoteByte;
  escapeByte = backslash ? BACKSLASH : quoteByte;
  isPadded = padded;
  allowsTrailing = trailing;
}

/** A bit for each of 16 bytes that is a line break, `first` or `second`. */
function specials16(at: usize, first: u8, second: u8): i32 {
  const bytes = v128.load(at);
  const breaks = v128.or(i8x16.eq(bytes, i8x16.splat(LINE_FEED)), i8x16.eq(bytes, i8x16.splat(CARRIAGE_RETURN)));
  const marks = v128.or(i8x16.eq(bytes, i8x16.splat(first)), i8x16.eq(bytes, i8x16.splat(second)));
  return i8x16.bitmask(v128.or(breaks, marks));
}

function separators16(at: usize, delimiters: v128): u64 {
  const bytes = v128.load(at);
  const breaks = v128.or(i8x16.eq(bytes, i8x16.splat(LINE_FEED)), i8x16.eq(bytes, i8x16.splat(CARRIAGE_RETURN)));
  return u64(i8x16.bitmask(v128.or(breaks, i8x16.eq(bytes, delimiters))));
}

/** A bit for each of 64 bytes that ends a cell, unless it stands inside quotes. */
function separators64(at: usize): u64 {
  const delimiters = i8x16.splat(delimiter);
  const low = inline.always(separators16(at, delimiters)) | (inline.always(separators16(at + 16, delimiters)) << 16);
  const high =
    inline.always(separators16(at + 32, delimiters)) | (inline.always(separators16(at + 48, delimiters)) << 16);
  return low | (high << 32);
}

/** The next line break, `first` or `second`. A line feed after the input ends the search. */
function nextSpecial(from: usize, first: u8, second: u8): usize {
  let at = from;
  let found = specials16(at, first, second);
  while (found === 0) {
    at += 16;
    found = specials16(at, first, second);
  }
  return at + ctz(found);
}

function isBreak(byte: u8): bool {
  return byte === LINE_FEED || byte === CARRIAGE_RETURN;
}

function skipSpaces(from: usize): usize {
  let at = from;
  while (load<u8>(at) === SPACE && delimiter !== SPACE) at++;
  return at;
}

function isBlank(byte: u8): bool {
  return byte === SPACE || byte === TAB;
}

function skipBlanks(from: usize): usize {
  let at = from;
  while (isBlank(load<u8>(at))) at++;
  return at;
}

/** From a line break to the start of the next line. */
function afterBreak(at: usize): usize {
  return load<u8>(at) === CARRIAGE_RETURN && load<u8>(at + 1) === LINE_FEED ? at + 2 : at + 1;
}

/** The line break that ends the comment at this start of a line, or the start itself if there is no comment. */
function skipComment(lineStart: usize): usize {
  return load<u8>(lineStart) === commentByte ? nextSpecial(lineStart, LINE_FEED, LINE_FEED) : lineStart;
}

function startsEscape(at: usize): bool {
  const next = load<u8>(at + 1);
  return load<u8>(at) === escapeByte && (next === quote || next === escapeByte);
}

/** From the first byte inside quotes to the closing one, or to `end` if there is none. */
function skipQuoted(from: usize, end: usize): usize {
  breaksInside = 0;
  hasEscapes = false;
  let at = nextSpecial(from, quote, escapeByte);
  while (at < end) {
    const byte = load<u8>(at);
    if (startsEscape(at)) {
      hasEscapes = true;
      at++;
    } else if (byte === quote) {
      return at;
    } else if (byte === LINE_FEED || (byte === CARRIAGE_RETURN && load<u8>(at + 1) !== LINE_FEED)) {
      breaksInside++;
    }
    at = nextSpecial(at + 1, quote, escapeByte);
  }
  return end;
}

/** Removes the escape characters in place, and returns the new end. */
function removeEscapes(start: usize, end: usize): usize {
  let to = start;
  let from = start;
  while (from < end) {
    const mark = min(nextSpecial(from, escapeByte, escapeByte), end);
    memory.copy(to, from, mark - from);
    to += mark - from;
    if (mark === end) break;
    from = startsEscape(mark) ? mark + 1 : mark;
    store<u8>(to++, load<u8>(from++));
  }
  return to;
}

function startsCell(at: usize, input: usize): bool {
  if (splitsOnWhitespace && at > input && isBlank(load<u8>(at - 1))) return true;
  let before = at;
  while (isPadded && before > input && load<u8>(before - 1) === SPACE) before--;
  return before === input || load<u8>(before - 1) === delimiter || isBreak(load<u8>(before - 1));
}

/** The length of the complete records. A final carriage return does not end one, as a line feed may follow. */
export function completeRecordsLength(input: usize, length: usize): usize {
  const end = input + length;
  store<u8>(end, LINE_FEED);
  let whole = input;
  let at = nextSpecial(skipComment(input), quote, quote);
  while (at < end) {
    const byte = load<u8>(at);
    if (byte === quote) {
      if (startsCell(at, input)) at = skipQuoted(at + 1, end);
      if (at === end) break;
    } else if (byte === LINE_FEED || load<u8>(at + 1) !== LINE_FEED) {
      whole = at + 1;
      if (whole < end) at = skipComment(whole) - 1;
    }
    at = nextSpecial(at + 1, quote, quote);
  }
  return whole - input;
}

/** An upper bound on the line breaks: the count of line feeds and carriage returns, perhaps with a few past the end. */
export function maxLineBreaks(input: usize, length: usize): i32 {
  let count = 0;
  for (let at = input; at < input + length; at += 16) {
    const bytes = v128.load(at);
    const breaks = v128.or(i8x16.eq(bytes, i8x16.splat(LINE_FEED)), i8x16.eq(bytes, i8x16.splat(CARRIAGE_RETURN)));
    count += popcnt(i8x16.bitmask(breaks));
  }
  return count;
}

function fail(kind: i32, cells: usize): bool {
  errorCode = kind;
  errorCells = i32(cells);
  return false;
}

/**
 * As `scan`, for the commonest rows: no cell starts with a quote, and each row has all its cells. The inner loop
 * makes no call, so its variables stay in registers. Stops before the first other row, and sets `resumeAt` to it.
 */
function scanPlainRows(
  input: usize,
  from: usize,
  end: usize,
  columns: usize,
  targets: usize,
  endsOffset: usize,
  firstRow: usize,
): usize {
  const quoteByte = quote;
  const delimiterByte = delimiter;
  const comment = commentByte;
  const lastTarget = targets + TARGET_BYTES * (columns - 1);
  let row = firstRow;
  let at = from;
  let block = from;
  let separators = inline.always(separators64(block));
  while (at < end) {
    resumeAt = at;
    if (load<u8>(at) === comment) return row;
    let separator = delimiterByte;
    for (let entry = targets; entry <= lastTarget; entry += TARGET_BYTES) {
      if (separator !== delimiterByte || load<u8>(at) === quoteByte) return row;
      while (separators === 0) {
        block += 64;
        separators = inline.always(separators64(block));
      }
      const stop = block + usize(ctz(separators));
      separators &= separators - 1;
      const target = load<usize>(entry);
      if (target !== 0) {
        const cell = target + row * load<usize>(entry, ROW_BYTES);
        store<u32>(cell, at - input);
        store<u32>(cell + endsOffset, stop - input);
      }
      separator = load<u8>(stop);
      at = stop + 1;
    }
    if (separator === delimiterByte) return row;
    if (separator === CARRIAGE_RETURN && load<u8>(at) === LINE_FEED) {
      block = ++at;
      separators = inline.always(separators64(block));
    }
    row++;
  }
  resumeAt = at;
  return row;
}

function storeCell(targets: usize, column: usize, endsOffset: usize, row: usize, start: usize, stop: usize): void {
  const entry = targets + TARGET_BYTES * column;
  if (load<usize>(entry) === 0) return;
  const cell = load<usize>(entry) + row * load<usize>(entry, ROW_BYTES);
  store<u32>(cell, start);
  store<u32>(cell + endsOffset, stop);
}

/** As `scanRow`, where runs of spaces and tabs separate the cells. */
function scanAlignedRow(input: usize, end: usize, columns: usize, targets: usize, endsOffset: usize, row: usize): bool {
  const firstLine = line;
  let at = skipBlanks(resumeAt);
  let column: usize = 0;
  while (!isBreak(load<u8>(at))) {
    let start = at;
    let stop: usize = 0;
    if (load<u8>(at) === quote) {
      const closing = skipQuoted(++start, end);
      if (closing === end) return fail(UNCLOSED, column);
      at = closing + 1;
      if (!isBlank(load<u8>(at)) && !isBreak(load<u8>(at))) return fail(TEXT_AFTER_QUOTE, column);
      stop = hasEscapes ? removeEscapes(start, closing) : closing;
      line += breaksInside;
    } else {
      at = nextSpecial(at, SPACE, TAB);
      stop = at;
    }
    if (column < columns) storeCell(targets, column, endsOffset, row, start - input, stop - input);
    column++;
    at = skipBlanks(at);
  }
  resumeAt = afterBreak(at);
  if (column !== columns && column !== 0) {
    line = firstLine;
    return fail(RAGGED, column);
  }
  line++;
  return column !== 0;
}

/** Reads one row of any kind from `resumeAt`, and moves that on. Returns whether it is a row rather than a blank line. */
function scanRow(input: usize, end: usize, columns: usize, targets: usize, endsOffset: usize, row: usize): bool {
  const firstLine = line;
  let at = resumeAt;
  let column: usize = 0;
  let isEmpty = false;
  let separator = delimiter;
  while (separator === delimiter) {
    let start = isPadded ? skipSpaces(at) : at;
    let stop: usize = 0;
    if (load<u8>(start) === quote) {
      const closing = skipQuoted(start + 1, end);
      if (closing === end) return fail(UNCLOSED, column);
      at = skipSpaces(closing + 1);
      if (load<u8>(at) === delimiter || isBreak(load<u8>(at))) {
        start++;
        stop = hasEscapes ? removeEscapes(start, closing) : closing;
        line += breaksInside;
      } else if (delimiter !== TAB || breaksInside > 0) {
        // Tab-separated text is often written with no quoting, so there a cell may just begin with a quotation.
        return fail(TEXT_AFTER_QUOTE, column);
      }
    }
    isEmpty = false;
    if (stop === 0) {
      at = nextSpecial(start, delimiter, delimiter);
      stop = at;
      while (isPadded && stop > start && load<u8>(stop - 1) === SPACE) stop--;
      isEmpty = skipSpaces(start) >= stop;
    }
    if (column < columns) storeCell(targets, column, endsOffset, row, start - input, stop - input);
    column++;
    separator = load<u8>(at++);
  }
  resumeAt = afterBreak(at - 1);
  const isBlankLine = column === 1 && columns > 1 && isEmpty;
  const hasTrailing = allowsTrailing && column === columns + 1 && isEmpty;
  if (column !== columns && !isBlankLine && !hasTrailing) {
    line = firstLine;
    return fail(RAGGED, column);
  }
  line++;
  return !isBlankLine;
}

/**
 * Returns the number of rows, and writes each one's line to `lines`. Each column has one of the `targets`. A cell's
 * start and end count from `input`, and the end is stored `endsOffset` bytes after the start.
 */
export function scan(
  input: usize,
  length: usize,
  columns: usize,
  targets: usize,
  endsOffset: usize,
  lines: usize,
): usize {
  const end = input + length;
  store<u16>(end, LINE_FEED);
  errorCode = 0;
  line = 0;
  resumeAt = input;
  let rows: usize = 0;
  while (resumeAt < end && errorCode === 0) {
    if (!isPadded && !splitsOnWhitespace && columns > 0) {
      const plainRows = scanPlainRows(input, resumeAt, end, columns, targets, endsOffset, rows);
      while (rows < plainRows) store<i32>(lines + 4 * rows++, line++);
    }
    store<i32>(lines + 4 * rows, line);
    if (resumeAt >= end) break;
    if (load<u8>(resumeAt) === commentByte) {
      resumeAt = afterBreak(skipComment(resumeAt));
      line++;
    } else if (splitsOnWhitespace) {
      if (scanAlignedRow(input, end, columns, targets, endsOffset, rows)) rows++;
    } else if (scanRow(input, end, columns, targets, endsOffset, rows)) {
      rows++;
    }
  }
  return rows;
}
