// Decodes the physical values of one page, in each of Parquet's encodings. Pages store no value for a null.
import type { Encoding } from 'hyparquet';
import { alpDecode } from 'hyparquet/src/alp.js';
import { deltaBinaryUnpack, deltaByteArray } from 'hyparquet/src/delta.js';
import { DataError } from '../../../errors.ts';
import { type Column, longColumn, numberColumn, type TextColumn, textColumn } from '../../../table/columns.ts';
import { columnFromValues } from '../../../table/values.ts';
import { check } from './errors.ts';
import type { Floats } from './physical-values.ts';
import { viewOf } from './random-access-file.ts';
import { readLevels } from './rle-hybrid.ts';
import type { LeafNode } from './schema-tree.ts';

const TOO_SHORT = 'a page has fewer values than its header gives';

function byteWidth({ physical, fixedLength }: LeafNode): number {
  if (physical === 'INT32' || physical === 'FLOAT') return 4;
  return physical === 'INT64' || physical === 'DOUBLE' ? 8 : fixedLength;
}

/** Consecutive byte ranges of the given lengths, beginning at `start`. */
function adjacentRanges(bytes: Uint8Array, start: number, lengths: Int32Array): TextColumn {
  const offsets = new Int32Array(lengths.length + 1).fill(start);
  for (let i = 0; i < lengths.length; i++) {
    check(lengths[i] >= 0 && offsets[i] + lengths[i] <= bytes.length, TOO_SHORT);
    offsets[i + 1] = offsets[i] + lengths[i];
  }
  return textColumn(bytes, offsets.subarray(0, -1), offsets.subarray(1));
}

function prefixedRanges(bytes: Uint8Array, count: number): TextColumn {
  check(4 * count <= bytes.length, TOO_SHORT);
  const view = viewOf(bytes);
  const starts = new Int32Array(count);
  const ends = new Int32Array(count);
  let at = 0;
  for (let i = 0; i < count; i++) {
    starts[i] = at + 4;
    at += 4 + view.getUint32(at, true);
    ends[i] = at;
  }
  check(at <= bytes.length, TOO_SHORT);
  return textColumn(bytes, starts, ends);
}

function plainBooleans(bytes: Uint8Array, count: number): Column {
  check(count <= 8 * bytes.length, TOO_SHORT);
  const values = new Float64Array(count);
  for (let i = 0; i < count; i++) values[i] = (bytes[i >>> 3] >> (i & 7)) & 1;
  return numberColumn(values);
}

export function readPlain(bytes: Uint8Array, count: number, leaf: LeafNode): Column {
  if (leaf.physical === 'BOOLEAN') return plainBooleans(bytes, count);
  if (leaf.physical === 'BYTE_ARRAY') return prefixedRanges(bytes, count);
  const width = byteWidth(leaf);
  check(width > 0 && count * width <= bytes.length, TOO_SHORT);
  const aligned = () => bytes.slice(0, count * width).buffer;
  switch (leaf.physical) {
    case 'INT32':
      return numberColumn(new Float64Array(new Int32Array(aligned())));
    case 'FLOAT':
      return numberColumn(new Float64Array(new Float32Array(aligned())));
    case 'DOUBLE':
      return numberColumn(new Float64Array(aligned()));
    case 'INT64':
      return longColumn(new BigInt64Array(aligned()));
    default:
      return adjacentRanges(bytes, 0, new Int32Array(count).fill(width));
  }
}

/** The values from `start` up to `end` of a page of `count` floats or doubles. */
export function readPlainFloats(bytes: Uint8Array, count: number, start: number, end: number, leaf: LeafNode): Floats {
  const width = leaf.physical === 'FLOAT' ? 4 : 8;
  check(width * count <= bytes.length, TOO_SHORT);
  return { kind: 'floats', length: end - start, width, bytes: bytes.subarray(width * start, width * end) };
}

/** Undoes BYTE_STREAM_SPLIT, which stores every value's first byte, then every second byte, and so on. */
function joinByteStreams(bytes: Uint8Array, count: number, width: number): Uint8Array {
  check(count * width === bytes.length, TOO_SHORT);
  const joined = new Uint8Array(bytes.length);
  for (let stream = 0; stream < width; stream++) {
    for (let i = 0; i < count; i++) joined[i * width + stream] = bytes[stream * count + i];
  }
  return joined;
}

export function readValues(bytes: Uint8Array, count: number, encoding: Encoding, leaf: LeafNode): Column {
  if (encoding === 'PLAIN' || count === 0) return readPlain(bytes, count, leaf);
  const { physical } = leaf;
  const reader = { view: viewOf(bytes), offset: 0 };
  if (encoding === 'BYTE_STREAM_SPLIT') return readPlain(joinByteStreams(bytes, count, byteWidth(leaf)), count, leaf);
  if (encoding === 'RLE' && physical === 'BOOLEAN') {
    return numberColumn(new Float64Array(readLevels(bytes.subarray(4), count, 1)));
  }
  if (encoding === 'ALP') return numberColumn(new Float64Array(alpDecode(reader, count, physical) as Float64Array));
  if (encoding === 'DELTA_BINARY_PACKED' && (physical === 'INT32' || physical === 'INT64')) {
    const values = physical === 'INT32' ? new Int32Array(count) : new BigInt64Array(count);
    deltaBinaryUnpack(reader, count, values);
    return values instanceof Int32Array ? numberColumn(new Float64Array(values)) : longColumn(values);
  }
  if (encoding === 'DELTA_LENGTH_BYTE_ARRAY' && physical === 'BYTE_ARRAY') {
    const lengths = new Int32Array(count);
    deltaBinaryUnpack(reader, count, lengths);
    return adjacentRanges(bytes, reader.offset, lengths);
  }
  if (encoding === 'DELTA_BYTE_ARRAY' && physical.endsWith('BYTE_ARRAY')) {
    const values: Uint8Array[] = [];
    deltaByteArray(reader, count, values);
    check(reader.offset <= bytes.length, TOO_SHORT);
    return columnFromValues(values, 'binary');
  }
  throw new DataError(`the encoding ${encoding} of ${physical} is not supported`, 'write the file with plain encoding');
}
