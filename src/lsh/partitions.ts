// Splits a hashed search that is too large for memory into independent ones, as a partitioned hash join does. Items
// that share a bucket, directly or through others, go to one partition, and an item that shares none is left out.
import type { SpillStore } from '../formats/io/spill-store.ts';
import { packVectors, unpackVectors } from '../stages/lsh/pack-vectors.ts';
import { BloomFilter } from './bloom-filter.ts';
import { END } from './bucket-index.ts';
import { storeFor } from './memory.ts';
import type { Search } from './search.ts';
import { type SegmentSlice, sliceSegment } from './segment-slices.ts';
import { Segments } from './segments.ts';
import { UnionFind } from './union-find.ts';

/** Partitioning costs about as much as joining this many pairs of segments, for each segment. */
const PAIRS_PER_SEGMENT = 1.5;
const HASH_MULTIPLIER = 0x9e3779b1;
const LEFT_OUT = -1;

/** One input for a self-join, or else the probe side and the build side. */
export type Sides = readonly [Segments] | readonly [Segments, Segments];

/** A segment, and the number of its first item among those of all sides. */
interface Source {
  readonly side: number;
  readonly index: number;
  readonly firstItem: number;
}

/** The number of segment pairs to join. A self-join takes each segment with itself, and with every other once. */
export function segmentPairCount([first, second]: Sides): number {
  return second ? first.count * second.count : (first.count * (first.count + 1)) / 2;
}

function sourcesOf(sides: Sides): { sources: Source[]; itemCount: number } {
  const sources: Source[] = [];
  let itemCount = 0;
  for (const [side, segments] of sides.entries()) {
    for (let index = 0; index < segments.count; index++) {
      sources.push({ side, index, firstItem: itemCount });
      itemCount += segments.itemsOf(index).bytes.length;
    }
  }
  return { sources, itemCount };
}

function unionEqualKeys(keys: Int32Array, items: Int32Array, components: UnionFind): void {
  const shift = Math.clz32(2 * items.length + 1);
  const slots = new Int32Array(2 ** (32 - shift)).fill(END);
  for (let at = 0; at < items.length; at++) {
    const item = items[at];
    let slot = Math.imul(keys[item], HASH_MULTIPLIER) >>> shift;
    while (slots[slot] !== END && keys[slots[slot]] !== keys[item]) slot = (slot + 1) & (slots.length - 1);
    if (slots[slot] === END) slots[slot] = item;
    else components.union(slots[slot], item);
  }
}

/** The connected components of the items, of which two are linked if they share a bucket. */
async function componentsOf(search: Search, sides: Sides): Promise<UnionFind> {
  const { sources, itemCount } = sourcesOf(sides);
  const components = new UnionFind(itemCount);
  const keys = new Int32Array(itemCount);
  const filter = new BloomFilter(itemCount);
  for (let table = 0; table < search.tables; table++) {
    for (const { side, index, firstItem } of sources) keys.set(sides[side].keysOf(index, table), firstItem);
    filter.setToDuplicates(keys);
    unionEqualKeys(keys, filter.matchingPositions(keys), components);
    if (search.yieldTimer.isDue()) await search.yieldTimer.yieldNow();
  }
  return components;
}

/** Fills partitions of `maxBytes` with whole components. Gives each item's partition, or LEFT_OUT. */
function assignPartitions(sides: Sides, components: UnionFind, maxBytes: number): [Int32Array, number] {
  const { sources, itemCount } = sourcesOf(sides);
  const componentBytes = new Float64Array(itemCount);
  // A component may hold a pair if it has both bits: rows of both sides, or in a self-join a second row.
  const members = new Uint8Array(itemCount);
  for (const { side, index, firstItem } of sources) {
    const { bytes, hasCopies } = sides[side].itemsOf(index);
    for (let item = 0; item < bytes.length; item++) {
      const root = components.find(firstItem + item);
      componentBytes[root] += bytes[item];
      if (sides.length === 2) members[root] |= 1 << side;
      else members[root] |= root === firstItem + item && !hasCopies[item] ? 0b01 : 0b11;
    }
  }
  const partitions = new Int32Array(itemCount).fill(LEFT_OUT);
  let count = 0;
  let freeBytes = 0;
  for (let item = 0; item < itemCount; item++) {
    const root = components.find(item);
    if (members[root] !== 0b11) continue;
    if (root === item && componentBytes[root] > freeBytes) {
      count++;
      freeBytes = maxBytes;
    }
    if (root === item) freeBytes -= componentBytes[root];
    // A root is the lowest item of its component, so its partition is already known.
    partitions[item] = root === item ? count - 1 : partitions[root];
  }
  return [partitions, count];
}

/** The rows of each partition, which wait in a temporary file until it is searched. */
export class Partitions {
  private readonly store: SpillStore;
  /** For each partition and side, the blocks of the store that hold its rows, in row order. */
  private readonly blocks: number[][][];

  private constructor(
    readonly count: number,
    private readonly sides: Sides,
    private readonly search: Search,
  ) {
    this.store = storeFor('waitingSegments', search.resources);
    this.blocks = Array.from({ length: count }, () => sides.map(() => []));
  }

  /** Undefined if the search has no hashes to partition by, or so few segments that joining them all is faster. */
  static async of(search: Search, sides: Sides): Promise<Partitions | undefined> {
    const segmentCount = sides.reduce((sum, { count }) => sum + count, 0);
    if (search.tables === 0 || segmentPairCount(sides) <= PAIRS_PER_SEGMENT * segmentCount) return undefined;
    const maxBytes = Math.max(...sides.map((side) => side.maxSegmentBytes));
    const [partitionOfItem, count] = assignPartitions(sides, await componentsOf(search, sides), maxBytes);
    const partitions = new Partitions(count, sides, search);
    for (const { side, index, firstItem } of sourcesOf(sides).sources) {
      const segment = sides[side].get(index);
      const ofSegment = partitionOfItem.subarray(firstItem, firstItem + segment.count);
      for (const [partition, slice] of sliceSegment(segment, ofSegment)) {
        partitions.blocks[partition][side].push(partitions.store.count);
        partitions.store.add(packVectors(slice));
      }
      await search.yieldTimer.yieldNow();
    }
    return partitions;
  }

  /** The sides of each partition in turn. They are valid until the next is asked for. */
  *[Symbol.iterator](): Generator<Sides> {
    try {
      for (const [partition, blocksBySide] of this.blocks.entries()) {
        const sides = blocksBySide.map((blocks, side) => this.load(blocks, this.sides[side].maxSegmentBytes));
        this.search.beginPartition(partition, this.count);
        try {
          yield sides.length === 1 ? [sides[0]] : [sides[0], sides[1]];
        } finally {
          for (const side of sides) side.close();
        }
      }
    } finally {
      this.store.close();
    }
  }

  private load(blocks: readonly number[], maxSegmentBytes: number): Segments {
    const segments = new Segments(this.search.resources, { minSegmentBytes: maxSegmentBytes });
    for (const block of blocks) {
      const slice = unpackVectors<SegmentSlice>(this.store.get(block));
      for (let position = 0; position < slice.rows.length; position++) {
        segments.addRow(slice, slice.items[position], slice.rows[position]);
      }
    }
    segments.finish();
    return segments;
  }
}

/** The searches that together find what one of `sides` finds. */
export async function partitioned(search: Search, sides: Sides): Promise<Iterable<Sides>> {
  return (await Partitions.of(search, sides)) ?? [sides];
}
