// Intervals as the text that Spark casts them to, such as `INTERVAL '1 02:03' DAY TO MINUTE`.
import { type IntervalUnit, type SqlType, UNIT_SIZES, unitsOf } from '../translate/types.ts';

/** What stands before each unit that is not the first. */
export const UNIT_SEPARATORS: Partial<Record<IntervalUnit, string>> = {
  month: '-',
  hour: ' ',
  minute: ':',
  second: ':',
};
const CLOCK_UNITS: readonly IntervalUnit[] = ['hour', 'minute', 'second'];

/** `amount` counts months or microseconds. */
export function intervalText(amount: number | bigint, type: SqlType): string {
  let rest = amount < 0 ? -BigInt(amount) : BigInt(amount);
  let text = amount < 0 ? '-' : '';
  for (const [position, unit] of unitsOf(type).entries()) {
    const size = BigInt(UNIT_SIZES[unit]);
    if (position > 0) text += UNIT_SEPARATORS[unit];
    text += String(rest / size).padStart(CLOCK_UNITS.includes(unit) ? 2 : 1, '0');
    rest %= size;
    if (unit === 'second' && rest > 0n) text += `.${String(rest).padStart(6, '0').replace(/0+$/, '')}`;
  }
  return `INTERVAL '${text}' ${type.slice('interval '.length).toUpperCase()}`;
}
