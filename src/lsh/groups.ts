// Groups rows into the connected components of the graph of near pairs, for `lsh dedup`.
import { rowRange } from '../table/take.ts';
import { type BucketIndex, END } from './bucket-index.ts';
import { partitioned, segmentPairCount } from './partitions.ts';
import type { CandidateIndex, Search } from './search.ts';
import type { Segment, Segments } from './segments.ts';
import { UnionFind } from './union-find.ts';

/** How many pairs are sampled to learn whether nearly all items are in one set, and how many may then be in two. */
const SAMPLED_PAIRS = 64;
const MAX_PAIRS_APART = 2;

function firstRowOf({ rows, firstCopy }: Segment, item: number): number {
  return rows[firstCopy[item]];
}

/**
 * Unions near items. It skips items already in the same set, so a large cluster of near-duplicates takes linear time.
 */
class Clusterer {
  /** For each entry, a later entry of its bucket such that all entries in between are in the same set. */
  private readonly skipPointers: Int32Array;
  /** For each build item: the last probe item that was compared with it, plus 1. */
  private readonly lastComparedWith: Int32Array;
  private readonly bucketIndex: BucketIndex;

  constructor(
    private readonly search: Search,
    private readonly groups: UnionFind,
    private readonly probe: Segment,
    private readonly build: Segment,
    private readonly index: CandidateIndex,
  ) {
    this.bucketIndex = index.buckets;
    this.skipPointers = index.buckets.next.slice();
    this.lastComparedWith = new Int32Array(build.count);
  }

  /** Has the filter find the candidates of the items from `start` on. Returns the item up to which it did. */
  async prepareFrom(start: number): Promise<number> {
    const { probe, build } = this;
    const { filter } = this.index;
    if (!filter) return probe.count;
    const end = Math.min(probe.count, start + filter.blockSize);
    // The filter would compare all pairs of one large cluster, which the buckets' skip pointers pass over.
    const items = this.isOneCluster(Math.max(0, start - filter.blockSize), start) ? [] : [...rowRange(start, end)];
    await filter.prepare(items, 0, probe === build ? end : build.count);
    return end;
  }

  /** Whether the probe items from `start` up to `end` ended in the same set as nearly all that they were to meet. */
  private isOneCluster(start: number, end: number): boolean {
    if (start === end) return false;
    const { groups, probe, build } = this;
    const met = probe === build ? end : build.count;
    let apart = 0;
    for (let sample = 0; sample < SAMPLED_PAIRS; sample++) {
      const item = start + Math.floor((sample * (end - start)) / SAMPLED_PAIRS);
      const other = Math.floor(((SAMPLED_PAIRS - 1 - sample) * met) / SAMPLED_PAIRS);
      if (groups.find(firstRowOf(probe, item)) !== groups.find(firstRowOf(build, other))) apart++;
    }
    return apart <= MAX_PAIRS_APART;
  }

  unionNeighbors(item: number): void {
    const candidates = this.index.filter?.candidatesOf(item);
    if (candidates) this.unionCandidates(item, candidates);
    else this.unionBuckets(item);
  }

  private unionCandidates(item: number, candidates: Int32Array): void {
    const { search, groups, probe, build } = this;
    const row = firstRowOf(probe, item);
    for (const other of candidates) {
      if (probe === build && other >= item) break;
      const otherRow = firstRowOf(build, other);
      if (groups.find(row) === groups.find(otherRow)) continue;
      search.candidates++;
      if (search.distance(probe, item, build, other, search.threshold) < search.threshold) groups.union(row, otherRow);
    }
  }

  private unionBuckets(item: number): void {
    const { search, groups, probe, build, bucketIndex, lastComparedWith } = this;
    const row = firstRowOf(probe, item);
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
    return firstRowOf(this.build, this.bucketIndex.ownerOf(entry));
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

async function unionNearRows(search: Search, segments: Segments, groups: UnionFind): Promise<void> {
  search.expectSegmentPairs(segmentPairCount([segments]));
  for (let index = 0; index < segments.count; index++) {
    const probe = segments.get(index);
    const { rows, items, firstCopy } = probe;
    for (let position = 0; position < rows.length; position++)
      groups.union(rows[position], rows[firstCopy[items[position]]]);
    for (let other = 0; other <= index; other++) {
      const build = other === index ? probe : segments.get(other);
      const clusterer = new Clusterer(search, groups, probe, build, await search.indexSegmentPair(probe, build));
      for (let item = 0, prepared = 0; item < probe.count; item++) {
        if (item === prepared) prepared = await clusterer.prepareFrom(item);
        clusterer.unionNeighbors(item);
        if (search.yieldTimer.isDue()) await search.reportAndYield(item / probe.count);
      }
    }
  }
}

/** `rowCount` includes the rows that are in no segment, each of which stays a set of its own. */
export async function groupRows(search: Search, segments: Segments, rowCount: number): Promise<UnionFind> {
  const groups = new UnionFind(rowCount);
  for (const [partition] of await partitioned(search, [segments])) await unionNearRows(search, partition, groups);
  return groups;
}
