// Spark's `hash` and `xxhash64`: each value is hashed with the hash so far for its seed, and a null changes nothing.
import { murmur3Int, murmur3Long, murmur3SqlBytes, SPARK_SEED } from '../../math/murmur3.ts';
import type { Value } from '../../table/values.ts';
import { AnalysisError } from '../errors.ts';
import {
  decimalSizeOf,
  innerTypes,
  isArray,
  isAtomic,
  isDecimal,
  isStruct,
  itemOf,
  type SqlType,
  typeName,
} from '../translate/types.ts';
import { decimalOf } from './decimals.ts';

export interface Hasher<Hash> {
  readonly seed: Hash;
  int(value: number, seed: Hash): Hash;
  long(value: bigint, seed: Hash): Hash;
  bytes(value: Uint8Array, seed: Hash): Hash;
}

export const MURMUR3: Hasher<number> = {
  seed: SPARK_SEED,
  int: murmur3Int,
  long: (value, seed) => murmur3Long(Number(BigInt.asIntN(32, value)), Number(value >> 32n), seed),
  bytes: murmur3SqlBytes,
};

const MAX_LONG_DIGITS = 18;
const scratch = new DataView(new ArrayBuffer(8));

/** Adding zero makes -0.0 into 0.0. */
function doubleBits(value: number): bigint {
  scratch.setFloat64(0, value + 0);
  return Number.isNaN(value) ? 0x7ff8000000000000n : scratch.getBigInt64(0);
}

function floatBits(value: number): number {
  scratch.setFloat32(0, value + 0);
  return Number.isNaN(value) ? 0x7fc00000 : scratch.getInt32(0);
}

type Step<Hash> = (value: never, seed: Hash) => Hash;

function stepOfValue<Hash>(hasher: Hasher<Hash>, type: SqlType): Step<Hash> {
  if (isArray(type)) {
    const step = stepOf(hasher, itemOf(type));
    return (items: Value[], seed) => items.reduce<Hash>((hash, item) => step(item, hash), seed);
  }
  if (isStruct(type)) {
    const steps = innerTypes(type).map((member) => stepOf(hasher, member));
    return (members: Value[], seed) => steps.reduce((hash, step, at) => step(members[at], hash), seed);
  }
  if ((!isAtomic(type) && type !== 'null') || (isDecimal(type) && decimalSizeOf(type).precision > MAX_LONG_DIGITS)) {
    throw new AnalysisError(`a hash of ${typeName(type)} is not supported`);
  }
  if (isDecimal(type)) return (digits: string, seed) => hasher.long(decimalOf(digits).unscaled, seed);
  if (type === 'string') return (text: string, seed) => hasher.bytes(Buffer.from(text), seed);
  if (type === 'binary') return hasher.bytes;
  if (type === 'double') return (value: number, seed) => hasher.long(doubleBits(value), seed);
  if (type === 'float') return (value: number, seed) => hasher.int(floatBits(value), seed);
  if (type === 'long' || type === 'timestamp') return hasher.long;
  return (value: number | boolean, seed) => hasher.int(Number(value), seed);
}

function stepOf<Hash>(hasher: Hasher<Hash>, type: SqlType): (value: Value, seed: Hash) => Hash {
  const step = stepOfValue(hasher, type);
  return (value, seed) => (value === null ? seed : step(value as never, seed));
}

export function hashOfValues<Hash>(hasher: Hasher<Hash>, types: readonly SqlType[]): (...values: Value[]) => Hash {
  const steps = types.map((type) => stepOf(hasher, type));
  return (...values) => steps.reduce((hash, step, position) => step(values[position], hash), hasher.seed);
}
