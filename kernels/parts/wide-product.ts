// Arithmetic beyond 64 bits.

/** The upper half of a product of 128 bits. */
export function productHigh(a: u64, b: u64): u64 {
  const aLow = u64(u32(a));
  const bLow = u64(u32(b));
  const middle = (a >> 32) * bLow + ((aLow * bLow) >> 32);
  const otherMiddle = aLow * (b >> 32) + u64(u32(middle));
  return (a >> 32) * (b >> 32) + (middle >> 32) + (otherMiddle >> 32);
}
