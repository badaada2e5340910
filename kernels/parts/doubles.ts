// Tests on doubles.

/** False only for NaN. */
export function isNumber(value: f64): bool {
  return value <= f64.POSITIVE_INFINITY;
}
