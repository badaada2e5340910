// Holds an input's vectors and keys in segments that each fit in memory. Within a segment, rows with the same vector
// are stored once, as one item.
import { withCapacity } from '../math/growable.ts';
import type { BlockStore, Resources } from '../runtime/resources.ts';
import type { Sketches, Vectors } from '../stages/lsh/sketch.ts';
import { packArrays, unpackArrays } from '../table/pack.ts';
import { END } from './bucket-index.ts';
import { MEMORY_SHARES, storeFor } from './memory.ts';

/** Vectors and keys are indexed by item. A row's position is its index within the segment. */
export interface Segment extends Vectors {
  readonly tables: number;
  /** The items' keys, stored table by table. */
  readonly keys: Int32Array;
  /** Indexed by position: the row's number in the input, its item, and the next position with that item or END. */
  readonly rows: Int32Array;
  readonly items: Int32Array;
  readonly nextCopy: Int32Array;
  /** Indexed by item: its first and its last position. */
  readonly firstCopy: Int32Array;
  readonly lastCopy: Int32Array;
}

/** A key, and its share of the bucket index. */
const BYTES_PER_KEY = 16;
const BYTES_PER_ITEM = 40;
const BYTES_PER_ROW = 12;
/**
 * The work is quadratic in the number of segments, so under a tiny budget they grow with the input, between these
 * sizes.
 */
const SMALLEST_SEGMENT = 2 ** 16;
const LARGEST_FORCED_SEGMENT = 2 ** 25;
/** Keeps every position within 31 bits. */
const LARGEST_SEGMENT = 2 ** 32;
/** Half of the most that a Map can hold. */
const MAX_ITEMS = 2 ** 23;

function areEqual(
  one: ArrayLike<number>,
  start: number,
  other: ArrayLike<number>,
  from: number,
  length: number,
): boolean {
  for (let at = 0; at < length; at++) {
    if (one[start + at] !== other[from + at]) return false;
  }
  return true;
}

function byTable(byItem: Int32Array, count: number, tables: number): Int32Array {
  const keys = new Int32Array(count * tables);
  for (let item = 0; item < count; item++) {
    for (let table = 0; table < tables; table++) keys[table * count + item] = byItem[item * tables + table];
  }
  return keys;
}

class SegmentBuilder {
  positions = 0;
  bytes = 0;
  private count = 0;
  private tables = 0;
  private keys = new Int32Array(0);
  private offsets = new Int32Array(1);
  private indices = new Int32Array(0);
  private values = new Float64Array(0);
  private rows = new Int32Array(0);
  private items = new Int32Array(0);
  /** Items by fingerprint. Collisions are resolved by linear probing. */
  private readonly itemsByFingerprint = new Map<number, number>();

  add(sketches: Sketches, at: number, row: number): void {
    // Thirty bits keep the keys small integers, which a Map holds without boxing them.
    let fingerprint = sketches.fingerprints[at] >>> 2;
    let item = this.itemsByFingerprint.get(fingerprint);
    while (item !== undefined && !this.isCopyOf(item, sketches, at)) {
      fingerprint++;
      item = this.itemsByFingerprint.get(fingerprint);
    }
    if (item === undefined) {
      item = this.addItem(sketches, at);
      this.itemsByFingerprint.set(fingerprint, item);
    }
    this.rows = withCapacity(this.rows, this.positions + 1);
    this.items = withCapacity(this.items, this.positions + 1);
    this.rows[this.positions] = row;
    this.items[this.positions++] = item;
    this.bytes += BYTES_PER_ROW;
  }

  get isFull(): boolean {
    return this.count >= MAX_ITEMS;
  }

