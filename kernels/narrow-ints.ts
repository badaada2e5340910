// Narrows numbers to as few bytes as they need, and widens them again. A width is 1 (unsigned), 2 or 4 bytes.

function widthFor(magnitudeBits: i32, signBits: i32): i32 {
  if (signBits >= 0 && magnitudeBits < 256) return 1;
  return magnitudeBits < 32768 ? 2 : 4;
}

function anyLane(lanes: v128): i32 {
  const halves = i64x2.extract_lane(lanes, 0) | i64x2.extract_lane(lanes, 1);
  return i32(halves) | i32(halves >> 32);
}

/** The first two lanes over `scale`. */
function twoDoubles(ints: v128, scale: f64): v128 {
  const doubles = f64x2.convert_low_i32x4_s(ints);
  return scale === 1 ? doubles : f64x2.div(doubles, f64x2.splat(scale));
}

/** The width that holds all these 32-bit values. */
export function widthOfInts(values: usize, count: usize): i32 {
  const end = values + 4 * count;
  let magnitudes = i32x4.splat(0);
  let signs = magnitudes;
  for (let at = values; at < end; at += 16) {
    const isInside = i32x4.lt_s(i32x4(0, 4, 8, 12), i32x4.splat(i32(min<usize>(end - at, 16))));
    const four = v128.and(v128.load(at), isInside);
    magnitudes = v128.or(magnitudes, v128.xor(four, i32x4.shr_s(four, 31)));
    signs = v128.or(signs, four);
  }
  return widthFor(anyLane(magnitudes), anyLane(signs));
}

/**
 * Writes the doubles times `scale` as 32-bit integers. Returns false if one, such as -0, cannot be restored exactly.
 */
export function doublesToInts(values: usize, count: usize, scale: f64, out: usize): bool {
  const scales = f64x2.splat(scale);
  for (let at: usize = 0; at < count; at += 2) {
    const two = at + 1 < count ? v128.load(values + 8 * at) : v128.load64_zero(values + 8 * at);
    const ints = i32x4.trunc_sat_f64x2_s_zero(f64x2.nearest(f64x2.mul(two, scales)));
    if (v128.any_true(v128.xor(two, inline.always(twoDoubles(ints, scale))))) return false;
    v128.store64_lane(out + 4 * at, ints, 0);
  }
  return true;
}

/** The 32-bit values fit the width, which is 1 or 2. `out` may be where they are. */
export function narrowInts(values: usize, count: usize, width: usize, out: usize): void {
  for (let at: usize = 0; at < count; at += 8) {
    const shorts = i16x8.narrow_i32x4_s(v128.load(values + 4 * at), v128.load(values + 4 * at, 16));
    if (width === 2) v128.store(out + 2 * at, shorts);
    else v128.store64_lane(out + at, i8x16.narrow_i16x8_u(shorts, shorts), 0);
  }
}

function fourInts(at: usize, width: usize): v128 {
  if (width === 1) return i32x4.extend_low_i16x8_u(v128.load8x8_u(at));
  return width === 2 ? v128.load16x4_s(at) : v128.load(at);
}

export function widenToInts(values: usize, count: usize, width: usize, out: usize): void {
  for (let at: usize = 0; at < count; at += 4) {
    v128.store(out + 4 * at, inline.always(fourInts(values + width * at, width)));
  }
}

export function widenToDoubles(values: usize, count: usize, width: usize, scale: f64, out: usize): void {
  for (let at: usize = 0; at < count; at += 4) {
    const four = inline.always(fourInts(values + width * at, width));
    v128.store(out + 8 * at, inline.always(twoDoubles(four, scale)));
    v128.store(out + 8 * at, inline.always(twoDoubles(v128.shuffle<i64>(four, four, 1, 1), scale)), 16);
  }
}

export function marksAny(mask: usize, count: usize): bool {
  let at: usize = 0;
  while (at + 8 <= count && load<u64>(mask + at) === 0) at += 8;
  while (at < count && load<u8>(mask + at) === 0) at++;
  return at < count;
}
