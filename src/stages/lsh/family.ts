// What the two LSH stages have in common. Each gives a row one bucket in each of its tables.

import { int, long } from '../../codecs.ts';
import { UsageError } from '../../errors.ts';
import { pow } from '../../math/pow.ts';
import { type ListColumn, listColumn, type VectorColumn } from '../../table/columns.ts';
import { denseVectors } from '../../table/vectors.ts';
import { beyondSpark, type ParamsOf, withDefault } from '../kit/params.ts';
import type { SummaryTable } from '../kit/stage.ts';

const MAX_HASHES = 2 ** 16;

/** Spark's default seed is the hash of the stage's class name, so each stage has its own. */
export function tableParams(defaultSeed: bigint) {
  return {
    numHashTables: withDefault(int({ min: 1 }), 1, 'How many tables. More of them miss fewer near rows.'),
    hashesPerTable: beyondSpark(
      withDefault(
        int({ min: 1 }),
        1,
        'How many hashes must all agree in a table. More of them compare fewer far rows.',
      ),
    ),
    seed: withDefault(long, defaultSeed, 'The seed of the hash functions.'),
  };
}

export type TableParams = ParamsOf<ReturnType<typeof tableParams>>;

/** The buckets of all rows, one row after another. */
export type Hasher = (vectors: VectorColumn) => Int32Array | Float64Array;

/** What a search needs of an LSH stage. `size` is that of the vectors. */
export interface LshFamily<P extends TableParams = TableParams, State = unknown> {
  readonly metric: 'jaccard' | 'euclidean' | 'cosine';
  draw(params: P, size: number): State;
  /** The vector size that the state requires, if it requires one. */
  inputSize?(state: State): number;
  hasher(params: P, state: State): Hasher;
  /** The probability that two rows at this distance collide in one hash. */
  collisionProbability(params: P, size: number, distance: number): number;
}

export function hashCount({ numHashTables, hashesPerTable }: TableParams): number {
  return numHashTables * hashesPerTable;
}

export function checkHashCount(params: TableParams): void {
  if (hashCount(params) <= MAX_HASHES) return;
  const message = `numHashTables times hashesPerTable is ${hashCount(params)}; the limit is ${MAX_HASHES}`;
  throw new UsageError(message, 'a few hundred hashes are enough for most searches', ['numHashTables']);
}

export function requireOneForEachHash(params: TableParams, count: number, name: string): void {
  if (count === hashCount(params)) return;
  throw new UsageError(`state has ${count} ${name} for ${hashCount(params)} hashes`);
}

/** The probability that two rows share a bucket in at least one table. */
export function recallOf({ numHashTables, hashesPerTable }: TableParams, agreement: number): number {
  return 1 - pow(1 - pow(agreement, hashesPerTable), numHashTables);
}

export function recallCurve(distances: readonly number[], recallAt: (distance: number) => number): SummaryTable {
  return {
    title: 'The chance that a pair of rows is found:',
    columns: ['distance', 'recall'],
    rows: distances.map((distance) => [distance, Number(recallAt(distance).toFixed(4))]),
    bars: 'recall',
  };
}

/** As Spark writes them: for each table a vector of one number. The rows marked in `nulls` get none. */
export function bucketLists(buckets: Int32Array | Float64Array, tables: number, nulls: Uint8Array | null): ListColumn {
  const rows = buckets.length / tables;
  const offsets = new Int32Array(rows + 1);
  const values = new Float64Array(buckets.length);
  let count = 0;
  for (let row = 0; row < rows; row++) {
    if (nulls === null || nulls[row] === 0) {
      for (let table = 0; table < tables; table++) values[count++] = buckets[row * tables + table];
    }
    offsets[row + 1] = count;
  }
  return listColumn(offsets, denseVectors(count, 1, values.subarray(0, count)), nulls);
}
