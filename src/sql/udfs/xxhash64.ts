// XXH64 for Spark's `xxhash64`, which hashes a number as its little-endian bytes.
import xxhash from 'xxhash-wasm';
import { SPARK_SEED } from '../../math/murmur3.ts';
import type { Hasher } from './value-hashes.ts';

let h64Raw: (bytes: Uint8Array, seed: bigint) => bigint;
const scratch = Buffer.alloc(8);

/** Await this before using XXHASH64. */
export const xxhashLoaded: Promise<void> = xxhash().then((library) => {
  h64Raw = library.h64Raw;
});

function hashBytes(bytes: Uint8Array, seed: bigint): bigint {
  return BigInt.asIntN(64, h64Raw(bytes, BigInt.asUintN(64, seed)));
}

export const XXHASH64: Hasher<bigint> = {
  seed: BigInt(SPARK_SEED),
  int: (value, seed) => hashBytes(scratch.subarray(0, scratch.writeInt32LE(value)), seed),
  long: (value, seed) => hashBytes(scratch.subarray(0, scratch.writeBigInt64LE(value)), seed),
  bytes: hashBytes,
};
