// Programs write every row of JSON Lines alike. Once one row is understood, a kernel splits those like it.
import { arena } from '../../runtime/arena.ts';
import type { CellList } from '../cells/json-scan.ts';

/** See kernels/json-rows.ts. */
interface Exports {
  splitLikeRows(input: number, from: number, literals: number, keys: number, capacity: number, out: number): number;
  readonly resumeAt: number;
}

/** A value of the known row, and the cells of its key. */
export interface TemplateValue {
  readonly start: number;
  readonly end: number;
  readonly cells: CellList;
}

const kernel = arena.kernel<Exports>('json-rows');
const LITERAL_HEADER_BYTES = 16;
const MOST_CELLS_AT_ONCE = 2 ** 16;

/** It serves within one use of the workspace. */
export class RowTemplate {
  private readonly input: number;
  private readonly literals: number;
  private readonly out: number;
  private readonly capacity: number;

  /** The known row runs from `start` up to `end`, with its line break. */
  constructor(
    bytes: Uint8Array,
    [start, end]: [number, number],
    private readonly values: readonly TemplateValue[],
  ) {
    // The decoders of the columns read the same bytes.
    this.input = arena.pin(bytes);
    arena.view(Uint8Array, this.input + bytes.length, 1).fill(0);
    const froms = [start, ...values.map((member) => member.end)];
    const addresses = froms.map((from, position) => {
      const text = bytes.subarray(from, values[position]?.start ?? end);
      const address = arena.alloc(LITERAL_HEADER_BYTES + text.length);
      arena.view(Int32Array, address, 1).fill(text.length);
      arena.view(Uint8Array, address + LITERAL_HEADER_BYTES, text.length).set(text);
      return address;
    });
    this.literals = arena.put(Int32Array.from(addresses));
    this.capacity = Math.ceil(MOST_CELLS_AT_ONCE / (values.length + 1));
    this.out = arena.alloc(8 * this.capacity * values.length);
  }

  /** Adds the cells of the rows from `from` on that are like the known one. The first of them is `firstRow`. */
  split(from: number, firstRow: number): { count: number; resumeAt: number } {
    const { capacity, values } = this;
    const count = kernel.splitLikeRows(this.input, from, this.literals, values.length, capacity, this.out);
    for (let position = 0; count > 0 && position < values.length; position++) {
      const starts = this.out + 8 * capacity * position;
      values[position].cells.setAll(
        firstRow,
        arena.view(Int32Array, starts, count),
        arena.view(Int32Array, starts + 4 * capacity, count),
      );
    }
    return { count, resumeAt: kernel.resumeAt };
  }
}
