// The buckets of sets, from the kernel.
import { arena, type Input } from '../../runtime/arena.ts';
import type { VectorColumn } from '../../table/columns.ts';
import { withoutZeros } from '../../table/vector-forms.ts';
import { indicesOf } from '../../table/vectors.ts';
import type { Hasher, TableParams } from './family.ts';

/** See kernels/min-hash.ts. */
interface Exports {
  singleHashes(offsets: Input, rows: number, members: Input, pairs: Input, tables: number, out: number): void;
  scramble(start: number, end: number, salt: number): void;
  bandedHashes(
    offsets: Input,
    rows: number,
    members: Input,
    factors: Input,
    tables: number,
    perTable: number,
    scratch: number,
    out: number,
  ): void;
}

const kernel = arena.kernel<Exports>('min-hash');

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
  const constants = Uint32Array.from(hashesPerTable === 1 ? pairs.flat() : pairs.map(([factor]) => 2 * factor + 1));
  const salt = pairs[0][1];

  return (sets) => {
    const { length, offsets } = sets;
    const members = indicesOf(sets).subarray(0, offsets[length]);
    return arena.use(() => {
      const out = arena.alloc(4 * length * numHashTables);
      if (hashesPerTable === 1) {
        kernel.singleHashes(offsets, length, members, constants, numHashTables, out);
      } else {
        const scratch = arena.alloc(constants.byteLength);
        const scrambled = arena.copy(members);
        kernel.scramble(scrambled, scrambled + members.byteLength, salt);
        kernel.bandedHashes(offsets, length, scrambled, constants, numHashTables, hashesPerTable, scratch, out);
      }
      return arena.copyOut(Int32Array, out, length * numHashTables);
    });
  };
}
