// Parses interval literals and types.
import { errorAt } from '../errors.ts';
import { type IntervalUnit, intervalType, isYearMonth, type SqlType, UNIT_SIZES, unitsOf } from '../translate/types.ts';
import { UNIT_SEPARATORS } from '../udfs/intervals.ts';
import type { Expression, IntervalPart } from './ast.ts';
import { keywordOf, type TokenCursor } from './cursor.ts';

const INTERVAL_UNIT = /^(YEAR|MONTH|WEEK|DAY|HOUR|MINUTE|SECOND|MILLISECOND|MICROSECOND)S?$/i;

export function lookingAtAmount(cursor: TokenCursor, ahead: number): boolean {
  const isSigned = ['-', '+'].includes(keywordOf(cursor.peek(ahead)));
  const at = isSigned ? ahead + 1 : ahead;
  return ['number', 'string'].includes(cursor.peek(at).kind) && INTERVAL_UNIT.test(keywordOf(cursor.peek(at + 1)));
}

/** Amounts and units in turn. Undefined for any other words. */
function partsOfWords(words: readonly string[]): IntervalPart[] | undefined {
  const parts: IntervalPart[] = [];
  for (let index = 0; index < words.length; index += 2) {
    const unit = INTERVAL_UNIT.exec(words[index + 1] ?? '')?.[1].toLowerCase();
    const pattern = unit === 'second' ? /^[+-]?\d{1,12}(\.\d{1,6})?$/ : /^[+-]?\d{1,15}$/;
    if (!unit || !pattern.test(words[index])) return undefined;
    parts.push({ amount: words[index], unit });
  }
  return parts;
}

/** Text such as `1 day 2 hours`, which may start with the word `interval`. */
export function partsOfDuration(text: string): IntervalPart[] | undefined {
  return partsOfWords(
    text
      .trim()
      .replace(/^interval\s+/i, '')
      .split(/\s+/),
  );
}

function parseUnit(cursor: TokenCursor): IntervalUnit {
  const unit = keywordOf(cursor.peek()).toLowerCase();
  if (!Object.hasOwn(UNIT_SIZES, unit)) throw cursor.unexpected('a unit such as DAY');
  cursor.next();
  return unit as IntervalUnit;
}

/** `DAY`, or `DAY TO SECOND`. */
export function parseIntervalUnits(cursor: TokenCursor): SqlType {
  const first = parseUnit(cursor);
  if (!cursor.accept('TO')) return intervalType([first]);
  const at = cursor.peek();
  const last = parseUnit(cursor);
  const isOneKind = isYearMonth(intervalType([first])) === isYearMonth(intervalType([last]));
  if (isOneKind && UNIT_SIZES[first] > UNIT_SIZES[last]) return intervalType([first, last]);
  throw errorAt(at, `there is no interval from ${first} to ${last}`);
}

/** Text such as `-1 02:03:04.5`. Spark drops what is finer than a microsecond. */
function partsOfRange(text: string, units: readonly IntervalUnit[], isNegated: boolean): IntervalPart[] | undefined {
  const fields = units.map((unit, position) => (position === 0 ? '(\\d{1,12})' : `${UNIT_SEPARATORS[unit]}(\\d\\d?)`));
  const fraction = units.includes('second') ? '(?:(\\.\\d{1,6})\\d{0,3})?' : '';
  const match = new RegExp(`^([+-]?)${fields.join('')}${fraction}$`).exec(text.trim());
  if (!match) return undefined;
  const amounts = match.slice(2);
  const overflows = (unit: IntervalUnit, at: number): boolean =>
    at > 0 && Number(amounts[at]) * UNIT_SIZES[unit] >= UNIT_SIZES[units[at - 1]];
  if (units.some(overflows)) return undefined;
  const sign = (match[1] === '-') === isNegated ? '' : '-';
  return units.map((unit, at) => {
    return { unit, amount: sign + amounts[at] + (unit === 'second' ? (amounts[at + 1] ?? '') : '') };
  });
}

function parseParts(cursor: TokenCursor): IntervalPart[] | undefined {
  if (!lookingAtAmount(cursor, 0)) return partsOfDuration(cursor.next().text);
  const words: string[] = [];
  while (lookingAtAmount(cursor, 0)) {
    const sign = cursor.acceptOneOf('-', '+') ?? '';
    const { text } = cursor.next();
    if (words.length === 0 && keywordOf(cursor.peek(1)) === 'TO') {
      return partsOfRange(text, unitsOf(parseIntervalUnits(cursor)), sign === '-');
    }
    words.push(sign + text.trim(), cursor.next().text);
  }
  return partsOfWords(words);
}

/** `INTERVAL 1 DAY 2 HOURS`, `INTERVAL '1' DAY`, `INTERVAL '1 day'` or `INTERVAL '1 02:03' DAY TO MINUTE`. */
export function parseInterval(cursor: TokenCursor): Expression {
  const at = cursor.next();
  const parts = parseParts(cursor);
  if (parts) return { kind: 'interval', at, parts };
  throw errorAt(
    at,
    'this interval is not understood',
    "write it as INTERVAL 3 DAYS, or INTERVAL '3 12:30' DAY TO MINUTE",
  );
}
