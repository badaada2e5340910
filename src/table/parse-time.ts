// Parses ISO 8601 dates and timestamps from UTF-8 bytes.
import { daysFromCivil } from './time.ts';

const DATE_LENGTH = 10;
/** Up to here a double holds the microseconds exactly. */
const MAX_EXACT_SECONDS = 9e9;
const [DASH, COLON, POINT, PLUS, SPACE, LETTER_T, LETTER_Z] = [...'-:.+ TZ'].map((text) => text.charCodeAt(0));

export function isDigit(byte: number): boolean {
  return byte >= 48 && byte <= 57;
}

/** NaN unless all `count` bytes are digits. */
function digitsAt(bytes: Uint8Array, at: number, count: number): number {
  let value = 0;
  for (let i = at; i < at + count; i++) {
    if (!isDigit(bytes[i])) return Number.NaN;
    value = value * 10 + bytes[i] - 48;
  }
  return value;
}

/** `2024-02-29` as days from 1970, or NaN. */
export function parseDate(bytes: Uint8Array, start: number, end: number): number {
  if (end - start !== DATE_LENGTH || bytes[start + 4] !== DASH || bytes[start + 7] !== DASH) return Number.NaN;
  return daysFromCivil(digitsAt(bytes, start, 4), digitsAt(bytes, start + 5, 2), digitsAt(bytes, start + 8, 2));
}

/** An offset (empty, `Z`, `+01`, `+0100` or `+01:00`) as seconds east of UTC, or NaN. */
function parseZone(bytes: Uint8Array, start: number, end: number): number {
  const length = end - start;
  if (length === 0 || (length === 1 && bytes[start] === LETTER_Z)) return 0;
  if (bytes[start] !== PLUS && bytes[start] !== DASH) return Number.NaN;
  const hasMinutes = length === 5 || (length === 6 && bytes[start + 3] === COLON);
  if (!hasMinutes && length !== 3) return Number.NaN;
  const hours = digitsAt(bytes, start + 1, 2);
  const minutes = hasMinutes ? digitsAt(bytes, end - 2, 2) : 0;
  if (!(hours <= 18 && minutes < 60)) return Number.NaN;
  return (bytes[start] === DASH ? -60 : 60) * (hours * 60 + minutes);
}

/** A date, with or without a time and a zone (UTC if there is none), as microseconds from 1970. */
export function parseTimestamp(bytes: Uint8Array, start: number, end: number): bigint | undefined {
  const days = parseDate(bytes, start, Math.min(end, start + DATE_LENGTH));
  if (Number.isNaN(days)) return undefined;
  let at = start + DATE_LENGTH;
  if (at === end) return BigInt(days * 86_400) * 1_000_000n;
  if (end - at < 6 || (bytes[at] !== LETTER_T && bytes[at] !== SPACE) || bytes[at + 3] !== COLON) return undefined;
  const hour = digitsAt(bytes, at + 1, 2);
  const minute = digitsAt(bytes, at + 4, 2);
  at += 6;
  let second = 0;
  let micros = 0;
  if (end - at >= 3 && bytes[at] === COLON) {
    second = digitsAt(bytes, at + 1, 2);
    at += 3;
    if (end - at >= 2 && bytes[at] === POINT && isDigit(bytes[at + 1])) {
      at++;
      for (let unit = 100_000; at < end && isDigit(bytes[at]); at++) {
        micros += (bytes[at] - 48) * unit;
        unit = Math.floor(unit / 10);
      }
    }
  }
  const zone = parseZone(bytes, at, end);
  if (!(hour < 24 && minute < 60 && second < 60) || Number.isNaN(zone)) return undefined;
  const seconds = days * 86_400 + hour * 3600 + minute * 60 + second - zone;
  // Each step with bigints allocates one.
  if (Math.abs(seconds) < MAX_EXACT_SECONDS) return BigInt(seconds * 1e6 + micros);
  return BigInt(seconds) * 1_000_000n + BigInt(micros);
}
