// Concatenates columns of one type.
import {
  type Column,
  type ListColumn,
  type LongColumn,
  listColumn,
  longColumn,
  type NumberColumn,
  nullsIfAny,
  numberColumn,
  type TextColumn,
  textColumn,
  type VectorColumn,
} from './columns.ts';
import { asText, joinText, textByteCount } from './text.ts';
import { indicesOf, summarizeSizes } from './vectors.ts';

interface Settable<Self> {
  readonly length: number;
  set(from: Self, at: number): void;
}

export function concatArrays<T extends Settable<T>>(parts: readonly T[], Kind: new (length: number) => T): T {
  if (parts.length === 1) return parts[0];
  const joined = new Kind(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

function concatNulls(chunks: readonly Column[]): Uint8Array | null {
  if (chunks.every(({ nulls }) => nulls === null)) return null;
  const masks = chunks.map(({ nulls, length }) => nulls ?? new Uint8Array(length));
  return concatArrays<Uint8Array>(masks, Uint8Array);
}

function concatOffsets(chunks: readonly (ListColumn | VectorColumn)[]): Int32Array {
  const joined = new Int32Array(chunks.reduce((sum, { length }) => sum + length, 1));
  let row = 0;
  for (const { offsets, length } of chunks) {
    const base = joined[row];
    for (let at = 1; at <= length; at++) joined[++row] = base + offsets[at];
  }
  return joined;
}

export function concatText(chunks: readonly TextColumn[]): TextColumn {
  const rows = chunks.reduce((sum, { length }) => sum + length, 0);
  const byteCount = chunks.reduce((sum, chunk) => sum + textByteCount(chunk), 0);
  const bytes = new Uint8Array(byteCount);
  const offsets = new Int32Array(rows + 1);
  let first = 0;
  for (const chunk of chunks) {
    const base = offsets[first];
    const own = offsets.subarray(first, first + chunk.length + 1);
    own[0] = 0;
    joinText(chunk, bytes.subarray(base), own);
    for (let at = 0; base > 0 && at < own.length; at++) own[at] += base;
    first += chunk.length;
  }
  const nulls = concatNulls(chunks);
  return textColumn(bytes, offsets.subarray(0, rows), offsets.subarray(1), nulls && nullsIfAny(nulls.slice(0, rows)));
}

function concatVectors(chunks: readonly VectorColumn[], nulls: Uint8Array | null): VectorColumn {
  const offsets = concatOffsets(chunks);
  const sizes = chunks.map((chunk) => chunk.sizes ?? new Int32Array(chunk.length).fill(chunk.size));
  const values = chunks.map((chunk) => chunk.values.subarray(0, chunk.offsets[chunk.length]));
  const isDense = chunks.every(({ indices }) => indices === null);
  const indices = isDense ? null : chunks.map((chunk, at) => indicesOf(chunk).subarray(0, values[at].length));
  return {
    kind: 'vector',
    length: offsets.length - 1,
    nulls,
    ...summarizeSizes(concatArrays<Int32Array>(sizes, Int32Array), nulls),
    offsets,
    indices: indices && concatArrays<Int32Array>(indices, Int32Array),
    values: concatArrays<Float64Array>(values, Float64Array),
  };
}

function concatValues(chunks: readonly Column[]): Column {
  const nulls = concatNulls(chunks);
  switch (chunks[0].kind) {
    case 'number': {
      const parts = chunks.map((chunk) => (chunk as NumberColumn).values);
      return numberColumn(concatArrays<Float64Array>(parts, Float64Array), nulls);
    }
    case 'long': {
      const parts = chunks.map((chunk) => (chunk as LongColumn).values);
      return longColumn(concatArrays<BigInt64Array>(parts, BigInt64Array), nulls);
    }
    case 'list': {
      const lists = chunks as readonly ListColumn[];
      return listColumn(concatOffsets(lists), concatValues(lists.map(({ items }) => items)), nulls);
    }
    case 'vector':
      return concatVectors(chunks as readonly VectorColumn[], nulls);
    default:
      return concatText(chunks.map(asText));
  }
}

/** There must be at least one chunk, and no list items past the last row. Dictionary columns come out as plain text. */
export function concatColumns(chunks: readonly Column[]): Column {
  const joined = concatValues(chunks);
  const raws = chunks.flatMap(({ raw }) => raw ?? []);
  return raws.length === chunks.length ? { ...joined, raw: concatText(raws) } : joined;
}
