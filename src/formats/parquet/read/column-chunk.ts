// Reads ranges of rows from a column chunk.
import type { CompressionCodec } from 'hyparquet';
import { concatArrays } from '../../../table/concat.ts';
import { check } from './errors.ts';
import { readPlain } from './page-values.ts';
import { DataPage, PageDictionary, type PageLocation, readHeader } from './pages.ts';
import { concatValues, type PhysicalValues } from './physical-values.ts';
import type { RandomAccessFile } from './random-access-file.ts';
import type { LeafNode } from './schema-tree.ts';

/** Rows are counted in blocks of this many levels, and only the last block is walked entry by entry. */
const LEVELS_PER_BLOCK = 2 ** 13;

/** The location of a column chunk: one leaf column in one row group. */
export interface ColumnChunkInfo {
  readonly offset: number;
  /** Parquet's `num_values`, which counts nulls and empty lists too. */
  readonly entries: number;
  readonly uncompressedBytes: number;
  readonly codec: CompressionCodec;
}

/** A repetition and a definition level for every entry, and a value for each entry that is defined. */
export interface LeafData {
  readonly repetition: Uint8Array;
  readonly definition: Uint8Array;
  readonly values: PhysicalValues;
}

/** Reads a column chunk forward, one page at a time, so a row group of any size takes little memory. */
export class ColumnChunkReader {
  row = 0;
  private offset: number;
  private entriesAhead: number;
  private dictionary?: PageDictionary;
  private page?: DataPage;
  /** Those that the latest range of rows went past. */
  private finishedPages: DataPage[] = [];
  private entry = 0;
  private value = 0;

  constructor(
    private readonly leaf: LeafNode,
    private readonly place: ColumnChunkInfo,
  ) {
    this.offset = place.offset;
    this.entriesAhead = place.entries;
  }

  /** The rows from `start` on, as one piece for each page. `start` must not be before `row`. */
  readPieces(file: RandomAccessFile, start: number, rows: number): LeafData[] {
    this.finishedPages = [];
    if (start > this.row) this.advance(file, start - this.row, null);
    const pieces: LeafData[] = [];
    this.advance(file, rows, pieces);
    return pieces;
  }

  /** Like `readPieces`, with the pieces concatenated. */
  read(file: RandomAccessFile, start: number, rows: number): LeafData {
    const pieces = this.readPieces(file, start, rows);
    const levels = (kind: 'repetition' | 'definition') => {
      const parts = pieces.map((piece) => piece[kind]);
      return concatArrays<Uint8Array>(parts, Uint8Array);
    };
    const values = concatValues(pieces.map((piece) => piece.values));
    for (const page of this.finishedPages) page.release();
    this.finishedPages = [];
    return { repetition: levels('repetition'), definition: levels('definition'), values };
  }

  /** Moves past `rows` rows, and appends their data to `pieces` unless that is null. */
  private advance(file: RandomAccessFile, rows: number, pieces: LeafData[] | null): void {
    const isFlat = this.leaf.repetitionLevel === 0;
    let rowsLeft = rows;
    // In a repeated column, the last row may continue in the next page.
    while (this.page || (this.entriesAhead > 0 && (rowsLeft > 0 || !isFlat))) {
      if (!this.page) {
        const place = this.nextDataPage(file);
        if (!pieces && isFlat && place.header.count <= rowsLeft) {
          rowsLeft -= place.header.count;
          continue;
        }
        this.page = new DataPage(file, place, this.leaf, this.place.codec);
        this.entry = 0;
        this.value = 0;
      }
      const { count, repetition } = this.page;
      let end = this.entry;
      if (isFlat) {
        end = Math.min(count, end + rowsLeft);
        rowsLeft -= end - this.entry;
      } else {
        while (end < count) {
          const blockEnd = Math.min(count, end + LEVELS_PER_BLOCK);
          const blockRows = this.page.countRows(end, blockEnd);
          if (blockRows > rowsLeft) break;
          rowsLeft -= blockRows;
          end = blockEnd;
        }
        for (; end < count && (rowsLeft > 0 || repetition[end] > 0); end++) rowsLeft -= repetition[end] === 0 ? 1 : 0;
      }
      this.consume(this.page, end, pieces);
      if (end < count) break;
      if (pieces) this.finishedPages.push(this.page);
      else this.page.release();
      this.page = undefined;
    }
    check(rowsLeft === 0, 'it has fewer rows than the footer gives');
    this.row += rows;
  }

  private consume(page: DataPage, end: number, pieces: LeafData[] | null): void {
    const { entry, value, leaf } = this;
    this.entry = end;
    this.value += page.countValues(entry, end);
    if (!pieces || end === entry) return;
    pieces.push({
      repetition: page.repetition.subarray(entry, end),
      definition: page.definition.subarray(entry, end),
      values:
        this.value > value ? page.values(value, this.value, this.dictionary) : readPlain(new Uint8Array(0), 0, leaf),
    });
  }

  private nextDataPage(file: RandomAccessFile): PageLocation {
    for (;;) {
      const place = readHeader(file, this.offset);
      const { type, storedSize, count } = place.header;
      this.offset = place.start + storedSize;
      if (type === 'DICTIONARY_PAGE') {
        check(!this.dictionary, 'it has two dictionaries');
        this.dictionary = new PageDictionary(file, place, this.leaf, this.place.codec);
      } else if (type !== 'INDEX_PAGE') {
        check(count >= 0 && count <= this.entriesAhead, 'a page has more values than the footer gives');
        this.entriesAhead -= count;
        return place;
      }
    }
  }
}
