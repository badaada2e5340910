// Writes Parquet's repetition and definition levels, at a cost for each row and each null rather than for each value.
import { writeFlatLevels, writeListLevels } from '../../../runtime/kernels/parquet-levels.ts';
import { bitPackedRunHeader, bitWidth, packBits, rleRun } from '../rle-hybrid.ts';

/** One depth of nesting on the way to a leaf: the rows, then the items of each list. */
export interface NestingLevel {
  /** For an item that is null, or in a null struct: its definition level plus one. */
  readonly nullLevels: Uint8Array | null;
  /** The definition level of an item that is not null. For a list, that of an empty one. */
  readonly level: number;
  /** Offsets into the next nesting level; null for the leaf. */
  readonly offsets: Int32Array | null;
}

/** Bit-packed levels that all start as `maxLevel`, so that only the others need to be written. */
class PackedLevels {
  readonly width: number;
  readonly bytes: Buffer;
  changed = false;

  constructor(
    readonly maxLevel: number,
    capacity: number,
  ) {
    this.width = bitWidth(maxLevel);
    const group = packBits(new Int32Array(8).fill(maxLevel), this.width);
    this.bytes = maxLevel === 0 ? Buffer.alloc(0) : Buffer.alloc((Math.ceil(capacity / 8) + 1) * this.width, group);
  }

  /** At most once for each position. */
  set(position: number, level: number): void {
    const bit = position * this.width;
    const flips = (level ^ this.maxLevel) << (bit & 7);
    this.bytes[bit >>> 3] ^= flips;
    if (flips > 255) this.bytes[(bit >>> 3) + 1] ^= flips >> 8;
    this.changed = true;
  }

  /** The levels as a data page holds them, with their length in bytes first. */
  finish(count: number): Uint8Array[] {
    if (this.maxLevel === 0) return [];
    const parts = this.changed
      ? [bitPackedRunHeader(count), this.bytes.subarray(0, Math.ceil(count / 8) * this.width)]
      : [rleRun(this.maxLevel, count, this.width)];
    const length = parts.reduce((sum, part) => sum + part.length, 0);
    return [new Uint8Array(Int32Array.of(length).buffer), ...parts];
  }
}

/** The position among the leaf values at which a row starts. */
export function leafPosition(nesting: readonly NestingLevel[], row: number): number {
  let position = row;
  for (const { offsets } of nesting) position = offsets ? offsets[position] : position;
  return position;
}

/** The levels of the rows from `start` up to `end`. */
export class PageLevels {
  /** The entries: values, nulls and empty lists. */
  count = 0;
  valueCount = 0;
  private readonly repetition: PackedLevels;
  private readonly definition: PackedLevels;

  constructor(
    private readonly nesting: readonly NestingLevel[],
    start: number,
    end: number,
  ) {
    let capacity = 0;
    for (let depth = 0; depth < nesting.length; depth++) {
      const above = nesting.slice(0, depth);
      capacity += leafPosition(above, end) - leafPosition(above, start);
    }
    this.repetition = new PackedLevels(nesting.length - 1, capacity);
    this.definition = new PackedLevels(nesting[nesting.length - 1].level, capacity);
    const { nullLevels, level } = nesting[0];
    if (nesting.length === 1 && level === 1 && nullLevels) this.addFlatValues(nullLevels.subarray(start, end));
    else if (nesting.length === 2 && nesting[1].nullLevels === null) this.addPlainLists(start, end);
    else this.addItems(0, start, end);
  }

  parts(): Uint8Array[] {
    return [...this.repetition.finish(this.count), ...this.definition.finish(this.count)];
  }

  /** As `addItems`, for a column that is not nested. */
  private addFlatValues(nulls: Uint8Array): void {
    this.count = nulls.length;
    this.valueCount = this.count - writeFlatLevels(nulls, this.definition.bytes);
    this.definition.changed = this.count > this.valueCount;
  }

  /** As `addItems`, for a list in each row with no null in it, as the parts of a vector are. */
  private addPlainLists(start: number, end: number): void {
    const { repetition, definition } = this;
    const { nullLevels, level } = this.nesting[0];
    const offsets = (this.nesting[0].offsets as Int32Array).subarray(start, end + 1);
    this.count = writeListLevels(offsets, nullLevels?.subarray(start, end), level, repetition, definition);
    this.valueCount = offsets[end - start] - offsets[0];
    repetition.changed = true;
    definition.changed = this.count > this.valueCount;
  }

  private addItems(depth: number, start: number, end: number): void {
    const { nullLevels, level, offsets } = this.nesting[depth];
    if (offsets === null) {
      this.addLeaves(nullLevels, start, end);
      return;
    }
    const inner = this.nesting[depth + 1];
    for (let item = start; item < end; item++) {
      // A list's first item takes the repetition level of the list.
      if (item > start || depth === 0) this.repetition.set(this.count, depth);
      const first = offsets[item];
      const last = offsets[item + 1];
      if (first === last)
        this.definition.set(this.count++, nullLevels && nullLevels[item] > 0 ? nullLevels[item] - 1 : level);
      else if (inner.offsets === null) this.addLeaves(inner.nullLevels, first, last);
      else this.addItems(depth + 1, first, last);
    }
  }

  private addLeaves(nullLevels: Uint8Array | null, start: number, end: number): void {
    this.valueCount += end - start;
    if (nullLevels !== null) {
      for (let item = start; item < end; item++) {
        if (nullLevels[item] === 0) continue;
        this.definition.set(this.count + item - start, nullLevels[item] - 1);
        this.valueCount--;
      }
    }
    this.count += end - start;
  }
}

export interface EncodedLevels {
  /** The entries: values, nulls and empty lists. */
  readonly count: number;
  readonly valueCount: number;
  readonly parts: readonly Uint8Array[];
}

function encodeLevels(nesting: readonly NestingLevel[], start: number, end: number): EncodedLevels {
  const levels = new PageLevels(nesting, start, end);
  return { count: levels.count, valueCount: levels.valueCount, parts: levels.parts() };
}

let lastFull: { readonly level: number; readonly levels: EncodedLevels } | undefined;

/** Flat columns with no null all have the same levels, which a wide table therefore encodes once for a batch. */
export function pageLevels(nesting: readonly NestingLevel[], start: number, end: number): EncodedLevels {
  const { nullLevels, level } = nesting[0];
  if (nesting.length > 1 || nullLevels !== null) return encodeLevels(nesting, start, end);
  if (lastFull?.level !== level || lastFull.levels.count !== end - start) {
    lastFull = { level, levels: encodeLevels(nesting, start, end) };
  }
  return lastFull.levels;
}
