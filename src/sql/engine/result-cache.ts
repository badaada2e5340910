// Remembers the values of some output columns by the values of the input columns that they are computed from.
import { recode } from '../../runtime/kernels/codes.ts';
import { type KeyIds, KeyIdTables } from '../../runtime/kernels/key-ids.ts';
import { type Batch, columnOf } from '../../table/batch.ts';
import type { Column } from '../../table/columns.ts';
import { asLeanDictionary, Dictionary } from '../../table/dictionary.ts';
import { type Field, isScalar } from '../../table/schema.ts';
import { CachedColumn } from './cached-column.ts';
import type { KeyLookup } from './key-table.ts';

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

/** Each row's code in `strings` plus one, and 0 for a null. */
function stringIds(column: Column, strings: Dictionary): Int32Array {
  const { codes, dictionary } = asLeanDictionary(column);
  const { bytes, starts, ends } = dictionary;
  const idOfCode = new Int32Array(dictionary.length + 1);
  for (let code = 0; code < dictionary.length; code++) {
    idOfCode[code + 1] = strings.add(bytes, starts[code], ends[code]) + 1;
  }
  return recode(codes, idOfCode);
}

export class ResultCache {
  /** For the ids of each input's values at an even position, and of its combinations with the next one at an odd. */
  private readonly tables: KeyIdTables;
  private strings = new Dictionary();
  private columns: CachedColumn[] = [];
  private size = 0;
  private rowsSeen = 0;

  /** `outputs` are positions among the query's outputs. */
  constructor(
    private readonly inputs: readonly Field[],
    readonly outputs: number[],
  ) {
    this.tables = new KeyIdTables(Math.max(2, 2 * inputs.length - 1), MAX_CACHED_ROWS);
  }

  /** Makes room for a batch. Returns false if the inputs repeat too seldom for the cache to be kept. */
  prepareFor(length: number): boolean {
    const byteCount = this.columns.reduce((sum, column) => sum + column.byteCount, this.strings.entries().bytes.length);
    const isFull = this.size + length > MAX_CACHED_ROWS || byteCount > MAX_BYTES;
    const repeats = this.rowsSeen >= MIN_ROWS_PER_ENTRY * this.size;
    if (!repeats && (isFull || this.rowsSeen >= ROWS_ON_TRIAL)) return false;
    if (isFull) this.clear();
    return true;
  }

  clear(): void {
    this.tables.clear();
    this.strings = new Dictionary();
    this.columns = [];
    this.size = 0;
    this.rowsSeen = 0;
  }

  /** The results of the new rows must be given to `store` next. */
  lookUp(batch: Batch): KeyLookup {
    const { ids: entries, newRows } = this.entriesOf(batch);
    this.size += newRows.length;
    this.rowsSeen += batch.length;
    return { entries, newRows };
  }

  /** Takes a column for each output. */
  store(results: readonly Column[]): void {
    for (const [at, column] of results.entries()) {
      this.columns[at] ??= new CachedColumn();
      this.columns[at].append(column);
    }
  }

  resultsFor(entries: Int32Array): Column[] {
    return this.columns.map((column) => column.valuesOf(entries));
  }

  private entriesOf(batch: Batch): KeyIds {
    const [first, ...others] = this.inputs.map(({ name }, position) => this.valueIds(columnOf(batch, name), position));
    const firstIds = first?.ids ?? new Int32Array(batch.length);
    if (others.length === 0) {
      // The ids of strings are not in the order of the rows, so they go through a table too.
      return first && 'newRows' in first ? first : this.tables.idsOfPairs(1, firstIds, firstIds);
    }
    let combined = this.tables.idsOfPairs(1, firstIds, others[0].ids);
    for (let at = 1; at < others.length; at++)
      combined = this.tables.idsOfPairs(2 * at + 1, combined.ids, others[at].ids);
    return combined;
  }

  private valueIds(column: Column, position: number): KeyIds | { readonly ids: Int32Array } {
    if (column.kind !== 'number' && column.kind !== 'long') return { ids: stringIds(column, this.strings) };
    return this.tables.idsOfValues(2 * position, column.values.subarray(0, column.length), column.nulls);
  }
}
