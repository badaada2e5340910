// Selects rows of a column by position, like Arrow's `take`.
import type { NumberArray } from '../math/growable.ts';
import { suitsKernel, takeValues } from '../runtime/kernels/take.ts';
import { type Column, int32Halves, listColumn, longColumn, nullsIfAny, numberColumn, textColumn } from './columns.ts';
import { summarizeSizes } from './vectors.ts';

function gatherDoubles(values: Float64Array, rows: Int32Array): Float64Array {
  const picked = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) picked[i] = values[rows[i]];
  return picked;
}

function gatherInts(values: Int32Array, rows: Int32Array): Int32Array {
  const picked = new Int32Array(rows.length);
  for (let i = 0; i < rows.length; i++) picked[i] = values[rows[i]];
  return picked;
}

export function gather<T extends NumberArray>(values: T, rows: Int32Array): T {
  const taken = suitsKernel(rows.length, values.length) && takeValues(values, rows);
  if (taken) return taken as T;
  // A loop that sees one kind of array is several times as fast.
  if (values instanceof Float64Array) return gatherDoubles(values, rows) as T;
  if (values instanceof Int32Array) return gatherInts(values, rows) as T;
  const Kind = values.constructor as new (length: number) => T;
  const picked = new Kind(rows.length);
  for (let i = 0; i < rows.length; i++) picked[i] = values[rows[i]];
  return picked;
}

/** The whole numbers from `start` up to `end`. */
export function rowRange(start: number, end: number): Int32Array {
  const rows = new Int32Array(end - start);
  for (let i = 0; i < rows.length; i++) rows[i] = start + i;
  return rows;
}

function gatherLongs(values: BigInt64Array, rows: Int32Array): BigInt64Array {
  const taken = suitsKernel(rows.length, values.length) && takeValues(values, rows);
  if (taken) return taken;
  const picked = new BigInt64Array(rows.length);
  const [from, to] = [int32Halves(values), int32Halves(picked)];
  for (let i = 0; i < rows.length; i++) {
    to[2 * i] = from[2 * rows[i]];
    to[2 * i + 1] = from[2 * rows[i] + 1];
  }
  return picked;
}

/** For rows that each span a range: the new offsets, and the positions that they cover. */
function gatherRanges(oldOffsets: Int32Array, rows: Int32Array): { offsets: Int32Array; positions: Int32Array } {
  const offsets = new Int32Array(rows.length + 1);
  for (let i = 0; i < rows.length; i++) {
    offsets[i + 1] = offsets[i] + oldOffsets[rows[i] + 1] - oldOffsets[rows[i]];
  }
  const positions = new Int32Array(offsets[rows.length]);
  for (let i = 0; i < rows.length; i++) {
    const shift = oldOffsets[rows[i]] - offsets[i];
    for (let at = offsets[i]; at < offsets[i + 1]; at++) positions[at] = at + shift;
  }
  return { offsets, positions };
}

function takeWithoutRaw(column: Column, rows: Int32Array): Column {
  const { length } = rows;
  const nulls = column.nulls && nullsIfAny(gather(column.nulls, rows));
  switch (column.kind) {
    case 'number':
      return numberColumn(gather(column.values, rows), nulls);
    case 'long':
      return longColumn(gatherLongs(column.values, rows), nulls);
    case 'text':
      return textColumn(column.bytes, gather(column.starts, rows), gather(column.ends, rows), nulls);
    case 'coded':
      return { kind: 'coded', length, nulls, codes: gather(column.codes, rows), dictionary: column.dictionary };
    case 'list': {
      const { offsets, positions } = gatherRanges(column.offsets, rows);
      return listColumn(offsets, take(column.items, positions), nulls);
    }
    case 'vector': {
      const { offsets, positions } = gatherRanges(column.offsets, rows);
      const sizes = column.sizes
        ? summarizeSizes(gather(column.sizes, rows), nulls)
        : { size: column.size, sizes: null };
      const indices = column.indices && gather(column.indices, positions);
      return { kind: 'vector', length, nulls, ...sizes, offsets, indices, values: gather(column.values, positions) };
    }
  }
}

/** The given rows, in the given order. A row may be named more than once. */
export function take<C extends Column>(column: C, rows: Int32Array): C {
  const taken = takeWithoutRaw(column, rows) as C;
  return column.raw ? { ...taken, raw: take(column.raw, rows) } : taken;
}
