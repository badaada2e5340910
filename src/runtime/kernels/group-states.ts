// The running aggregates of groups. A group's numbers lie side by side, so that a row costs one cache miss.
import { Arena } from '../arena.ts';
import { GroupStatesKernel } from '../kernel-bindings.ts';

const STATE_WIDTHS = { counts: 1, sums: 2, min: 2, max: 2, 'DuckDB moments': 3, 'Spark moments': 3 };
export type StateKind = keyof typeof STATE_WIDTHS;
/** The positions of a state's numbers. The value is a sum, an extreme, or the mean of the moments. */
const MEMBERS = { count: 0, value: 1, squares: 2 };
/** The states of this many rows stay in the processor's cache from one aggregate to the next. */
const ROWS_AT_ONCE = 1024;

/** An aggregate's argument, whose values a count does not need. `skipped` has 1 for each row that it leaves out. */
export interface AggregateValues {
  readonly values: Float64Array;
  readonly skipped: Uint8Array | null;
}

/** It has a WebAssembly memory of its own. The states come last in that, and so grow into pages of zeros. */
export class GroupStates {
  private readonly memory = new Arena();
  private readonly kernel = new GroupStatesKernel(this.memory);
  private readonly addresses = this.memory.alloc(4 * ROWS_AT_ONCE);
  private readonly values = this.memory.alloc(8 * ROWS_AT_ONCE);
  private readonly skipped = this.memory.alloc(ROWS_AT_ONCE);
  private readonly first = this.memory.alloc(0);
  private readonly offsets: number[] = [];
  private readonly groupBytes: number = 0;
  private capacity = 0;
  byteCount = 0;

  /** There must be at least one kind. */
  constructor(private readonly kinds: readonly StateKind[]) {
    for (const kind of kinds) {
      this.offsets.push(this.groupBytes);
      this.groupBytes += 8 * STATE_WIDTHS[kind];
    }
  }

  /** `ids` has each row's group, and `inputs` an argument for each kind. */
  add(ids: Int32Array, groupCount: number, inputs: readonly AggregateValues[]): void {
    const { memory } = this;
    this.byteCount = groupCount * this.groupBytes;
    if (this.byteCount > this.capacity) {
      const added = 2 * this.byteCount - this.capacity;
      memory.alloc(added);
      this.capacity += added;
    }
    for (let start = 0; start < ids.length; start += ROWS_AT_ONCE) {
      const end = Math.min(ids.length, start + ROWS_AT_ONCE);
      memory.write(ids.subarray(start, end), this.addresses);
      this.kernel.locate(this.addresses, end - start, this.first, this.groupBytes);
      for (let state = 0; state < inputs.length; state++) this.update(state, inputs[state], start, end);
    }
  }

  /** For the groups from `start` up to `end`. */
  read(state: number, member: keyof typeof MEMBERS, start: number, end: number): Float64Array {
    const numbers = new Float64Array(end - start);
    for (let at = 0; at < numbers.length; at += ROWS_AT_ONCE) {
      const count = Math.min(ROWS_AT_ONCE, numbers.length - at);
      const from = this.first + (start + at) * this.groupBytes + this.offsets[state] + 8 * MEMBERS[member];
      this.kernel.readNumbers(from, this.groupBytes, count, this.values);
      numbers.set(this.memory.view(Float64Array, this.values, count), at);
    }
    return numbers;
  }

  private update(state: number, input: AggregateValues, start: number, end: number): void {
    const { memory, kernel, addresses, values } = this;
    const kind = this.kinds[state];
    const offset = this.offsets[state];
    const rows = end - start;
    const skipped = input.skipped ? this.skipped : 0;
    if (input.skipped) memory.write(input.skipped.subarray(start, end), skipped);
    if (kind !== 'counts') memory.write(input.values.subarray(start, end), values);
    if (kind === 'counts') kernel.addCounts(addresses, offset, skipped, rows);
    else if (kind === 'sums') kernel.addSums(addresses, offset, values, skipped, rows);
    else if (kind === 'min' || kind === 'max')
      kernel.addExtremes(addresses, offset, values, skipped, rows, kind === 'max');
    else kernel.addMoments(addresses, offset, values, skipped, rows, kind === 'Spark moments');
  }
}
