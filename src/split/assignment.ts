// Decides each row's part, in a first pass over the input. A split by key needs none.
import type { Environment } from '../engine/environment.ts';
import type { Run } from '../engine/run.ts';
import { DISCARD_SINK } from '../engine/sinks.ts';
import { counted, quote } from '../errors.ts';
import { SeededRandom } from '../math/seeded-random.ts';
import type { Field } from '../table/schema.ts';
import { allocate, PartSampler } from './allocation.ts';
import { orderStatistic } from './order-statistics.ts';
import { cumulativeShares, partsByBounds } from './sinks.ts';
import { StoredColumn, type Strata, strataOf, valueText } from './strata.ts';

const MAX_NAMED_STRATA = 3;

export type StratumReport = {
  /** Null for the rows whose label is missing. */
  readonly label: string | null;
  /** In each part. */
  readonly rows: readonly number[];
};

export interface Assignment {
  /** For each chunk of the input in turn, the part of each row. */
  readonly parts: Iterator<Uint16Array>;
  readonly strata?: StratumReport[];
  /** The first time of each part but the first; null for a part that is left empty at the end. */
  readonly starts?: (string | null)[];
}

export async function assignAtRandom(run: Run, shares: readonly number[], seed: bigint): Promise<Assignment> {
  const chunkRows: number[] = [];
  for await (const { result } of run.transform({ wanted: new Set() }, { sink: DISCARD_SINK }))
    chunkRows.push(result.rowsIn);
  const sampler = new PartSampler(allocate([run.rowsIn ?? 0], shares), new SeededRandom(seed));
  function* parts(): Generator<Uint16Array> {
    for (const rows of chunkRows) {
      const chunk = new Uint16Array(rows);
      for (let row = 0; row < rows; row++) chunk[row] = sampler.next(0);
      yield chunk;
    }
  }
  return { parts: parts() };
}

function warnOfStrata(reports: readonly StratumReport[], { name }: Field, environment: Environment): void {
  const sizeOf = ({ rows }: StratumReport): number => rows.reduce((sum, count) => sum + count);
  const unlabelled = reports.find(({ label }) => label === null);
  if (unlabelled) {
    const rows = counted(sizeOf(unlabelled), 'row');
    environment.warn(`column ${quote(name)} is missing in ${rows}, which are split as a stratum of their own`);
  }
  const small = reports.filter(({ label, rows }) => label !== null && rows.includes(0));
  if (small.length === 0) return;
  const examples = small.slice(0, MAX_NAMED_STRATA).map((stratum) => {
    return `${quote(stratum.label ?? '')} (${counted(sizeOf(stratum), 'row')})`;
  });
  const more = small.length > MAX_NAMED_STRATA ? `, and ${small.length - MAX_NAMED_STRATA} more` : '';
  environment.warn(
    `warning: column ${quote(name)} has labels with too few rows to be in every part: ${examples.join(', ')}${more}`,
  );
}

function* sampleStrata(column: StoredColumn, strata: Strata, sampler: PartSampler): Generator<Uint16Array> {
  for (const values of column.blocks()) {
    const chunk = new Uint16Array(values.length);
    for (let row = 0; row < chunk.length; row++) chunk[row] = sampler.next(strata.stratumOf(values[row]));
    yield chunk;
  }
}

export async function assignByStratum(
  run: Run,
  field: Field,
  shares: readonly number[],
  seed: bigint,
  environment: Environment,
): Promise<Assignment> {
  const column = await StoredColumn.read(run, field, false, environment);
  const strata = strataOf(column);
  const allocation = allocate(strata.sizes, shares);
  const reports = allocation.flatMap((rows, at) => (strata.sizes[at] > 0 ? [{ label: strata.names[at], rows }] : []));
  warnOfStrata(reports, field, environment);
  return { parts: sampleStrata(column, strata, new PartSampler(allocation, new SeededRandom(seed))), strata: reports };
}

/** The first time of the part that should start at this rank. The rows of one time go to the side that suits best. */
function startTime({ blocks, rows }: StoredColumn, rank: number): number {
  if (rank >= rows) return Number.POSITIVE_INFINITY;
  const { value, below, equal } = orderStatistic(blocks, rank);
  const after = below + equal;
  const startsHere = below > 0 && (after === rows || rank - below <= after - rank);
  if (startsHere) return value;
  return after < rows ? orderStatistic(blocks, after).value : Number.POSITIVE_INFINITY;
}

export async function assignByTime(
  run: Run,
  field: Field,
  shares: readonly number[],
  environment: Environment,
): Promise<Assignment> {
  const column = await StoredColumn.read(run, field, true, environment);
  const starts = cumulativeShares(shares).map((share) => startTime(column, Math.round(share * column.rows)));
  function* parts(): Generator<Uint16Array> {
    for (const values of column.blocks()) yield partsByBounds(values, starts);
  }
  return { parts: parts(), starts: starts.map((start) => (Number.isFinite(start) ? valueText(start, field) : null)) };
}
