// Reads a column's rows as JavaScript values that share no memory with it.
import type { WriteOptions } from '../formats/format.ts';
import { type Column, isNull, type VectorColumn } from '../table/columns.ts';
import { type FieldInfo, itemType } from '../table/schema.ts';
import { stringAt } from '../table/text.ts';
import { requireDenseFits, sizeAt } from '../table/vectors.ts';
import type { SparseVector, Value } from './types.ts';

const MILLIS_PER_DAY = 86_400_000;

function denseVector(vectors: VectorColumn, row: number): Float64Array {
  const { offsets, indices, values } = vectors;
  if (!indices) return values.slice(offsets[row], offsets[row + 1]);
  const size = sizeAt(vectors, row);
  requireDenseFits(size);
  const dense = new Float64Array(size);
  for (let at = offsets[row]; at < offsets[row + 1]; at++) dense[indices[at]] = values[at];
  return dense;
}

function sparseVector(vectors: VectorColumn, row: number): SparseVector {
  const start = vectors.offsets[row];
  const end = vectors.offsets[row + 1];
  let count = 0;
  for (let at = start; at < end; at++) {
    if (vectors.values[at] !== 0) count++;
  }
  const indices = new Int32Array(count);
  const values = new Float64Array(count);
  for (let at = start, stored = 0; at < end; at++) {
    if (vectors.values[at] === 0) continue;
    indices[stored] = vectors.indices ? vectors.indices[at] : at - start;
    values[stored++] = vectors.values[at];
  }
  return { size: sizeAt(vectors, row), indices, values };
}

/** With no form given, a row has the form that JSON Lines would give it. */
function vectorValue(vectors: VectorColumn, row: number, field: FieldInfo, form: WriteOptions['vectors']): Value {
  if (form === 'list') return Array.from(denseVector(vectors, row));
  const isFull = vectors.offsets[row + 1] - vectors.offsets[row] === sizeAt(vectors, row);
  const isDense = form === undefined ? isFull && !field.sparse : form === 'dense';
  return isDense ? denseVector(vectors, row) : sparseVector(vectors, row);
}

function longValue(value: bigint, { type }: FieldInfo): Value {
  if (type !== 'timestamp') return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  // A Date has no microseconds. Division would round a time before 1970 up.
  const micros = ((value % 1000n) + 1000n) % 1000n;
  return new Date(Number((value - micros) / 1000n));
}

export function readValue(column: Column, row: number, field: FieldInfo, form: WriteOptions['vectors']): Value {
  if (isNull(column, row)) return null;
  switch (column.kind) {
    case 'number':
      if (field.type === 'boolean') return column.values[row] === 1;
      return field.type === 'date' ? new Date(column.values[row] * MILLIS_PER_DAY) : column.values[row];
    case 'long':
      return longValue(column.values[row], field);
    case 'text':
      if (field.type === 'binary') return new Uint8Array(column.bytes.subarray(column.starts[row], column.ends[row]));
      return field.type === 'json' ? JSON.parse(stringAt(column, row)) : stringAt(column, row);
    case 'coded':
      return readValue(column.dictionary, column.codes[row], field, form);
    case 'vector':
      return vectorValue(column, row, field, form);
    case 'list': {
      const itemField = { type: itemType(field.type) ?? field.type };
      const items: Value[] = [];
      for (let at = column.offsets[row]; at < column.offsets[row + 1]; at++) {
        items.push(readValue(column.items, at, itemField, form));
      }
      return items;
    }
  }
}
