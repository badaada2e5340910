// MinHash buckets for the rows of a vector column.
import { bandedMinHashes, singleMinHashes } from '../../runtime/kernels/min-hash.ts';
import type { VectorColumn } from '../../table/columns.ts';
import { withoutZeros } from '../../table/vector-forms.ts';
import { indicesOf } from '../../table/vectors.ts';
import type { Hasher, TableParams } from './family.ts';

/** The rows as sets of their non-zero slots: the same vectors with no stored zeros. */
export function asSets(vectors: VectorColumn): VectorColumn {
  const stored = vectors.values.subarray(0, vectors.offsets[vectors.length]);
  return stored.includes(0) ? withoutZeros(vectors) : vectors;
}

/**
 * The hasher takes the result of `asSets`. With one hash a table it is Spark's. With more, a hash is the minimum
 * product of a scrambled member and an odd factor, which suits SIMD, and a table's hashes are combined into one number.
 */
export function minHasher({ numHashTables, hashesPerTable }: TableParams, pairs: readonly number[][]): Hasher {
  const constants = Uint32Array.from(hashesPerTable === 1 ? pairs.flat() : pairs.map(([factor]) => 2 * factor + 1));
  const salt = pairs[0][1];

  return (sets) => {
    const { length, offsets } = sets;
    const members = indicesOf(sets).subarray(0, offsets[length]);
    if (hashesPerTable === 1) return singleMinHashes(offsets, members, constants);
    return bandedMinHashes(offsets, members, constants, numHashTables, salt);
  };
}
