// Columns of one type, one after another.
import {
  type Column,
  type ListColumn,
  type LongColumn,
  listColumn,
  longColumn,
  type NumberColumn,
  numberColumn,
  type TextColumn,
  type VectorColumn,
} from './columns.ts';
import { asText, TextBuilder, textByteCount } from './text.ts';
import { indicesOf, summarizeSizes } from './vectors.ts';

interface Settable<Self> {
  readonly length: number;
  set(from: Self, at: number): void;
}

export function joinArrays<T extends Settable<T>>(parts: readonly T[], Kind: new (length: number) => T): T {
  if (parts.length === 1) return parts[0];
  const joined = new Kind(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

function joinNulls(pieces: readonly Column[]): Uint8Array | null {
  if (pieces.every(({ nulls }) => nulls === null)) return null;
  const masks = pieces.map(({ nulls, length }) => nulls ?? new Uint8Array(length));
  return joinArrays<Uint8Array>(masks, Uint8Array);
}

function joinOffsets(pieces: readonly (ListColumn | VectorColumn)[]): Int32Array {
  const joined = new Int32Array(pieces.reduce((sum, { length }) => sum + length, 1));
  let row = 0;
  for (const { offsets, length } of pieces) {
    const base = joined[row];
    for (let at = 1; at <= length; at++) joined[++row] = base + offsets[at];
  }
  return joined;
}

export function concatText(pieces: readonly TextColumn[]): TextColumn {
  const rows = pieces.reduce((sum, { length }) => sum + length, 0);
  const byteCount = pieces.reduce((sum, piece) => sum + textByteCount(piece), 0);
  const builder = new TextBuilder(rows, byteCount);
  for (const piece of pieces) {
    for (let row = 0; row < piece.length; row++) builder.addRow(piece, row);
  }
  return builder.finish();
}

function concatVectors(pieces: readonly VectorColumn[], nulls: Uint8Array | null): VectorColumn {
  const offsets = joinOffsets(pieces);
  const sizes = pieces.map((piece) => piece.sizes ?? new Int32Array(piece.length).fill(piece.size));
  const values = pieces.map((piece) => piece.values.subarray(0, piece.offsets[piece.length]));
  const isDense = pieces.every(({ indices }) => indices === null);
  const indices = isDense ? null : pieces.map((piece, at) => indicesOf(piece).subarray(0, values[at].length));
  return {
    kind: 'vector',
    length: offsets.length - 1,
    nulls,
    ...summarizeSizes(joinArrays<Int32Array>(sizes, Int32Array), nulls),
    offsets,
    indices: indices && joinArrays<Int32Array>(indices, Int32Array),
    values: joinArrays<Float64Array>(values, Float64Array),
  };
}

function concatValues(pieces: readonly Column[]): Column {
  const nulls = joinNulls(pieces);
  switch (pieces[0].kind) {
    case 'number': {
      const parts = pieces.map((piece) => (piece as NumberColumn).values);
      return numberColumn(joinArrays<Float64Array>(parts, Float64Array), nulls);
    }
    case 'long': {
      const parts = pieces.map((piece) => (piece as LongColumn).values);
      return longColumn(joinArrays<BigInt64Array>(parts, BigInt64Array), nulls);
    }
    case 'list': {
      const lists = pieces as readonly ListColumn[];
      return listColumn(joinOffsets(lists), concatValues(lists.map(({ items }) => items)), nulls);
    }
    case 'vector':
      return concatVectors(pieces as readonly VectorColumn[], nulls);
    default:
      return concatText(pieces.map(asText));
  }
}

/** There is at least one piece, and a list has no items past its last row. Coded text comes out plain. */
export function concatColumns(pieces: readonly Column[]): Column {
  const joined = concatValues(pieces);
  const raws = pieces.flatMap(({ raw }) => raw ?? []);
  return raws.length === pieces.length ? { ...joined, raw: concatText(raws) } : joined;
}
