// Calendar arithmetic, and the formatting of dates and timestamps in UTC.

const MS_PER_DAY = 86_400_000;
const MICROS_PER_DAY = 86_400_000_000n;
const DAYS_PER_ERA = 146_097;
/** From 0000-03-01, where the calendar's 400-year cycle starts, to 1970-01-01. */
const DAYS_BEFORE_1970 = 719_468;

export function daysInMonth(year: number, month: number): number {
  if (month !== 2) return month === 4 || month === 6 || month === 9 || month === 11 ? 30 : 31;
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
}

/** Days from 1970-01-01, or NaN if there is no such day. */
export function daysFromCivil(year: number, month: number, day: number): number {
  if (!(month >= 1 && month <= 12 && day >= 1 && day <= daysInMonth(year, month))) return Number.NaN;
  // Years that start in March have their leap day last.
  const marchYear = month <= 2 ? year - 1 : year;
  const era = Math.floor(marchYear / 400);
  const yearOfEra = marchYear - era * 400;
  const dayOfYear = Math.floor((153 * ((month + 9) % 12) + 2) / 5) + day - 1;
  const dayOfEra = yearOfEra * 365 + Math.floor(yearOfEra / 4) - Math.floor(yearOfEra / 100) + dayOfYear;
  return era * DAYS_PER_ERA + dayOfEra - DAYS_BEFORE_1970;
}

/** The inverse of `daysFromCivil`. */
export function civilFromDays(days: number): { year: number; month: number; day: number } {
  const era = Math.floor((days + DAYS_BEFORE_1970) / DAYS_PER_ERA);
  const dayOfEra = days + DAYS_BEFORE_1970 - era * DAYS_PER_ERA;
  const leapDays = Math.floor(dayOfEra / 1460) - Math.floor(dayOfEra / 36_524) + Math.floor(dayOfEra / 146_096);
  const yearOfEra = Math.floor((dayOfEra - leapDays) / 365);
  const sinceMarch = dayOfEra - (yearOfEra * 365 + Math.floor(yearOfEra / 4) - Math.floor(yearOfEra / 100));
  const monthsSinceMarch = Math.floor((5 * sinceMarch + 2) / 153);
  const month = ((monthsSinceMarch + 2) % 12) + 1;
  const day = sinceMarch - Math.floor((153 * monthsSinceMarch + 2) / 5) + 1;
  return { year: era * 400 + yearOfEra + (month <= 2 ? 1 : 0), month, day };
}

function formatYear(year: number): string {
  const digits = String(Math.abs(year)).padStart(4, '0');
  if (year < 0) return `-${digits}`;
  return year > 9999 ? `+${digits}` : digits;
}

export function formatDate(days: number): string {
  // Date stops at year 275760, so the day is found within its 400-year cycle.
  const eras = Math.floor(days / DAYS_PER_ERA);
  const date = new Date((days - eras * DAYS_PER_ERA) * MS_PER_DAY);
  const year = date.getUTCFullYear() + eras * 400;
  return formatYear(year) + date.toISOString().slice(4, 10);
}

function splitTimestamp(micros: bigint): { date: string; time: string; fraction: string } {
  const microsOfDay = ((micros % MICROS_PER_DAY) + MICROS_PER_DAY) % MICROS_PER_DAY;
  const date = formatDate(Number((micros - microsOfDay) / MICROS_PER_DAY));
  const time = new Date(Number(microsOfDay / 1000n)).toISOString().slice(11, 19);
  const microsOfSecond = microsOfDay % 1_000_000n;
  return { date, time, fraction: microsOfSecond === 0n ? '' : `.${String(microsOfSecond).padStart(6, '0')}` };
}

/** `2024-02-29T13:05:00Z`, with six decimals or none. */
export function formatTimestamp(micros: bigint): string {
  const { date, time, fraction } = splitTimestamp(micros);
  return `${date}T${time}${fraction}Z`;
}

/** As Spark casts it to a string in UTC: `2024-02-29 13:05:00.12`. */
export function sparkTimestampText(micros: bigint): string {
  const { date, time, fraction } = splitTimestamp(micros);
  return `${date} ${time}${fraction.replace(/0+$/, '')}`;
}
