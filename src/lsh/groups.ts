// Groups rows into the connected components of the graph of near pairs, for `lsh dedup`.
import { rowRange } from '../table/take.ts';
import { type BucketIndex, END } from './bucket-index.ts';
import { type Search, selfJoinPairCount } from './search.ts';
import type { Segment, Segments } from './segments.ts';

/** Union-find with path halving. The root of each set is its lowest row. */
export class UnionFind {
  /** The number of unions that merged two different sets. */
  unionCount = 0;
  private readonly parents: Int32Array;

  constructor(rows: number) {
    this.parents = rowRange(0, rows);
  }

  find(row: number): number {
    const { parents } = this;
    let at = row;
    while (parents[at] !== at) {
      parents[at] = parents[parents[at]];
      at = parents[at];
    }
    return at;
  }

  union(one: number, other: number): void {
    const oneRoot = this.find(one);
    const otherRoot = this.find(other);
    if (oneRoot === otherRoot) return;
    this.parents[Math.max(oneRoot, otherRoot)] = Math.min(oneRoot, otherRoot);
    this.unionCount++;
  }
}

/**
 * Unions near items. It skips items already in the same set, so a large cluster of near-duplicates takes linear time.
 */
class Clusterer {
  /** For each entry, a later entry of its bucket such that all entries in between are in the same set. */
  private readonly skipPointers: Int32Array;
  /** For each build item: the last probe item that was compared with it, plus 1. */
  private readonly lastComparedWith: Int32Array;

  constructor(
    private readonly search: Search,
    private readonly groups: UnionFind,
    private readonly probe: Segment,
    private readonly build: Segment,
    private readonly bucketIndex: BucketIndex,
  ) {
    this.skipPointers = bucketIndex.next.slice();
    this.lastComparedWith = new Int32Array(build.count);
  }

  unionNeighbors(item: number): void {
    const { search, groups, probe, build, bucketIndex, lastComparedWith } = this;
    const row = probe.rows[probe.firstCopy[item]];
    for (let key = bucketIndex.offsets[item]; key < bucketIndex.offsets[item + 1]; key++) {
      let entry = this.skipOwnGroup(row, bucketIndex.heads[key]);
      for (; entry !== END; entry = this.skipOwnGroup(row, bucketIndex.next[entry])) {
        const other = bucketIndex.ownerOf(entry);
        // Within one segment, an item is compared only with earlier items, whose sets are already formed.
        if (probe === build && other > item) break;
        if (lastComparedWith[other] === item + 1) continue;
        lastComparedWith[other] = item + 1;
        search.candidates++;
        const distance = search.distance(probe, item, build, other, search.threshold);
        if (distance < search.threshold) groups.union(row, this.rowOf(entry));
      }
    }
  }

  private rowOf(entry: number): number {
    return this.build.rows[this.build.firstCopy[this.bucketIndex.ownerOf(entry)]];
  }

  /** The first entry from `start` on that is not in the row's set. It also shortens the skip pointers on the way. */
  private skipOwnGroup(row: number, start: number): number {
    const { groups, skipPointers } = this;
    const group = groups.find(row);
    let outsider = start;
    while (outsider !== END && groups.find(this.rowOf(outsider)) === group) outsider = skipPointers[outsider];
    for (let entry = start; entry !== outsider; ) {
      const following = skipPointers[entry];
      skipPointers[entry] = outsider;
      entry = following;
    }
    return outsider;
  }
}

/** `rowCount` includes the rows that are in no segment, each of which stays a set of its own. */
export async function groupRows(search: Search, segments: Segments, rowCount: number): Promise<UnionFind> {
  const groups = new UnionFind(rowCount);
  search.expectSegmentPairs(selfJoinPairCount(segments.count));
  for (let index = 0; index < segments.count; index++) {
    const probe = segments.get(index);
    const { rows, items, firstCopy } = probe;
    for (let position = 0; position < rows.length; position++)
      groups.union(rows[position], rows[firstCopy[items[position]]]);
    for (let other = 0; other <= index; other++) {
      const build = other === index ? probe : segments.get(other);
      const clusterer = new Clusterer(search, groups, probe, build, await search.indexSegmentPair(probe, build));
      for (let item = 0; item < probe.count; item++) {
        clusterer.unionNeighbors(item);
        if (search.yieldTimer.isDue()) await search.reportAndYield(item / probe.count);
      }
    }
  }
  return groups;
}
