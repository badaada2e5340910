// Holds an input's vectors and keys in segments that each fit in memory. Within a segment, rows with the same vector
// are stored once, as one item.
import { type NumberArray, withCapacity } from '../math/growable.ts';
import { releaseBuffer } from '../runtime/release.ts';
import type { BlockStore, Resources } from '../runtime/resources.ts';
import { packVectors, unpackVectors } from '../stages/lsh/pack-vectors.ts';
import type { Sketches, Vectors } from '../stages/lsh/sketch.ts';
import { END } from './bucket-index.ts';
import { MEMORY_SHARES, storeFor } from './memory.ts';

/** Vectors with their keys, one vector's after another, and their fingerprints. */
export type KeyedVectors = Omit<Sketches, 'origins' | 'size' | 'blanks'>;

/** What is known of a segment's items without loading it. */
export interface ItemSummary {
  /** The memory that each takes with its rows. */
  readonly bytes: Float32Array;
  readonly hasCopies: Uint8Array;
}

/** Vectors and keys are indexed by item. A row's position is its index within the segment. */
export interface Segment extends Vectors {
  readonly tables: number;
  /** The items' keys, stored table by table. */
  readonly keys: Int32Array;
  readonly fingerprints: Int32Array;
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

const GROWTH_FACTOR = 15;
const MAX_SPARE_BYTES = 2 ** 28;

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

/** Room for `added` more items after `used`. It grows in large steps, as pages that are never written cost nothing. */
function withRoom<T extends NumberArray>(array: T, used: number, added: number): T {
  if (used + added <= array.length) return array;
  const spare = Math.min(MAX_SPARE_BYTES / array.BYTES_PER_ELEMENT, GROWTH_FACTOR * used);
  return withCapacity(array, used + added + spare);
}

function byTable(byItem: Int32Array, count: number, tables: number): Int32Array {
  const keys = new Int32Array(count * tables);
  for (let item = 0; item < count; item++) {
    for (let table = 0; table < tables; table++) keys[table * count + item] = byItem[item * tables + table];
  }
  return keys;
}

function bytesOf({ buffer, byteOffset, byteLength }: NumberArray): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

function keysInTable({ keys, count }: Segment, table: number): Int32Array {
  return keys.subarray(table * count, (table + 1) * count);
}

class SegmentBuilder {
  positions = 0;
  bytes = 0;
  private count = 0;
  private tables = 0;
  private fingerprints = new Int32Array(0);
  private keys = new Int32Array(0);
  private offsets = new Int32Array(1);
  private indices = new Int32Array(0);
  private values: Vectors['values'] = new Float32Array(0);
  private rows = new Int32Array(0);
  private items = new Int32Array(0);
  /** Items by fingerprint. Collisions are resolved by linear probing. */
  private readonly itemsByFingerprint = new Map<number, number>();

  add(sketches: KeyedVectors, at: number, row: number): void {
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
      fingerprints: this.fingerprints.subarray(0, count),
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

  private isCopyOf(item: number, { tables, keys, offsets, indices, values }: KeyedVectors, at: number): boolean {
    const start = this.offsets[item];
    const length = this.offsets[item + 1] - start;
    return (
      length === offsets[at + 1] - offsets[at] &&
      areEqual(this.keys, item * tables, keys, at * tables, tables) &&
      (indices.length === 0 || areEqual(this.indices, start, indices, offsets[at], length)) &&
      (values.length === 0 || areEqual(this.values, start, values, offsets[at], length))
    );
  }

  private addItem({ tables, keys, fingerprints, offsets, indices, values }: KeyedVectors, at: number): number {
    const item = this.count++;
    const start = this.offsets[item];
    const length = offsets[at + 1] - offsets[at];
    this.tables = tables;
    this.fingerprints = withCapacity(this.fingerprints, this.count);
    this.fingerprints[item] = fingerprints[at];
    this.offsets = withCapacity(this.offsets, item + 2);
    this.offsets[item + 1] = start + length;
    this.keys = withCapacity(this.keys, this.count * tables);
    for (let table = 0; table < tables; table++) this.keys[item * tables + table] = keys[at * tables + table];
    this.bytes += BYTES_PER_ITEM + tables * BYTES_PER_KEY;
    if (indices.length > 0) {
      this.indices = withRoom(this.indices, start, length);
      this.indices.set(indices.subarray(offsets[at], offsets[at + 1]), start);
      this.bytes += length * indices.BYTES_PER_ELEMENT;
    }
    if (values.length > 0) {
      if (values.BYTES_PER_ELEMENT > this.values.BYTES_PER_ELEMENT) {
        this.values = new Float64Array(this.values.subarray(0, start));
        this.bytes += start * Float32Array.BYTES_PER_ELEMENT;
      }
      this.values = withRoom(this.values, start, length);
      this.values.set(values.subarray(offsets[at], offsets[at + 1]), start);
      this.bytes += length * this.values.BYTES_PER_ELEMENT;
    }
    return item;
  }
}

function summarizeItems({ count, tables, offsets, indices, values, items, firstCopy, lastCopy }: Segment): ItemSummary {
  const indexBytes = indices.length > 0 ? indices.BYTES_PER_ELEMENT : 0;
  const slotBytes = indexBytes + (values.length > 0 ? values.BYTES_PER_ELEMENT : 0);
  const bytes = new Float32Array(count);
  const hasCopies = new Uint8Array(count);
  for (let item = 0; item < count; item++) {
    bytes[item] = BYTES_PER_ITEM + tables * BYTES_PER_KEY + (offsets[item + 1] - offsets[item]) * slotBytes;
    hasCopies[item] = firstCopy[item] === lastCopy[item] ? 0 : 1;
  }
  for (let position = 0; position < items.length; position++) bytes[items[position]] += BYTES_PER_ROW;
  return { bytes, hasCopies };
}

/**
 * A single segment stays in memory, and so do more while they fit in `maxResidentBytes`. Otherwise all spill to a
 * temporary file and are loaded on demand.
 */
export class Segments {
  private builder = new SegmentBuilder();
  private readonly minSegmentBytes: number;
  private readonly maxResidentBytes: number;
  private readonly store: BlockStore;
  /** The spilled segments' values, which are most of their bytes, and so are written with no copy. */
  private readonly valueStore: BlockStore;
  /** The spilled segments' keys again, with a block for each segment and table. */
  private readonly keyStore: BlockStore;
  private readonly summaries: ItemSummary[] = [];
  /** The size of all finished segments. */
  private storedBytes = 0;
  private readonly resident: Segment[] = [];

