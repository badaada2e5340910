// Repetition and definition levels, at a cost for each row and each null rather than for each value.
import { arena, type Input } from '../../../runtime/arena.ts';
import { bitWidth, packBits, packedRunHeader, repeatedRun } from '../bit-runs.ts';

/** One depth of nesting on the way to a leaf: the rows, then the items of each list. */
export interface Layer {
  /** For an item that is null, or in a null struct: its definition level plus one. */
  readonly stops: Uint8Array | null;
  /** The definition level of an item that is there. For a list, that of an empty one. */
  readonly level: number;
  /** Into the next layer; the last has none. */
  readonly offsets: Int32Array | null;
}

/** See kernels/parquet-levels.ts. */
interface Exports {
  addLists(
    offsets: Input,
    stops: Input,
    rows: number,
    emptyLevel: number,
    highest: number,
    width: number,
    repetition: number,
    definition: number,
  ): number;
}

const kernel = arena.kernel<Exports>('parquet-levels');

/** Bit-packed levels that all start as the highest, so that only the others need to be written. */
class PackedLevels {
  readonly width: number;
  readonly bytes: Buffer;
  changed = false;

  constructor(
    readonly highest: number,
    capacity: number,
  ) {
    this.width = bitWidth(highest);
    const group = packBits(new Int32Array(8).fill(highest), this.width);
    this.bytes = highest === 0 ? Buffer.alloc(0) : Buffer.alloc((Math.ceil(capacity / 8) + 1) * this.width, group);
  }

  /** At most once for each position. */
  set(position: number, level: number): void {
    const bit = position * this.width;
    const flips = (level ^ this.highest) << (bit & 7);
    this.bytes[bit >>> 3] ^= flips;
    if (flips > 255) this.bytes[(bit >>> 3) + 1] ^= flips >> 8;
    this.changed = true;
  }

  /** As they stand in a page, after their length. */
  finish(count: number): Uint8Array[] {
    if (this.highest === 0) return [];
    const parts = this.changed
      ? [packedRunHeader(count), this.bytes.subarray(0, Math.ceil(count / 8) * this.width)]
      : [repeatedRun(this.highest, count, this.width)];
    const length = parts.reduce((sum, part) => sum + part.length, 0);
    return [new Uint8Array(Int32Array.of(length).buffer), ...parts];
  }
}

/** The position in the last layer at which a row starts. */
export function leafPosition(layers: readonly Layer[], row: number): number {
  let position = row;
  for (const { offsets } of layers) position = offsets ? offsets[position] : position;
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
    private readonly layers: readonly Layer[],
    start: number,
    end: number,
  ) {
    let capacity = 0;
    for (let depth = 0; depth < layers.length; depth++) {
      const above = layers.slice(0, depth);
      capacity += leafPosition(above, end) - leafPosition(above, start);
    }
    this.repetition = new PackedLevels(layers.length - 1, capacity);
    this.definition = new PackedLevels(layers[layers.length - 1].level, capacity);
    if (layers.length === 2 && layers[1].stops === null) this.addPlainLists(start, end);
    else this.addItems(0, start, end);
  }

  parts(): Uint8Array[] {
    return [...this.repetition.finish(this.count), ...this.definition.finish(this.count)];
  }

  /** As `addItems`, for a list in each row with no null in it, as the parts of a vector are. */
  private addPlainLists(start: number, end: number): void {
    const { repetition, definition } = this;
    const { stops, level } = this.layers[0];
    const offsets = (this.layers[0].offsets as Int32Array).subarray(start, end + 1);
    arena.use(() => {
      const repetitionAt = arena.copy(repetition.bytes);
      const definitionAt = arena.copy(definition.bytes);
      const { highest, width } = definition;
      this.count = kernel.addLists(
        offsets,
        stops?.subarray(start, end),
        end - start,
        level,
        highest,
        width,
        repetitionAt,
        definitionAt,
      );
      repetition.bytes.set(arena.view(Uint8Array, repetitionAt, repetition.bytes.length));
      definition.bytes.set(arena.view(Uint8Array, definitionAt, definition.bytes.length));
    });
    this.valueCount = offsets[end - start] - offsets[0];
    repetition.changed = true;
    definition.changed = this.count > this.valueCount;
  }

  private addItems(depth: number, start: number, end: number): void {
    const { stops, level, offsets } = this.layers[depth];
    if (offsets === null) {
      this.addLeaves(stops, start, end);
      return;
    }
    const inner = this.layers[depth + 1];
    for (let item = start; item < end; item++) {
      // A list's first item takes the repetition level of the list.
      if (item > start || depth === 0) this.repetition.set(this.count, depth);
      const first = offsets[item];
      const last = offsets[item + 1];
      if (first === last) this.definition.set(this.count++, stops && stops[item] > 0 ? stops[item] - 1 : level);
      else if (inner.offsets === null) this.addLeaves(inner.stops, first, last);
      else this.addItems(depth + 1, first, last);
    }
  }

  private addLeaves(stops: Uint8Array | null, start: number, end: number): void {
    this.valueCount += end - start;
    if (stops !== null) {
      for (let item = start; item < end; item++) {
        if (stops[item] === 0) continue;
        this.definition.set(this.count + item - start, stops[item] - 1);
        this.valueCount--;
      }
    }
    this.count += end - start;
  }
}
