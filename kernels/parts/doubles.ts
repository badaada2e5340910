// Tests on doubles, and on the masks of their nulls.

/** False only for NaN. */
export function isNumber(value: f64): bool {
  return value <= f64.POSITIVE_INFINITY;
}

/** Two bytes of a mask, each as a lane of all ones or all zeros. */
export function twoMarks(at: usize): v128 {
  return i64x2.neg(i64x2.extend_low_i32x4_u(i32x4.extend_low_i16x8_u(v128.load8x8_u(at))));
}

/** In Spark's order, where NaN is above every number. */
export function isAbove(a: f64, b: f64): bool {
  return bool(u32(!(a <= b)) & u32(isNumber(b)));
}
