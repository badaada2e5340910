// Writes a row group: each leaf column as a chunk of Snappy-compressed pages.
import { snappyCompress } from 'hyparquet-writer/src/snappy.js';
import { withCapacity } from '../../../math/growable.ts';
import { compressShortPage, MAX_SHORT_PAGE } from '../../../runtime/kernels/snappy.ts';
import { nativeSnappyFor, SMALL_PAGE } from '../native-snappy.ts';
import { varint } from '../rle-hybrid.ts';
import { CompactWriter } from './compact-writer.ts';
import { leafPosition, type NestingLevel, pageLevels } from './levels.ts';
import { type Page, writePageHeader } from './page-header.ts';
import type { Leaf } from './shred.ts';
import { ENCODING } from './thrift.ts';
import { pageValues } from './values.ts';

/** Where a group's `chunks` has what the footer needs to know of each column chunk. Sizes include the page headers. */
export const CHUNK_SUMMARY = { entries: 0, dictionaryBytes: 1, bytes: 2, uncompressedBytes: 3, width: 4 };

export interface GroupSummary {
  readonly rows: number;
  readonly chunks: Float64Array;
}

const VALUES_PER_PAGE = 2 ** 18;
const SAMPLE_BYTES = 2 ** 14;
/** A page is compressed only if a sample of it shrinks to this share. */
const WORTHWHILE_RATIO = 0.85;
/** Snappy's tag for an uncompressed literal, whose length minus one follows in four bytes. */
const LONG_LITERAL = 63 << 2;

/** Reused for each page that is joined for the compressor. */
const page = new CompactWriter();

export function byteCount(parts: readonly Uint8Array[]): number {
  let count = 0;
  for (const part of parts) count += part.length;
  return count;
}

/** The result is valid only until the next kernel call. */
function compress(parts: readonly Uint8Array[], size: number): Uint8Array {
  // Either way of matching is valid. Each size keeps the one that it has always had, and so its bytes.
  if (size <= MAX_SHORT_PAGE) return compressShortPage(parts, size, size >= SMALL_PAGE);
  const native = nativeSnappyFor(size);
  page.length = 0;
  for (const part of parts) page.append(part);
  return native ? native.compressSync(page.written()) : snappyCompress(page.written());
}

/** Encodes a page as Snappy. If a sample of the values, which are the last part, barely shrinks, all is one literal. */
function asSnappy(parts: readonly Uint8Array[], size: number): Uint8Array[] {
  const values = parts[parts.length - 1];
  if (values.length > 4 * SAMPLE_BYTES && values.length > WORTHWHILE_RATIO * size) {
    const middle = values.length >> 1;
    const sample = compress([values.subarray(middle, middle + SAMPLE_BYTES)], SAMPLE_BYTES);
    if (sample.length > WORTHWHILE_RATIO * SAMPLE_BYTES) {
      return [Uint8Array.of(...varint(size), LONG_LITERAL), new Uint8Array(Int32Array.of(size - 1).buffer), ...parts];
    }
  }
  return [compress(parts, size)];
}

/** The end row, exclusive, of the page that begins at row `start`. */
function pageEnd(layers: readonly NestingLevel[], start: number, rows: number): number {
  const limit = leafPosition(layers, start) + VALUES_PER_PAGE;
  if (leafPosition(layers, rows) < limit) return rows;
  let [low, high] = [start + 1, rows];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (leafPosition(layers, middle) < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Returns the page's size with its header, as it would be without compression. */
function writePage(out: CompactWriter, description: Page, parts: readonly Uint8Array[]): number {
  const size = byteCount(parts);
  const body = asSnappy(parts, size);
  const start = out.length;
  writePageHeader(out, description, size, byteCount(body));
  const headerBytes = out.length - start;
  for (const part of body) out.append(part);
  return headerBytes + size;
}

function writeChunk(leaf: Leaf, rows: number, out: CompactWriter, chunks: Float64Array, at: number): void {
  const { layers } = leaf;
  const chunkStart = out.length;
  const { dictionary, slice } = pageValues(leaf.column, leaf.type, leaf.stored);
  if (dictionary) {
    const description: Page = { kind: 'dictionary', entries: dictionary.count, encoding: ENCODING.plain };
    chunks[at + CHUNK_SUMMARY.uncompressedBytes] = writePage(out, description, [dictionary.bytes]);
    chunks[at + CHUNK_SUMMARY.dictionaryBytes] = out.length - chunkStart;
  }
  const encoding = dictionary ? ENCODING.dictionary : ENCODING.plain;
  for (let start = 0, written = 0; start < rows; ) {
    const end = pageEnd(layers, start, rows);
    const { count, valueCount, parts } = pageLevels(layers, start, end);
    const content = [...parts, ...slice(written, written + valueCount)];
    chunks[at + CHUNK_SUMMARY.uncompressedBytes] += writePage(out, { kind: 'data', entries: count, encoding }, content);
    chunks[at + CHUNK_SUMMARY.entries] += count;
    written += valueCount;
    start = end;
  }
  chunks[at + CHUNK_SUMMARY.bytes] = out.length - chunkStart;
}

/** Adds the group's bytes to `out`. The leaves are asked for in turn, so that a wide table's do not pile up. */
export function writeRowGroup<T>(
  columns: readonly T[],
  leavesOf: (column: T) => readonly Leaf[],
  rows: number,
  out: CompactWriter,
): GroupSummary {
  let chunks = new Float64Array(columns.length * CHUNK_SUMMARY.width);
  let used = 0;
  for (const column of columns) {
    for (const leaf of leavesOf(column)) {
      chunks = withCapacity(chunks, used + CHUNK_SUMMARY.width);
      writeChunk(leaf, rows, out, chunks, used);
      used += CHUNK_SUMMARY.width;
    }
  }
  return { rows, chunks: used < chunks.length ? chunks.slice(0, used) : chunks };
}
