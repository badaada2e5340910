// Remembers the values of some output columns by the values of the input columns that they are computed from.
import { type Batch, columnOf } from '../../table/batch.ts';
import { byteSize } from '../../table/byte-size.ts';
import { type Column, int32Halves } from '../../table/columns.ts';
import { concatColumns } from '../../table/concat.ts';
import { asLeanDictionary, Dictionary } from '../../table/dictionary.ts';
import { type Field, isScalar } from '../../table/schema.ts';
import { take } from '../../table/take.ts';
import { compactText } from '../../table/text.ts';
import type { KeyLookup } from './key-table.ts';
import { PairTable } from './pair-table.ts';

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

/** The first row of each entry from `firstNew` on. */
function rowsOfNewEntries(entries: Int32Array, firstNew: number, count: number): Int32Array {
  const rows = new Int32Array(count);
  for (let row = 0, found = 0; found < count; row++) {
    if (entries[row] === firstNew + found) rows[found++] = row;
  }
  return rows;
}

/** Each row's code in `strings` plus one, and 0 for a null. */
function stringIds(column: Column, strings: Dictionary): Int32Array {
  const { codes, dictionary } = asLeanDictionary(column);
  const { bytes, starts, ends } = dictionary;
  const idOfCode = new Int32Array(dictionary.length + 1);
  for (let code = 0; code < dictionary.length; code++) {
    idOfCode[code + 1] = strings.add(bytes, starts[code], ends[code]) + 1;
  }
  return idsOfCodes(codes, idOfCode);
}

function idsOfCodes(codes: Int32Array, idOfCode: Int32Array): Int32Array {
  const ids = new Int32Array(codes.length);
  for (let row = 0; row < codes.length; row++) ids[row] = idOfCode[codes[row] + 1];
  return ids;
}

export class ResultCache {
  /** For each input that is a number, the ids of its values. */
  private valueTables: PairTable[] = [];
  /** For each input, the ids of its combinations with the inputs before it. */
  private combinationTables: PairTable[] = [];
  private strings = new Dictionary();
  private columns: Column[] = [];
  private size = 0;
  private resultBytes = 0;
  private rowsSeen = 0;

  /** `outputs` are positions among the query's outputs. */
  constructor(
    private readonly inputs: readonly Field[],
    readonly outputs: number[],
  ) {}

  /** Makes room for a batch. Returns false if the inputs repeat too seldom for the cache to be kept. */
  prepareFor(length: number): boolean {
    const isFull =
      this.size + length > MAX_CACHED_ROWS || this.resultBytes + this.strings.entries().bytes.length > MAX_BYTES;
    const repeats = this.rowsSeen >= MIN_ROWS_PER_ENTRY * this.size;
    if (!repeats && (isFull || this.rowsSeen >= ROWS_ON_TRIAL)) return false;
    if (isFull) this.clear();
    return true;
  }

  clear(): void {
    this.valueTables = [];
    this.combinationTables = [];
    this.strings = new Dictionary();
    this.columns = [];
    this.size = 0;
    this.resultBytes = 0;
    this.rowsSeen = 0;
  }

  /** The results of the new rows must be given to `store` next. */
  lookUp(batch: Batch): KeyLookup {
    const ids = this.inputs.map(({ name }, position) => this.valueIds(columnOf(batch, name), position));
    let entries = ids[0] ?? new Int32Array(batch.length);
    let table = this.valueTables[0];
    // The ids of strings are not in the order of the rows, so even one such input goes through a table.
    const others = ids.length > 1 || table ? ids.slice(1) : [entries];
    for (const [at, next] of others.entries()) {
      this.combinationTables[at] ??= new PairTable();
      table = this.combinationTables[at];
      entries = table.idsOf(entries, next, 1, null);
    }
    const newRows = rowsOfNewEntries(entries, this.size, table.size - this.size);
    this.size = table.size;
    this.rowsSeen += batch.length;
    return { entries, newRows };
  }

  /** Takes a column for each output. */
  store(results: readonly Column[]): void {
    this.columns = results.map((column, at) => {
      const added = column.kind === 'text' ? compactText(column) : column;
      this.resultBytes += byteSize(added, 0, added.length);
      return this.columns[at] ? concatColumns([this.columns[at], added]) : added;
    });
  }

  resultsFor(entries: Int32Array): Column[] {
    return this.columns.map((column) => take(column, entries));
  }

  private valueIds(column: Column, position: number): Int32Array {
    if (column.kind !== 'number' && column.kind !== 'long') return stringIds(column, this.strings);
    const words = int32Halves(column.values).subarray(0, 2 * column.length);
    this.valueTables[position] ??= new PairTable();
    return this.valueTables[position].idsOf(words, words.subarray(1), 2, column.nulls);
  }
}
