// Fetches the rows of pairs, and writes them.
import type { Projection } from '../engine/decode-plan.ts';
import type { Environment } from '../engine/environment.ts';
import { planOutputColumns } from '../engine/output/columns.ts';
import type { Destination } from '../engine/output/destination.ts';
import type { OutputTarget } from '../engine/output/encoding.ts';
import { type Batch, columnOf, makeBatch } from '../table/batch.ts';
import { type Column, numberColumn } from '../table/columns.ts';
import { type PairColumn, pairColumns, pickColumns, selectedColumns } from './pair-columns.ts';
import { type Pairs, PairsBuilder } from './pairs.ts';
import { RowStore } from './row-store.ts';
import type { JoinSide } from './side.ts';

export interface PairTable {
  /** The probe side, which is undefined for `--key`, and the build side. */
  readonly sides: readonly [JoinSide | undefined, JoinSide];
  readonly prefixes: readonly [string, string];
  readonly distCol: string;
}

type Stores = readonly (RowStore | undefined)[];

const MAX_PAIRS_PER_BATCH = 2 ** 16;
const MAX_BYTES_PER_BATCH = 2 ** 23;

function columnsOf({ sides, prefixes, distCol }: PairTable, { settings }: OutputTarget): PairColumn[] {
  const prefixed = sides.map((side, at) => ({ prefix: prefixes[at], schema: side?.input.schema ?? [] }));
  return selectedColumns(pairColumns(prefixed, distCol), settings.select);
}

/** The output target with `--select` and `--expand` resolved against the pair columns. */
function targetOf(columns: readonly PairColumn[], target: OutputTarget): OutputTarget {
  const { expand } = target.settings;
  const expanded = expand && pickColumns(columns, expand, 'expand').map(({ field }) => field.name);
  const settings = { ...target.settings, select: undefined, expand: expanded };
  const fields = columns.map(({ field }) => field);
  // Refuses a layout that cannot be written, before the search is made.
  planOutputColumns(fields, target.format, settings);
  return { ...target, settings };
}

/** Loads each side's rows. A side with no selected column is not read, and a self-join reads its input once. */
async function loadRows(table: PairTable, target: OutputTarget, environment: Environment): Promise<Stores> {
  const columns = columnsOf(table, target);
  const { format, settings } = targetOf(columns, target);
  const stores = new Map<JoinSide | undefined, RowStore>();
  for (const side of new Set(table.sides)) {
    const own = columns.filter((column) => column.side !== undefined && table.sides[column.side] === side);
    if (!side || own.length === 0) continue;
    const wanted = new Set(own.map(({ source }) => source as string));
    const projection: Projection = { wanted, format, reshapesVectors: Boolean(settings.expand ?? settings.vectors) };
    stores.set(side, await RowStore.load(side, projection, true, environment));
  }
  return table.sides.map((side) => stores.get(side));
}

/**
 * Regroups pairs into batches whose bounds depend only on the pairs, so `--memory` cannot change Parquet's row groups.
 */
async function* inBatches(blocks: AsyncIterable<Pairs>, [probeStore, buildStore]: Stores): AsyncGenerator<Pairs> {
  const batch = new PairsBuilder();
  let bytes = 0;
  for await (const { probeRows, rows, distances } of blocks) {
    for (let at = 0; at < rows.length; at++) {
      batch.add(probeRows[at], rows[at], distances[at]);
      bytes += (probeStore?.bytesOf(probeRows[at]) ?? 0) + (buildStore?.bytesOf(rows[at]) ?? 0);
      if (batch.length < MAX_PAIRS_PER_BATCH && bytes < MAX_BYTES_PER_BATCH) continue;
      yield batch.take();
      bytes = 0;
    }
  }
  if (batch.length > 0) yield batch.take();
}

function batchOf({ probeRows, rows, distances }: Pairs, columns: readonly PairColumn[], stores: Stores): Batch {
  const fetched = [stores[0]?.fetch(probeRows), stores[1]?.fetch(rows)];
  const named = columns.map(({ field, side, source }): [string, Column] => {
    if (side === undefined) return [field.name, numberColumn(distances)];
    return [field.name, columnOf(fetched[side] as Batch, source as string)];
  });
  return makeBatch(rows.length, named);
}

/** Returns the number of pairs. */
export async function writePairs(
  table: PairTable,
  pairs: AsyncIterable<Pairs>,
  destination: Destination,
  environment: Environment,
): Promise<number> {
  const target = destination.targetFor(table.sides[1].input.format);
  const stores = await loadRows(table, target, environment);
  // The search does not use these workers, so their memory can be freed.
  environment.pool.close();
  // Reading the rows may have changed the types that were inferred.
  const columns = columnsOf(table, target);
  async function* batches(): AsyncGenerator<Batch> {
    for await (const batch of inBatches(pairs, stores)) yield batchOf(batch, columns, stores);
  }
  const fields = columns.map(({ field }) => field);
  return destination.writeTable(fields, targetOf(columns, target), batches());
}
