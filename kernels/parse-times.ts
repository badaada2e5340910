// Parses the cells of a text format that are dates or timestamps in the usual forms of ISO 8601.

const INVALID = i64.MIN_VALUE;
const DATE_LENGTH: usize = 10;
const TIME_LENGTH: usize = 9;
const MICROS_PER_SECOND: i64 = 1_000_000;
const SECONDS_PER_DAY: i64 = 86_400;
/** From 1 March of the year -400 to 1970. */
const DAYS_BEFORE_1970 = 865_565;
/** Two bits for each month from 1: its days above 28. */
const EXTRA_DAYS: u32 = 0x3bbeecc;
/** More than two digits can be, so that any check of a range fails. */
const NOT_DIGITS: u32 = 100;

const SPACE: u8 = 32;
const PLUS: u8 = 43;
const DASH: u8 = 45;
const POINT: u8 = 46;
const ZERO: u32 = 48;
const COLON: u8 = 58;
const LETTER_T: u8 = 84;
const LETTER_Z: u8 = 90;

function twoDigits(at: usize): u32 {
  const tens = u32(load<u8>(at)) - ZERO;
  const ones = u32(load<u8>(at, 1)) - ZERO;
  return select<u32>(10 * tens + ones, NOT_DIGITS, max(tens, ones) < 10);
}

/** `2024-02-29` as days from 1970. */
function parseDays(at: usize): i64 {
  const century = inline.always(twoDigits(at));
  const ofCentury = inline.always(twoDigits(at + 2));
  const month = inline.always(twoDigits(at + 5));
  const day = inline.always(twoDigits(at + 8));
  if (load<u8>(at, 4) !== DASH || load<u8>(at, 7) !== DASH) return INVALID;
  if (max(century, ofCentury) === NOT_DIGITS || month - 1 >= 12) return INVALID;
  const isLeapYear = (select<u32>(century, ofCentury, ofCentury === 0) & 3) === 0;
  if (day - 1 >= 28 + ((EXTRA_DAYS >> (2 * month)) & 3) + (u32(month === 2) & u32(isLeapYear))) return INVALID;
  // Years that start in March have their leap day last. Counting from the year -400 keeps them above zero.
  const year = 100 * century + ofCentury + 400 - u32(month <= 2);
  const dayOfYear = (153 * ((month + 9) % 12) + 2) / 5 + day - 1;
  return i64(365 * year + year / 4 - year / 100 + year / 400 + dayOfYear) - DAYS_BEFORE_1970;
}

/** `T10:30:00`, or the same after a space, as seconds. */
function parseClock(at: usize): i64 {
  const hour = inline.always(twoDigits(at + 1));
  const minute = inline.always(twoDigits(at + 4));
  const second = inline.always(twoDigits(at + 7));
  const isSeparated = load<u8>(at) === LETTER_T || load<u8>(at) === SPACE;
  if (!isSeparated || load<u8>(at, 3) !== COLON || load<u8>(at, 6) !== COLON) return INVALID;
  return hour < 24 && max(minute, second) < 60 ? i64(3600 * hour + 60 * minute + second) : INVALID;
}

/** Nothing, `Z`, `+01` or `+01:00`, as seconds east of UTC. */
function parseZone(at: usize, length: usize): i64 {
  const sign = load<u8>(at);
  if (length === 0 || (length === 1 && sign === LETTER_Z)) return 0;
  const hasMinutes = length === 6 && load<u8>(at, 3) === COLON;
  if ((sign !== PLUS && sign !== DASH) || (!hasMinutes && length !== 3)) return INVALID;
  const hours = inline.always(twoDigits(at + 1));
  const minutes = hasMinutes ? inline.always(twoDigits(at + 4)) : 0;
  if (hours > 18 || minutes >= 60) return INVALID;
  return (sign === DASH ? -60 : 60) * i64(60 * hours + minutes);
}

/** A date, perhaps with a time to the second, a fraction and a zone, as microseconds from 1970. */
function parseMicros(start: usize, end: usize): i64 {
  const days = inline.always(parseDays(start));
  let at = start + DATE_LENGTH;
  if (days === INVALID || at > end) return INVALID;
  if (at === end) return days * SECONDS_PER_DAY * MICROS_PER_SECOND;
  const clock = inline.always(parseClock(at));
  at += TIME_LENGTH;
  if (clock === INVALID || at > end) return INVALID;
  let fraction: u32 = 0;
  if (at + 1 < end && load<u8>(at) === POINT && u32(load<u8>(at, 1)) - ZERO < 10) {
    let unit: u32 = 100_000;
    for (at++; at < end && u32(load<u8>(at)) - ZERO < 10; at++) {
      fraction += (u32(load<u8>(at)) - ZERO) * unit;
      unit /= 10;
    }
  }
  const zone = inline.always(parseZone(at, end - at));
  return zone === INVALID ? INVALID : (days * SECONDS_PER_DAY + clock - zone) * MICROS_PER_SECOND + fraction;
}

/**
 * Writes each cell's days as a double if `asDays`, or else its microseconds as an integer. A cell of another form gets
 * 0, and is marked as pending. Returns whether there is one.
 */
export function parsePlainTimes(
  input: usize,
  starts: usize,
  ends: usize,
  rows: usize,
  asDays: bool,
  values: usize,
  pending: usize,
): bool {
  let found = 0;
  for (let row: usize = 0; row < rows; row++) {
    const start = input + load<usize>(starts + 4 * row);
    const end = input + load<usize>(ends + 4 * row);
    let time = INVALID;
    if (!asDays) time = inline.always(parseMicros(start, end));
    else if (end - start === DATE_LENGTH) time = inline.always(parseDays(start));
    const isPending = i32(time === INVALID);
    const value = isPending ? 0 : time;
    store<i64>(values + 8 * row, asDays ? reinterpret<i64>(f64(value)) : value);
    store<u8>(pending + row, isPending);
    found |= isPending;
  }
  return found === 1;
}
