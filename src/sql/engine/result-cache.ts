// Remembers the values of some output columns by the values of the input columns that they are computed from.
import { type Batch, columnOf } from '../../table/batch.ts';
import { byteSize } from '../../table/byte-size.ts';
import { type Column, int32Halves } from '../../table/columns.ts';
import { concatColumns } from '../../table/concat.ts';
import { asDictionaryColumn, Dictionary } from '../../table/dictionary.ts';
import { type Field, isScalar } from '../../table/schema.ts';
import { take } from '../../table/take.ts';
import { compactText } from '../../table/text.ts';
import { type KeyLookup, KeyTable } from './key-table.ts';

export const MAX_CACHED_ROWS = 2 ** 17;
const MAX_BYTES = 2 ** 22;
/** Many columns together seldom repeat. */
const MAX_INPUTS = 4;
/** With fewer rows for each entry, keeping the entries costs more than it saves. */
const MIN_ROWS_PER_ENTRY = 2;
/** Until a cache has seen this many rows, most values are new in any case. */
const ROWS_ON_TRIAL = 2 ** 16;

export function canCacheBy(inputs: readonly Field[]): boolean {
  return inputs.length <= MAX_INPUTS && inputs.every(({ type }) => isScalar(type));
}

function copyStrided(
  from: Int32Array,
  first: number,
  step: number,
  to: Int32Array,
  start: number,
  stride: number,
): void {
  for (let source = first, target = start; target < to.length; source += step, target += stride)
    to[target] = from[source];
}

/** A null row may hold any value, so its words are cleared. */
function markNulls(
  nulls: Uint8Array,
  keys: Int32Array,
  keyWords: number,
  first: number,
  width: number,
  bit: number,
): void {
  for (let row = nulls.indexOf(1); row >= 0; row = nulls.indexOf(1, row + 1)) {
    for (let word = 0; word < width; word++) keys[row * keyWords + first + word] = 0;
    keys[(row + 1) * keyWords - 1] |= bit;
  }
}

export class ResultCache {
  private readonly table: KeyTable;
  private strings = new Dictionary();
  private columns: Column[] = [];
  private rowsSeen = 0;

  /** `outputs` are positions among the query's outputs. */
  constructor(
    private readonly inputs: readonly Field[],
    readonly outputs: number[],
  ) {
    // A string takes one word for its code and a number takes two. The last word has a bit for each null.
    const keyWords = inputs.reduce((words, { type }) => words + (type === 'string' ? 1 : 2), 1);
    this.table = new KeyTable(keyWords, MAX_CACHED_ROWS);
  }

  /** Makes room for a batch. Returns false if the inputs repeat too seldom for the cache to be kept. */
  prepareFor(length: number): boolean {
    const bytes = this.columns.reduce((sum, column) => sum + byteSize(column, 0, column.length), 0);
    const isFull =
      this.table.size + length > MAX_CACHED_ROWS || bytes + this.strings.entries().bytes.length > MAX_BYTES;
    const repeats = this.rowsSeen >= MIN_ROWS_PER_ENTRY * this.table.size;
    if (!repeats && (isFull || this.rowsSeen >= ROWS_ON_TRIAL)) return false;
    if (isFull) this.clear();
    return true;
  }

  clear(): void {
    this.table.clear();
    this.strings = new Dictionary();
    this.columns = [];
    this.rowsSeen = 0;
  }

  /** The results of the new rows must be given to `store` next. */
  lookUp(batch: Batch): KeyLookup {
    const { keyWords } = this.table;
    const keys = new Int32Array(batch.length * keyWords);
    let firstWord = 0;
    for (const [position, { name }] of this.inputs.entries()) {
      const column = columnOf(batch, name);
      const isNumber = column.kind === 'number' || column.kind === 'long';
      const width = isNumber ? 2 : 1;
      const words = isNumber ? int32Halves(column.values) : this.codesOf(column);
      for (let word = 0; word < width; word++) copyStrided(words, word, width, keys, firstWord + word, keyWords);
      if (column.nulls) markNulls(column.nulls, keys, keyWords, firstWord, width, 1 << position);
      firstWord += width;
    }
    this.rowsSeen += batch.length;
    return this.table.add(keys);
  }

  /** Takes a column for each output. */
  store(results: readonly Column[]): void {
    this.columns = results.map((column, at) => {
      const added = column.kind === 'text' ? compactText(column) : column;
      return this.columns[at] ? concatColumns([this.columns[at], added]) : added;
    });
  }

  resultsFor(entries: Int32Array): Column[] {
    return this.columns.map((column) => take(column, entries));
  }

  private codesOf(column: Column): Int32Array {
    const { codes, dictionary } = asDictionaryColumn(column);
    const { bytes, starts, ends } = dictionary;
    const ownCodes = new Int32Array(dictionary.length).fill(-1);
    const result = new Int32Array(codes.length);
    for (let row = 0; row < codes.length; row++) {
      const code = codes[row];
      if (code < 0) continue;
      if (ownCodes[code] < 0) ownCodes[code] = this.strings.add(bytes, starts[code], ends[code]);
      result[row] = ownCodes[code];
    }
    return result;
  }
}
