// The buckets of sets, from the kernel.
import { alignUp, loadKernel } from '../../math/kernel.ts';
import type { VectorColumn } from '../../table/columns.ts';
import { withoutZeros } from '../../table/vector-forms.ts';
import { indicesOf } from '../../table/vectors.ts';
import type { Hasher, TableParams } from './family.ts';

interface MinHashKernel {
  singleHashes(offsets: number, rows: number, members: number, pairs: number, tables: number, out: number): void;
  scramble(start: number, end: number, salt: number): void;
  bandedHashes(
    offsets: number,
    rows: number,
    members: number,
    factors: number,
    tables: number,
    perTable: number,
    scratch: number,
    out: number,
  ): void;
}

/** The kernel reads factors, and writes hashes, this many bytes at a time. */
const BLOCK_BYTES = 64;

/** The rows as sets: a slot is a member unless it is zero. Every stored slot of the result is one. */
export function asSets(vectors: VectorColumn): VectorColumn {
  const stored = vectors.values.subarray(0, vectors.offsets[vectors.length]);
  return stored.includes(0) ? withoutZeros(vectors) : vectors;
}

/**
 * Takes what `asSets` gives. With one hash a table the family is Spark's. With more, a hash is the least product of
 * a scrambled member and an odd factor, which SIMD does four at a time, and a table's hashes are folded into one number.
 */
export function minHasher({ numHashTables, hashesPerTable }: TableParams, pairs: readonly number[][]): Hasher {
  const kernel = loadKernel<MinHashKernel>('min-hash');
  const { singleHashes, scramble, bandedHashes } = kernel.exports;
  const constants = hashesPerTable === 1 ? pairs.flat() : pairs.map(([factor]) => 2 * factor + 1);
  const salt = pairs[0][1];
  const constantBytes = Math.ceil((4 * constants.length) / BLOCK_BYTES) * BLOCK_BYTES;
  const scratchAt = kernel.base + constantBytes;
  const offsetsAt = scratchAt + constantBytes;
  new Uint32Array(kernel.reserve(offsetsAt), kernel.base).set(constants);

  return (sets) => {
    const { length, offsets } = sets;
    const members = indicesOf(sets).subarray(0, offsets[length]);
    const membersAt = alignUp(offsetsAt + offsets.byteLength);
    const outAt = alignUp(membersAt + members.byteLength);
    const memory = kernel.reserve(outAt + 4 * length * numHashTables);
    new Int32Array(memory, offsetsAt).set(offsets);
    new Int32Array(memory, membersAt).set(members);
    if (hashesPerTable === 1) {
      singleHashes(offsetsAt, length, membersAt, kernel.base, numHashTables, outAt);
    } else {
      scramble(membersAt, outAt, salt);
      bandedHashes(offsetsAt, length, membersAt, kernel.base, numHashTables, hashesPerTable, scratchAt, outAt);
    }
    return new Int32Array(memory, outAt, length * numHashTables).slice();
  };
}