  constructor(
    private readonly resources: Resources,
    { minSegmentBytes = SMALLEST_SEGMENT, maxResidentBytes = 0 } = {},
  ) {
    this.minSegmentBytes = minSegmentBytes;
    this.maxResidentBytes = maxResidentBytes;
    this.store = storeFor('waitingSegments', resources);
    this.valueStore = storeFor('waitingSegments', resources);
    this.keyStore = storeFor('waitingSegments', resources);
  }

  get count(): number {
    return this.resident.length + this.store.count;
  }

  get bytes(): number {
    return this.storedBytes + this.builder.bytes;
  }

  get maxSegmentBytes(): number {
    const forced = Math.max(this.minSegmentBytes, Math.min(LARGEST_FORCED_SEGMENT, this.storedBytes / 4));
    return Math.min(LARGEST_SEGMENT, Math.max(forced, this.resources.memoryBytes * MEMORY_SHARES.segment));
  }

  /** `firstRow` is the number of input rows before the sketches' chunk. */
  add(sketches: Sketches, firstRow: number): void {
    for (let at = 0; at < sketches.count; at++) this.addRow(sketches, at, firstRow + sketches.origins[at]);
  }

  /** Adds a row that has vector `at`. Rows must come in ascending order. */
  addRow(vectors: KeyedVectors, at: number, row: number): void {
    if (this.builder.bytes >= this.maxSegmentBytes || this.builder.isFull) this.endSegment(false);
    this.builder.add(vectors, at, row);
    if (this.resident.length > 0 && this.bytes > this.maxResidentBytes) this.spillResident();
  }

  finish(): void {
    if (this.builder.positions === 0) return;
    this.endSegment(true);
    this.builder = new SegmentBuilder();
  }

  /** Frees the memory of all segments but for a single one, which the other side of a join needs. */
  makeRoom(): void {
    if (this.resident.length > 1) this.spillResident();
  }

  get(index: number): Segment {
    if (this.resident.length > 0) return this.resident[index];
    const segment = unpackVectors<Segment>(this.store.get(index));
    const { buffer, byteOffset, length } = this.valueStore.get(index);
    const Values = segment.values instanceof Float32Array ? Float32Array : Float64Array;
    return { ...segment, values: new Values(buffer as ArrayBuffer, byteOffset, length / Values.BYTES_PER_ELEMENT) };
  }

  itemsOf(index: number): ItemSummary {
    this.summaries[index] ??= summarizeItems(this.resident[index]);
    return this.summaries[index];
  }

  /** A segment's keys in one table, without loading the segment. */
  keysOf(index: number, table: number): Int32Array {
    if (this.resident.length > 0) return keysInTable(this.resident[index], table);
    const { buffer, byteOffset, length } = this.keyStore.get((index * this.keyStore.count) / this.count + table);
    return new Int32Array(buffer, byteOffset, length / Int32Array.BYTES_PER_ELEMENT);
  }

  close(): void {
    this.store.close();
    this.valueStore.close();
    this.keyStore.close();
  }

  private endSegment(isLast: boolean): void {
    const segment = this.builder.finish();
    this.storedBytes += this.builder.bytes;
    if (this.store.count === 0 && (isLast || this.storedBytes < this.maxResidentBytes)) {
      this.resident.push(segment);
      this.builder = new SegmentBuilder();
    } else {
      this.spillResident();
      this.spill(segment);
      this.builder.clear();
    }
  }

  private spillResident(): void {
    for (const segment of this.resident.splice(0)) {
      this.spill(segment);
      releaseBuffer(segment.values);
    }
  }

  private spill(segment: Segment): void {
    this.summaries[this.store.count] = summarizeItems(segment);
    // The empty array keeps the type of the values.
    this.store.add(packVectors({ ...segment, values: segment.values.slice(0, 0) }));
    this.valueStore.add(bytesOf(segment.values));
    for (let table = 0; table < segment.tables; table++) this.keyStore.add(bytesOf(keysInTable(segment, table)));
  }
}
