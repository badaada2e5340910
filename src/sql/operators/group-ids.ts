// Numbers the distinct combinations of some key columns in order of first appearance, over all batches.
import { DirectIndex, type IndexKeys } from '../../runtime/kernels/direct-index.ts';
import { isAddressSpaceLimited } from '../../runtime/system-limits.ts';
import { type Column, int32Halves } from '../../table/columns.ts';
import { asLeanDictionary } from '../../table/dictionary.ts';
import { LabelSet } from '../../table/label-set.ts';
import type { DataType } from '../../table/schema.ts';
import { gather, rowRange } from '../../table/take.ts';
import { type KeyLookup, KeyTable } from '../engine/key-table.ts';

const FIRST_CAPACITY = 2 ** 10;
const KEYS_PER_NULL_WORD = 32;

function wordsOfType(type: DataType): number {
  return type === 'int' || type === 'date' || type === 'boolean' || type === 'string' ? 1 : 2;
}

/** The values with one form of zero and one of NaN, so that equal ones have equal bits. */
export function normalized(values: Float64Array): Float64Array {
  const result = new Float64Array(values.length);
  for (let row = 0; row < values.length; row++) result[row] = Number.isNaN(values[row]) ? Number.NaN : values[row] + 0;
  return result;
}

/** The keys of some rows as words: for each row, a bit for each column in which it is null, and then the others' values. */
class RowKeys {
  readonly words: Int32Array;

  constructor(
    private readonly rows: Int32Array,
    private readonly width: number,
  ) {
    this.words = new Int32Array(rows.length * width);
  }

  writeCodes(codes: Int32Array, keysByCode: Int32Array, column: number, first: number): void {
    const { rows, words, width } = this;
    for (let at = 0; at < rows.length; at++) {
      const code = codes[rows[at]];
      if (code < 0) this.markNull(at, column);
      else words[at * width + first] = keysByCode[code];
    }
  }

  writeInts(values: Float64Array, nulls: Uint8Array | null, column: number, first: number): void {
    const { rows, words, width } = this;
    for (let at = 0; at < rows.length; at++) {
      if (nulls !== null && nulls[rows[at]] === 1) this.markNull(at, column);
      else words[at * width + first] = values[rows[at]];
    }
  }

  writeHalves(halves: Int32Array, nulls: Uint8Array | null, column: number, first: number): void {
    const { rows, words, width } = this;
    for (let at = 0; at < rows.length; at++) {
      if (nulls !== null && nulls[rows[at]] === 1) {
        this.markNull(at, column);
        continue;
      }
      words[at * width + first] = halves[2 * rows[at]];
      words[at * width + first + 1] = halves[2 * rows[at] + 1];
    }
  }

  private markNull(at: number, column: number): void {
    this.words[at * this.width + Math.floor(column / KEYS_PER_NULL_WORD)] |= 1 << column;
  }
}

export class GroupIds {
  private readonly table: KeyTable;
  private index = isAddressSpaceLimited() ? undefined : new DirectIndex();
  private readonly labels = new Map<number, LabelSet>();
  private readonly nullWords: number;

  constructor(private readonly types: readonly DataType[]) {
    this.nullWords = Math.max(1, Math.ceil(types.length / KEYS_PER_NULL_WORD));
    const width = types.reduce((sum, type) => sum + wordsOfType(type), this.nullWords);
    this.table = new KeyTable(width, FIRST_CAPACITY);
  }

  get size(): number {
    return this.table.size;
  }

  /** Apart from the direct index, which has a fixed limit. */
  get byteCount(): number {
    return [...this.labels.values()].reduce((sum, { byteCount }) => sum + byteCount, this.table.byteCount);
  }

  /** Nulls are equal to each other. With no key columns, all rows are one group. */
  add(columns: readonly Column[], rows: number): KeyLookup {
    const keys = columns.map((column, position) => this.keysOf(column, position));
    let newRows: Int32Array = new Int32Array(0);
    const indexed = this.index?.idsOf(keys, rows, (missed) => {
      const found = this.addByHash(keys, missed);
      newRows = gather(missed, found.newRows);
      return found.entries;
    });
    if (indexed) return { entries: indexed, newRows };
    this.index = undefined;
    return this.addByHash(keys, rowRange(0, rows));
  }

  private keysOf(column: Column, position: number): IndexKeys {
    if (column.kind === 'long' || column.kind === 'number') return column;
    const labels = this.labels.get(position) ?? new LabelSet();
    this.labels.set(position, labels);
    const { codes, dictionary } = asLeanDictionary(column);
    return { codes, keysByCode: labels.add(dictionary) };
  }

  private addByHash(columns: readonly IndexKeys[], rows: Int32Array): KeyLookup {
    const keys = new RowKeys(rows, this.table.keyWords);
    let first = this.nullWords;
    for (const [position, column] of columns.entries()) {
      const words = wordsOfType(this.types[position]);
      if ('codes' in column) {
        keys.writeCodes(column.codes, column.keysByCode, position, first);
      } else if (column.values instanceof BigInt64Array) {
        keys.writeHalves(int32Halves(column.values), column.nulls, position, first);
      } else if (words === 1) {
        keys.writeInts(column.values, column.nulls, position, first);
      } else {
        keys.writeHalves(int32Halves(normalized(column.values)), column.nulls, position, first);
      }
      first += words;
    }
    return this.table.add(keys.words);
  }
}
