// Fibonacci hashing of 64-bit words: the highest bits of the product with 2^64 over the golden ratio pick the bucket.

// biome-ignore lint/correctness/noPrecisionLoss: AssemblyScript keeps all 64 bits of a whole number
export const GOLDEN_RATIO: u64 = 0x9e3779b97f4a7c15;

export function hashOf(bits: u64): u64 {
  return (bits ^ (bits >> 32)) * GOLDEN_RATIO;
}
