// Reads the strings that DuckDB holds behind pointers. Those that lie end to end are fetched with one native call.
import duckdb from '@duckdb/node-bindings';
import { copyRange, viewOf } from '../../table/byte-ranges.ts';
import { MAX_INLINE_BYTES, POINTER_OFFSET, STRING_BYTES } from './memory-layout.ts';

const MAX_RUN_BYTES = 2 ** 20;

export class LongStringReader {
  private readonly words: Uint32Array;
  private run: DataView = new DataView(new ArrayBuffer(0));
  private used = 0;

  /** The string of the cell `rows[at]` goes between `bounds[at]` and `bounds[at + 1]` of `target`. */
  constructor(
    private readonly cells: ArrayBuffer,
    private readonly rows: Int32Array,
    private readonly bounds: Int32Array,
    private readonly target: DataView,
  ) {
    this.words = new Uint32Array(cells);
  }

  /** Must be called for each long string, in order. */
  copy(at: number): void {
    if (this.used === this.run.byteLength) this.fetchRun(at);
    const length = this.bounds[at + 1] - this.bounds[at];
    copyRange(this.run, this.used, length, this.target, this.bounds[at]);
    this.used += length;
  }

  private fetchRun(first: number): void {
    const { rows, bounds, words } = this;
    const pointer = rows[first] * STRING_BYTES + POINTER_OFFSET;
    const [low, high] = [words[pointer / 4], words[pointer / 4 + 1]];
    let size = 0;
    for (let at = first; at < rows.length && size < MAX_RUN_BYTES; at++) {
      const length = bounds[at + 1] - bounds[at];
      if (length <= MAX_INLINE_BYTES) continue;
      const word = (rows[at] * STRING_BYTES + POINTER_OFFSET) / 4;
      if (words[word] !== low + size || words[word + 1] !== high) break;
      size += length;
    }
    this.run = viewOf(duckdb.get_data_from_pointer(this.cells, pointer, size));
    this.used = 0;
  }
}
