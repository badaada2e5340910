// Remembers a UDF's results by its arguments, so that JavaScript runs once for each distinct value and not for each row.
import duckdb, { type DataChunk, type Vector } from '@duckdb/node-bindings';
import { type DataType, isScalar } from '../../table/schema.ts';
import type { Value } from '../../table/values.ts';
import type { SqlType } from '../translate/types.ts';
import { KeyTable } from './key-table.ts';
import { MAX_INLINE_BYTES, numberArrayOf, STRING_BYTES } from './memory-layout.ts';
import { writeValues } from './nested-values.ts';
import { fixedWidthValues } from './read-column.ts';
import { copyTo, writeNulls } from './write-column.ts';

/** Gives the results for these rows of the chunk. */
export type ComputeRows = (input: DataChunk, rows: Int32Array) => Value[];

const MAX_ENTRIES = 2 ** 15;
/** A limit on the characters and items of all results, as one of them may be long. */
const MAX_RESULT_SIZE = 2 ** 21;
/** The nulls of a row's arguments are the bits of one word. */
const MAX_PARAMETERS = 8;
const STRING_WORDS = STRING_BYTES / 4;
/** A cache that fills with fewer rows than this for each entry costs more than it saves. */
const MIN_ROWS_PER_ENTRY = 2;
/** The chunks that pass before such a cache is tried again, since the data may change. */
const CHUNKS_TO_SKIP = 256;
/** Stands for the length of a string in the cell of a null result. */
const NULL_LENGTH = -1;

function wordsOf(type: DataType): number {
  if (type === 'string') return STRING_WORDS;
  return Math.ceil((numberArrayOf(type)?.BYTES_PER_ELEMENT ?? 8) / 4);
}

function sizeOf(value: Value): number {
  if (typeof value === 'string' || value instanceof Uint8Array) return value.length;
  return Array.isArray(value) ? value.reduce((total: number, item) => total + sizeOf(item), value.length) : 0;
}

export function canCache(parameters: readonly SqlType[], result: SqlType): boolean {
  return (
    parameters.length <= MAX_PARAMETERS && parameters.every((type) => isScalar(type as DataType)) && result !== 'vector'
  );
}

/** A key is the arguments as DuckDB lays them out, and then a word for their nulls. */
export class UdfCache {
  private readonly table: KeyTable;
  /** Each string result in DuckDB's layout. One that is too long for that has only its length there. */
  private readonly cells: Int32Array;
  private readonly results: Value[] = [];
  /** A long string lies behind a pointer, so its key is a number that stands for it. */
  private readonly longStrings = new Map<string, number>();
  private heldSize = 0;
  private rowsSeen = 0;
  private chunksToSkip = 0;

  constructor(
    private readonly parameters: readonly DataType[],
    private readonly result: SqlType,
    private readonly computeRows: ComputeRows,
  ) {
    const keyWords = parameters.reduce((words, type) => words + wordsOf(type), 1);
    this.table = new KeyTable(keyWords, MAX_ENTRIES);
    this.cells = new Int32Array(result === 'string' ? MAX_ENTRIES * STRING_WORDS : 0);
  }

  /** Returns false, and writes nothing, while the arguments repeat too seldom. */
  call(input: DataChunk, output: Vector): boolean {
    const length = duckdb.data_chunk_get_size(input);
    if (this.results.length + length > MAX_ENTRIES || this.heldSize > MAX_RESULT_SIZE) {
      if (this.rowsSeen < MIN_ROWS_PER_ENTRY * this.results.length) this.chunksToSkip = CHUNKS_TO_SKIP;
      this.clear();
    }
    if (this.chunksToSkip > 0 || length > MAX_ENTRIES) {
      this.chunksToSkip--;
      return false;
    }
    this.rowsSeen += length;
    const { entries, newRows } = this.table.add(this.keysOf(input, length));
    try {
      if (newRows.length > 0) this.store(this.computeRows(input, newRows));
    } catch (error) {
      // The new keys have no results.
      this.clear();
      throw error;
    }
    if (this.result === 'string') this.writeStrings(entries, output);
    else this.writeValues(entries, output);
    return true;
  }

  private clear(): void {
    this.table.clear();
    this.results.length = 0;
    this.longStrings.clear();
    this.heldSize = 0;
    this.rowsSeen = 0;
  }

  private idOfLongString(text: string): number {
    const known = this.longStrings.get(text);
    if (known !== undefined) return known;
    this.heldSize += text.length;
    this.longStrings.set(text, this.longStrings.size);
    return this.longStrings.size - 1;
  }

  private keysOf(input: DataChunk, length: number): Int32Array {
    const { keyWords } = this.table;
    const keys = new Int32Array(length * keyWords);
    let firstWord = 0;
    for (const [position, type] of this.parameters.entries()) {
      const width = wordsOf(type);
      const vector = duckdb.data_chunk_get_vector(input, position);
      const { words, nulls, longStringAt } = fixedWidthValues(vector, length, type);
      for (let row = 0; row < length; row++) {
        const to = row * keyWords + firstWord;
        if (nulls[row] === 1) {
          keys[(row + 1) * keyWords - 1] |= 1 << position;
        } else if (width === STRING_WORDS && words[row * width] > MAX_INLINE_BYTES) {
          keys[to] = words[row * width];
          keys[to + 1] = this.idOfLongString(longStringAt(row));
        } else {
          for (let word = 0; word < width; word++) keys[to + word] = words[row * width + word];
        }
      }
      firstWord += width;
    }
    return keys;
  }

  private store(values: readonly Value[]): void {
    const bytes = Buffer.from(this.cells.buffer);
    for (const value of values) {
      const cell = this.results.length * STRING_WORDS;
      this.results.push(value);
      this.heldSize += sizeOf(value);
      if (this.result !== 'string') continue;
      const length = value === null ? NULL_LENGTH : Buffer.byteLength(value as string);
      this.cells.fill(0, cell, cell + STRING_WORDS);
      this.cells[cell] = length;
      if (length > 0 && length <= MAX_INLINE_BYTES) bytes.write(value as string, 4 * (cell + 1));
    }
  }

  private writeValues(entries: Int32Array, output: Vector): void {
    const values = new Array<Value>(entries.length);
    for (let row = 0; row < entries.length; row++) values[row] = this.results[entries[row]];
    writeValues(output, values, this.result);
  }

  private writeStrings(entries: Int32Array, output: Vector): void {
    const { cells } = this;
    const written = new Int32Array(entries.length * STRING_WORDS);
    const nulls = new Uint8Array(entries.length);
    const longRows: number[] = [];
    for (let row = 0; row < entries.length; row++) {
      const cell = entries[row] * STRING_WORDS;
      if (cells[cell] === NULL_LENGTH) nulls[row] = 1;
      else if (cells[cell] > MAX_INLINE_BYTES) longRows.push(row);
      else for (let word = 0; word < STRING_WORDS; word++) written[row * STRING_WORDS + word] = cells[cell + word];
    }
    copyTo(output, written);
    for (const row of longRows) duckdb.vector_assign_string_element(output, row, this.results[entries[row]] as string);
    writeNulls(output, nulls);
  }
}
