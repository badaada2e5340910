// Computes a window function for the rows of sorted partitions.

import type { SortedPartitions } from '../../runtime/kernels/sort-partitions.ts';
import { type Batch, columnOf, unmarkedRows } from '../../table/batch.ts';
import { type Column, numberColumn } from '../../table/columns.ts';
import { concatColumns } from '../../table/concat.ts';
import { take } from '../../table/take.ts';
import { columnFromValues } from '../../table/values.ts';
import { aggregateFrames } from './frame-aggregates.ts';
import { boundsOfRanges, type Frames, framesAmongKept, framesOf } from './frames.ts';
import type { RankingName } from './functions.ts';
import { valuesFor } from './numbers.ts';
import type { FramedFunction } from './plan.ts';

/** In place of the position that a value is taken from. */
const NO_ROW = -1;

/** The first tiles have one row more, if the rows cannot be shared evenly. */
function tileOf(index: number, size: number, tiles: number): number {
  const rowsEach = Math.floor(size / tiles);
  const longTiles = size % tiles;
  const rowsInLongTiles = longTiles * (rowsEach + 1);
  if (index < rowsInLongTiles) return Math.floor(index / (rowsEach + 1)) + 1;
  return longTiles + Math.floor((index - rowsInLongTiles) / rowsEach) + 1;
}

function rankingsOf(name: RankingName, tiles: number, { rows, offsets, peerOffsets }: SortedPartitions): Float64Array {
  const results = new Float64Array(rows.length);
  const usesPeers = name !== 'row_number' && name !== 'ntile';
  const peerBounds = usesPeers ? boundsOfRanges(peerOffsets, name === 'cume_dist' ? 1 : 0) : rows;
  for (let partition = 0; partition < offsets.length - 1; partition++) {
    const first = offsets[partition];
    const size = offsets[partition + 1] - first;
    let peerGroups = 0;
    for (let at = first; at < first + size; at++) {
      if (name === 'row_number') results[at] = at - first + 1;
      else if (name === 'rank') results[at] = peerBounds[at] - first + 1;
      else if (name === 'percent_rank') results[at] = (peerBounds[at] - first) / Math.max(1, size - 1);
      else if (name === 'cume_dist') results[at] = (peerBounds[at] - first) / size;
      else if (name === 'ntile') results[at] = tileOf(at - first, size, tiles);
      else results[at] = peerBounds[at] === at ? ++peerGroups : peerGroups;
    }
  }
  return results;
}

function offsetPositions({ rows, offsets }: SortedPartitions, distance: number): Int32Array {
  const positions = new Int32Array(rows.length);
  for (let partition = 0; partition < offsets.length - 1; partition++) {
    const first = offsets[partition];
    const end = offsets[partition + 1];
    for (let at = first; at < end; at++) {
      positions[at] = at + distance >= first && at + distance < end ? at + distance : NO_ROW;
    }
  }
  return positions;
}

function edgePositions({ starts, ends }: Frames, isFirst: boolean): Int32Array {
  const positions = new Int32Array(starts.length).fill(NO_ROW);
  for (let at = 0; at < starts.length; at++) {
    if (starts[at] < ends[at]) positions[at] = isFirst ? starts[at] : ends[at] - 1;
  }
  return positions;
}

/**
 * The column's rows at these positions, which it overwrites. For `NO_ROW` it takes the same row of `fallback`, or the
 * only one.
 */
function takeOr(column: Column, positions: Int32Array, fallback: Column): Column {
  const step = fallback.length === 1 ? 0 : 1;
  for (let at = 0; at < positions.length; at++) {
    if (positions[at] === NO_ROW) positions[at] = column.length + step * at;
  }
  return take(concatColumns([column, fallback]), positions);
}

/** The first or the last value of each frame. */
function edgeValues(
  column: Column,
  frames: Frames,
  isFirst: boolean,
  skipped: Uint8Array | null,
  nullRow: Column,
): Column {
  if (skipped === null) return takeOr(column, edgePositions(frames, isFirst), nullRow);
  return takeOr(take(column, unmarkedRows(skipped)), edgePositions(framesAmongKept(frames, skipped), isFirst), nullRow);
}

/** The batch has the arguments. It and the result are by position. */
export function computeWindowFunction(
  { called, frame }: FramedFunction,
  batch: Batch,
  sorted: SortedPartitions,
): Column {
  switch (called.kind) {
    case 'ranking':
      return numberColumn(rankingsOf(called.name, called.tiles, sorted));
    case 'aggregate':
      return aggregateFrames(called, valuesFor(called, batch), framesOf(sorted, frame));
    case 'offset': {
      const fallback = called.fallback ? columnOf(batch, called.fallback) : columnFromValues([null], called.type);
      return takeOr(columnOf(batch, called.argument), offsetPositions(sorted, called.distance), fallback);
    }
    case 'first':
    case 'last': {
      const column = columnOf(batch, called.argument);
      const skipped = called.ignoresNulls ? column.nulls : null;
      const nullRow = columnFromValues([null], called.type);
      return edgeValues(column, framesOf(sorted, frame), called.kind === 'first', skipped, nullRow);
    }
    case 'count distinct':
      throw new TypeError('a window cannot count distinct values');
  }
}
