// Writes the rows that are near no row of another input: an anti-join, for `lsh dedup --against`.
import type { Environment } from '../engine/environment.ts';
import { projectionOf } from '../engine/execute.ts';
import type { Destination } from '../engine/output/destination.ts';
import { type Batch, takeRows, unmarkedRows } from '../table/batch.ts';
import { Matcher } from './matcher.ts';
import { partitioned } from './partitions.ts';
import { RowStore } from './row-store.ts';
import type { Search } from './search.ts';
import type { Segment } from './segments.ts';
import type { JoinSide } from './side.ts';

/** Marks the probe rows that are near a build row. Of rows with the same vector, only the first is searched for. */
async function markMatches(search: Search, probe: Segment, build: Segment, marks: Uint8Array): Promise<void> {
  const { rows, items, firstCopy } = probe;
  const matcher = new Matcher(search, probe, build, await search.indexSegmentPair(probe, build), {});
  const isWanted = (position: number): boolean => firstCopy[items[position]] === position && !marks[rows[position]];
  for (let position = 0, prepared = 0; position < rows.length; position++) {
    if (position === prepared) prepared = await matcher.prepareFrom(position, isWanted);
    if (isWanted(position)) marks[rows[position]] = matcher.hasMatch(position) ? 1 : 0;
    else marks[rows[position]] = marks[rows[firstCopy[items[position]]]];
    if (search.yieldTimer.isDue()) await search.reportAndYield(position / rows.length);
  }
}

async function matchedRows(search: Search, side: JoinSide, against: JoinSide): Promise<Uint8Array> {
  const marks = new Uint8Array(side.rowCount);
  for (const [probes, others = probes] of await partitioned(search, [side.segments, against.segments])) {
    search.expectSegmentPairs(probes.count * others.count);
    for (let index = 0; index < probes.count; index++) {
      const probe = probes.get(index);
      for (let other = 0; other < others.count; other++) await markMatches(search, probe, others.get(other), marks);
    }
  }
  return marks;
}

/** `links` counts one pair for each row that was dropped. */
export async function writeUnmatched(
  side: JoinSide,
  against: JoinSide,
  search: Search,
  destination: Destination,
  environment: Environment,
): Promise<{ rowsOut: number; links: number }> {
  const target = destination.targetFor(side.input.format);
  const rows = await RowStore.load(side, projectionOf(side.input.schema, target, { stages: [] }), false, environment);
  // The search does not use these workers, so their memory can be freed.
  environment.pool.close();
  const marks = await matchedRows(search, side, against);
  function* batches(): Generator<Batch> {
    for (const { batch, firstRow } of rows.inOrder()) {
      yield takeRows(batch, unmarkedRows(marks.subarray(firstRow, firstRow + batch.length)));
    }
  }
  const rowsOut = await destination.writeTable(side.input.schema, target, batches());
  return { rowsOut, links: side.rowCount - rowsOut };
}
