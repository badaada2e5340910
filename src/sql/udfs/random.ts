// The numbers that Spark's `rand` and `randn` draw for the rows of its first partition.
import { withCapacity } from '../../math/growable.ts';
import { murmur3Bytes } from '../../math/murmur3.ts';

/** The seed of Scala's MurmurHash3 for arrays. */
const ARRAY_SEED = 0x3c074a61;

/** A 64-bit xorshift with the shifts 21, 35 and 4, on two halves. Its seed is hashed first. */
export function xorShiftUniform(seed: bigint): () => number {
  const bytes = Buffer.alloc(8);
  bytes.writeBigInt64BE(seed);
  let low = murmur3Bytes(bytes, 0, 8, ARRAY_SEED);
  let high = murmur3Bytes(bytes, 0, 8, low);
  const nextBits = (count: number): number => {
    high ^= (high << 21) | (low >>> 11);
    low ^= low << 21;
    low ^= high >>> 3;
    high ^= (high << 4) | (low >>> 28);
    low ^= low << 4;
    return low & ((1 << count) - 1);
  };
  return () => (nextBits(26) * 2 ** 27 + nextBits(27)) / 2 ** 53;
}

/** By the polar method, which gives two at a time. */
export function polarGaussian(seed: bigint): () => number {
  const uniform = xorShiftUniform(seed);
  const waiting: number[] = [];
  return () => {
    while (waiting.length === 0) {
      const [x, y] = [2 * uniform() - 1, 2 * uniform() - 1];
      const square = x * x + y * y;
      const factor = Math.sqrt((-2 * Math.log(square)) / square);
      if (square > 0 && square < 1) waiting.push(y * factor, x * factor);
    }
    return waiting.pop() as number;
  };
}

/** The random number of each row. They are kept, since DuckDB may ask in any order and more than once. */
export function drawsByRow(draw: () => number): (position: bigint) => number {
  let draws = new Float64Array(0);
  let count = 0;
  return (position) => {
    const wanted = Number(position);
    draws = withCapacity(draws, wanted + 1);
    while (count <= wanted) draws[count++] = draw();
    return draws[wanted];
  };
}
