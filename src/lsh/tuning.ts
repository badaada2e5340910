// Chooses the number of tables, and of hashes per table, that reach a recall at a distance threshold.
import { pow } from '../math/pow.ts';
import { type LshFamily, recallOf, type TableParams } from '../stages/lsh/family.ts';

/**
 * More hashes per table rule out more far pairs. Up to this total, hashing still costs less than splitting the text.
 */
const AFFORDABLE_HASHES = 160;
const MAX_HASHES_PER_TABLE = 32;
/** Beyond this many tables an exact search is faster. */
const MAX_TABLES = 256;
/** The bucket length, in multiples of the typical projected distance of a pair at the threshold. */
const GAPS_PER_BUCKET = 4;

function withTables(params: TableParams, hashesPerTable: number, agreement: number, recall: number): TableParams {
  const tables = Math.ceil(Math.log1p(-recall) / Math.log1p(-pow(agreement, hashesPerTable)));
  return { ...params, hashesPerTable, numHashTables: Math.max(1, tables) };
}

/**
 * Undefined if only an exact search will do. Tables get at least two hashes, since with one the hash functions are
 * Spark's, whose recall departs from the formula.
 */
export function tune(
  family: LshFamily,
  given: TableParams,
  size: number,
  threshold: number,
  recall: number,
): TableParams | undefined {
  const bucketLength = (GAPS_PER_BUCKET * threshold) / Math.sqrt(Math.max(1, size));
  const params = family.metric === 'euclidean' ? { ...given, bucketLength } : given;
  const agreement = family.collisionProbability(params, size, threshold);
  if (recall === 1 || !(agreement > 0)) return undefined;
  let best = withTables(params, 2, agreement, recall);
  for (let hashes = 3; hashes <= MAX_HASHES_PER_TABLE; hashes++) {
    const wider = withTables(params, hashes, agreement, recall);
    if (wider.numHashTables * hashes > AFFORDABLE_HASHES) break;
    best = wider;
  }
  return best.numHashTables <= MAX_TABLES ? best : undefined;
}

export function expectedRecall(family: LshFamily, params: TableParams, size: number, distance: number): number {
  return recallOf(params, family.collisionProbability(params, size, distance));
}
