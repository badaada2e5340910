// Building, checking and densifying vector columns.
import { DataError, quote, RowError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import { prefixOf, withCapacity } from '../math/growable.ts';
import { asNumbers, type Column, firstNull, isNull, nullsIfAny, type VectorColumn } from './columns.ts';

/** `values` holds the rows one after another. */
export function denseVectors(length: number, size: number, values: Float64Array): VectorColumn {
  const offsets = new Int32Array(length + 1);
  for (let row = 1; row <= length; row++) offsets[row] = row * size;
  return { kind: 'vector', length, nulls: null, size, sizes: null, offsets, indices: null, values };
}

/** `indices` and `values` may be longer than the offsets need. */
export function sparseVectors(
  size: number,
  offsets: Int32Array,
  indices: Int32Array,
  values: Float64Array,
): VectorColumn {
  const length = offsets.length - 1;
  const stored = offsets[length];
  return {
    kind: 'vector',
    length,
    nulls: null,
    size,
    sizes: null,
    offsets,
    indices: indices.length === stored ? indices : prefixOf(indices, stored),
    values: values.length === stored ? values : prefixOf(values, stored),
  };
}

/** The same rows and slots with other values. */
export function withValues(vectors: VectorColumn, values: Float64Array): VectorColumn {
  const { length, nulls, size, sizes, offsets, indices } = vectors;
  return { kind: 'vector', length, nulls, size, sizes, offsets, indices, values };
}

export function sizeAt(vectors: VectorColumn, row: number): number {
  return vectors.sizes ? vectors.sizes[row] : vectors.size;
}

/** The slot of each stored value, also of dense rows, for loops that need not tell the two apart. */
export function indicesOf(vectors: VectorColumn): Int32Array {
  if (vectors.indices) return vectors.indices;
  const { offsets, length } = vectors;
  const indices = new Int32Array(offsets[length]);
  for (let row = 0; row < length; row++) {
    const start = offsets[row];
    for (let at = start; at < offsets[row + 1]; at++) indices[at] = at - start;
  }
  return indices;
}

/** Whether an input whose rows store this many values, on average, is marked `sparse`. */
export function isSparseEnough(storedPerRow: number, size: number): boolean {
  return storedPerRow * 4 < size;
}

export function requireDenseFits(size: number): void {
  if (size <= LIMITS.denseSlots) return;
  throw new DataError(
    `a vector of ${size} slots is too wide to hold a number for each; the limit is ${LIMITS.denseSlots}`,
    'use fewer features, for instance a smaller numFeatures',
  );
}

/** All rows with their zeros, one after another. The rows must be of one size, and none null. */
export function denseValues(vectors: VectorColumn): Float64Array {
  const { length, size, offsets, indices, values } = vectors;
  if (!indices) return values;
  requireDenseFits(size);
  const dense = new Float64Array(length * size);
  for (let row = 0; row < length; row++) {
    const base = row * size;
    for (let at = offsets[row]; at < offsets[row + 1]; at++) dense[base + indices[at]] = values[at];
  }
  return dense;
}

/** The rows with their zeros, in a fresh array of values. They may differ in size. */
export function toDense(vectors: VectorColumn): VectorColumn {
  const { length, offsets, indices, values } = vectors;
  if (!indices) return withValues(vectors, values.slice());
  const denseOffsets = new Int32Array(length + 1);
  for (let row = 0; row < length; row++) {
    const size = isNull(vectors, row) ? 0 : sizeAt(vectors, row);
    requireDenseFits(size);
    denseOffsets[row + 1] = denseOffsets[row] + size;
  }
  const dense = new Float64Array(denseOffsets[length]);
  for (let row = 0; row < length; row++) {
    for (let at = offsets[row]; at < offsets[row + 1]; at++) dense[denseOffsets[row] + indices[at]] = values[at];
  }
  return { ...withValues(vectors, dense), offsets: denseOffsets, indices: null };
}

/** Refuses the first row that is not null and has another size. */
export function requireSize(vectors: VectorColumn, size: number, name: string): void {
  if (vectors.sizes === null && vectors.size === size) return;
  for (let row = 0; row < vectors.length; row++) {
    if (isNull(vectors, row) || sizeAt(vectors, row) === size) continue;
    throw new RowError(
      row,
      `column ${quote(name)} has a vector of size ${sizeAt(vectors, row)}, where size ${size} is expected`,
      'give every row the same size, or drop the others with VectorSizeHint',
    );
  }
}

/** A vector column, or a list of numbers as one. */
export function asVectors(column: Column, name: string): VectorColumn {
  if (column.kind === 'vector') return column;
  if (column.kind !== 'list') throw new TypeError(`a ${column.kind} column holds no vectors`);
  const { offsets, items, length, nulls } = column;
  const nullItem = firstNull(items);
  if (nullItem >= 0) {
    const row = offsets.findIndex((offset) => offset > nullItem) - 1;
    throw new RowError(
      row,
      `column ${quote(name)} has a null inside a list, which a vector cannot hold`,
      'write NaN for it',
    );
  }
  const sizes = new Int32Array(length);
  for (let row = 0; row < length; row++) sizes[row] = offsets[row + 1] - offsets[row];
  const { values } = asNumbers(items);
  return { kind: 'vector', length, nulls, ...summarizeSizes(sizes, nulls), offsets, indices: null, values };
}

/** A vector column's `size` and `sizes`, given each row's size. */
export function summarizeSizes(sizes: Int32Array, nulls: Uint8Array | null): Pick<VectorColumn, 'size' | 'sizes'> {
  let size = -1;
  for (let row = 0; row < sizes.length; row++) {
    if (nulls !== null && nulls[row] === 1) continue;
    if (size < 0) size = sizes[row];
    else if (sizes[row] !== size) return { size, sizes };
  }
  return { size: Math.max(size, 0), sizes: null };
}

/** Builds a vector column row by row: `add` a row's values in ascending slot order, then `endRow`. */
export class VectorBuilder {
  private indices: Int32Array;
  private values: Float64Array;
  private readonly offsets: Int32Array;
  private readonly sizes: Int32Array;
  private readonly nulls: Uint8Array;
  private stored = 0;
  private row = 0;
  private allDense = true;

  constructor(rows: number, expectedValues = rows) {
    this.indices = new Int32Array(expectedValues);
    this.values = new Float64Array(expectedValues);
    this.offsets = new Int32Array(rows + 1);
    this.sizes = new Int32Array(rows);
    this.nulls = new Uint8Array(rows);
  }

  add(index: number, value: number): void {
    if (this.stored === this.values.length) {
      this.indices = withCapacity(this.indices, this.stored + 1);
      this.values = withCapacity(this.values, this.stored + 1);
    }
    this.indices[this.stored] = index;
    this.values[this.stored++] = value;
  }

  endRow(size: number): void {
    if (this.stored - this.offsets[this.row] !== size) this.allDense = false;
    this.sizes[this.row++] = size;
    this.offsets[this.row] = this.stored;
  }

  addNull(): void {
    this.nulls[this.row] = 1;
    this.endRow(0);
  }

  finish(): VectorColumn {
    const nulls = nullsIfAny(this.nulls);
    return {
      kind: 'vector',
      length: this.sizes.length,
      nulls,
      ...summarizeSizes(this.sizes, nulls),
      offsets: this.offsets,
      indices: this.allDense ? null : prefixOf(this.indices, this.stored),
      values: prefixOf(this.values, this.stored),
    };
  }
}
