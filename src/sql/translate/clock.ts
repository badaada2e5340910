// The current time in a statement. A compiled query may run for days, so the time is filled in when it runs.
import { queryTime } from '../../runtime/clock.ts';
import type { TypedExpr } from './typed-expr.ts';

/** No literal holds a double quote, so this can be nothing else. */
const MICROS_NOW = '"now"';

export const NOW: TypedExpr = { type: 'timestamp', sql: `make_timestamp(CAST(${MICROS_NOW} AS BIGINT))` };

export function readsClock(sql: string): boolean {
  return sql.includes(MICROS_NOW);
}

export function microsNow(): bigint {
  return BigInt(queryTime()) * 1000n;
}

/** `micros` is a number, or a parameter of a prepared statement. */
export function withTime(sql: string, micros: bigint | string = microsNow()): string {
  return sql.replaceAll(MICROS_NOW, () => String(micros));
}
