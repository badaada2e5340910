// Cuts a segment into slices, each with some of its items and all their rows.
import { gather } from '../table/take.ts';
import type { KeyedVectors, Segment } from './segments.ts';

export interface SegmentSlice extends KeyedVectors {
  /** Ascending row numbers, and the item of each within the slice. */
  readonly rows: Int32Array;
  readonly items: Int32Array;
}

interface Members {
  readonly items: number[];
  readonly positions: number[];
}

function vectorsOf(segment: Segment, items: Int32Array): KeyedVectors {
  const { tables } = segment;
  const count = items.length;
  const offsets = new Int32Array(count + 1);
  for (const [at, item] of items.entries()) {
    offsets[at + 1] = offsets[at] + segment.offsets[item + 1] - segment.offsets[item];
  }
  const indices = new Int32Array(segment.indices.length > 0 ? offsets[count] : 0);
  const Values = segment.values instanceof Float32Array ? Float32Array : Float64Array;
  const values = new Values(segment.values.length > 0 ? offsets[count] : 0);
  const keys = new Int32Array(count * tables);
  for (const [at, item] of items.entries()) {
    const [start, end] = [segment.offsets[item], segment.offsets[item + 1]];
    if (indices.length > 0) indices.set(segment.indices.subarray(start, end), offsets[at]);
    if (values.length > 0) values.set(segment.values.subarray(start, end), offsets[at]);
    for (let table = 0; table < tables; table++) keys[at * tables + table] = segment.keys[table * segment.count + item];
  }
  return { count, tables, keys, offsets, indices, values, fingerprints: gather(segment.fingerprints, items) };
}

/** `sliceOfItem` names each item's slice. An item with a negative one is in none. */
export function* sliceSegment(segment: Segment, sliceOfItem: Int32Array): Generator<[number, SegmentSlice]> {
  const slices = new Map<number, Members>();
  const itemInSlice = new Int32Array(segment.count);
  for (let position = 0; position < segment.items.length; position++) {
    const item = segment.items[position];
    if (sliceOfItem[item] < 0) continue;
    const members = slices.get(sliceOfItem[item]) ?? { items: [], positions: [] };
    slices.set(sliceOfItem[item], members);
    if (segment.firstCopy[item] === position) itemInSlice[item] = members.items.push(item) - 1;
    members.positions.push(position);
  }
  for (const [slice, members] of slices) {
    const positions = Int32Array.from(members.positions);
    const rows = gather(segment.rows, positions);
    const items = gather(itemInSlice, gather(segment.items, positions));
    yield [slice, { ...vectorsOf(segment, Int32Array.from(members.items)), rows, items }];
  }
}
