// Writes a row group: each leaf column as a chunk of Snappy-compressed pages.
import { snappyCompress } from 'hyparquet-writer/src/snappy.js';
import { nativeSnappyFor } from '../native-snappy.ts';
import { varint } from '../rle-hybrid.ts';
import { leafPosition, type NestingLevel, PageLevels } from './levels.ts';
import { type Page, pageHeader } from './page-header.ts';
import type { Leaf } from './shred.ts';
import { ENCODING } from './thrift.ts';
import { pageValues } from './values.ts';

/** What the footer needs to know of one column chunk. Sizes include the page headers. */
export interface ChunkSummary {
  entries: number;
  dictionaryBytes: number;
  bytes: number;
  uncompressedBytes: number;
}

export interface GroupSummary {
  readonly rows: number;
  readonly chunks: readonly ChunkSummary[];
}

const VALUES_PER_PAGE = 2 ** 18;
const SAMPLE_BYTES = 2 ** 14;
/** A page is compressed only if a sample of it shrinks to this share. */
const WORTHWHILE_RATIO = 0.85;
/** Snappy's tag for an uncompressed literal, whose length minus one follows in four bytes. */
const LONG_LITERAL = 63 << 2;

export function byteCount(parts: readonly Uint8Array[]): number {
  return parts.reduce((sum, part) => sum + part.length, 0);
}

/** Concatenates into a buffer that nothing else shares, so that it can be transferred. */
export function joinBytes(parts: readonly Uint8Array[]): Uint8Array {
  const joined = Buffer.allocUnsafeSlow(byteCount(parts));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return new Uint8Array(joined.buffer, 0, at);
}

function compress(bytes: Uint8Array): Uint8Array {
  return nativeSnappyFor(bytes.length)?.compressSync(bytes) ?? snappyCompress(bytes);
}

/** Encodes a page as Snappy. If a sample of the values, which are the last part, barely shrinks, all is one literal. */
function asSnappy(parts: readonly Uint8Array[]): Uint8Array[] {
  const size = byteCount(parts);
  const values = parts[parts.length - 1];
  if (values.length > 4 * SAMPLE_BYTES && values.length > WORTHWHILE_RATIO * size) {
    const middle = values.length >> 1;
    const sample = compress(values.subarray(middle, middle + SAMPLE_BYTES));
    if (sample.length > WORTHWHILE_RATIO * SAMPLE_BYTES) {
      return [Uint8Array.of(...varint(size), LONG_LITERAL), new Uint8Array(Int32Array.of(size - 1).buffer), ...parts];
    }
  }
  return [compress(joinBytes(parts))];
}

/** The end row, exclusive, of the page that begins at row `start`. */
function pageEnd(layers: readonly NestingLevel[], start: number, rows: number): number {
  const limit = leafPosition(layers, start) + VALUES_PER_PAGE;
  let [low, high] = [start + 1, rows];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (leafPosition(layers, middle) < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

function writeChunk({ layers, column, type, stored }: Leaf, rows: number, out: Uint8Array[]): ChunkSummary {
  const summary = { entries: 0, dictionaryBytes: 0, bytes: 0, uncompressedBytes: 0 };
  const addPage = (page: Page, parts: Uint8Array[]): void => {
    const body = asSnappy(parts);
    const header = pageHeader(page, byteCount(parts), byteCount(body));
    out.push(header, ...body);
    summary.bytes += header.length + byteCount(body);
    summary.uncompressedBytes += header.length + byteCount(parts);
  };

  const { dictionary, slice } = pageValues(column, type, stored);
  if (dictionary) {
    addPage({ kind: 'dictionary', entries: dictionary.count, encoding: ENCODING.plain }, [dictionary.bytes]);
    summary.dictionaryBytes = summary.bytes;
  }
  const encoding = dictionary ? ENCODING.dictionary : ENCODING.plain;
  for (let start = 0, written = 0; start < rows; ) {
    const end = pageEnd(layers, start, rows);
    const levels = new PageLevels(layers, start, end);
    addPage({ kind: 'data', entries: levels.count, encoding }, [
      ...levels.parts(),
      ...slice(written, written + levels.valueCount),
    ]);
    summary.entries += levels.count;
    written += levels.valueCount;
    start = end;
  }
  return summary;
}

/** Adds the group's bytes to `out`. */
export function writeRowGroup(leaves: readonly Leaf[], rows: number, out: Uint8Array[]): GroupSummary {
  return { rows, chunks: leaves.map((leaf) => writeChunk(leaf, rows, out)) };
}