  finish(): Segment {
    const { count, tables, positions, items } = this;
    const firstCopy = new Int32Array(count).fill(END);
    const lastCopy = new Int32Array(count);
    const nextCopy = new Int32Array(positions);
    for (let position = positions - 1; position >= 0; position--) {
      const item = items[position];
      if (firstCopy[item] === END) lastCopy[item] = position;
      nextCopy[position] = firstCopy[item];
      firstCopy[item] = position;
    }
    return {
      count,
      tables,
      keys: byTable(this.keys, count, tables),
      offsets: this.offsets.subarray(0, count + 1),
      indices: this.indices.subarray(0, this.offsets[count]),
      values: this.values.subarray(0, this.offsets[count]),
      rows: this.rows.subarray(0, positions),
      items: items.subarray(0, positions),
      nextCopy,
      firstCopy,
      lastCopy,
    };
  }

  /** Empties the builder but reuses its arrays, which invalidates the segment that `finish` returned. */
  clear(): void {
    this.positions = 0;
    this.bytes = 0;
    this.count = 0;
    this.itemsByFingerprint.clear();
  }

  private isCopyOf(item: number, { tables, keys, offsets, indices, values }: Sketches, at: number): boolean {
    const start = this.offsets[item];
    const length = this.offsets[item + 1] - start;
    return (
      length === offsets[at + 1] - offsets[at] &&
      areEqual(this.keys, item * tables, keys, at * tables, tables) &&
      (indices.length === 0 || areEqual(this.indices, start, indices, offsets[at], length)) &&
      (values.length === 0 || areEqual(this.values, start, values, offsets[at], length))
    );
  }

  private addItem({ tables, keys, offsets, indices, values }: Sketches, at: number): number {
    const item = this.count++;
    const start = this.offsets[item];
    const length = offsets[at + 1] - offsets[at];
    this.tables = tables;
    this.offsets = withCapacity(this.offsets, item + 2);
    this.offsets[item + 1] = start + length;
    this.keys = withCapacity(this.keys, this.count * tables);
    this.keys.set(keys.subarray(at * tables, (at + 1) * tables), item * tables);
    this.bytes += BYTES_PER_ITEM + tables * BYTES_PER_KEY;
    if (indices.length > 0) {
      this.indices = withCapacity(this.indices, start + length);
      this.indices.set(indices.subarray(offsets[at], offsets[at + 1]), start);
      this.bytes += length * indices.BYTES_PER_ELEMENT;
    }
    if (values.length > 0) {
      this.values = withCapacity(this.values, start + length);
      this.values.set(values.subarray(offsets[at], offsets[at + 1]), start);
      this.bytes += length * values.BYTES_PER_ELEMENT;
    }
    return item;
  }
}

/** A single segment stays in memory. If there are several, all spill to a temporary file and are loaded on demand. */
export class Segments {
  private builder = new SegmentBuilder();
  private readonly store: BlockStore;
  private storedBytes = 0;
  private onlySegment: Segment | undefined;

  constructor(private readonly resources: Resources) {
    this.store = storeFor('waitingSegments', resources);
  }

  get count(): number {
    return this.onlySegment ? 1 : this.store.count;
  }

  /** `firstRow` is the number of input rows before the sketches' chunk. */
  add(sketches: Sketches, firstRow: number): void {
    const forced = Math.min(LARGEST_FORCED_SEGMENT, Math.max(SMALLEST_SEGMENT, this.storedBytes / 4));
    const mostBytes = Math.min(LARGEST_SEGMENT, Math.max(forced, this.resources.memoryBytes * MEMORY_SHARES.segment));
    for (let at = 0; at < sketches.count; at++) {
      if (this.builder.bytes >= mostBytes || this.builder.isFull) this.spill();
      this.builder.add(sketches, at, firstRow + sketches.origins[at]);
    }
  }

  finish(): void {
    if (this.builder.positions === 0) return;
    if (this.store.count > 0) this.spill();
    else this.onlySegment = this.builder.finish();
    this.builder = new SegmentBuilder();
  }

  get(index: number): Segment {
    return this.onlySegment ?? unpackArrays<Segment>(this.store.get(index));
  }

  private spill(): void {
    this.store.add(packArrays(this.builder.finish()));
    this.storedBytes += this.builder.bytes;
    this.builder.clear();
  }
}
