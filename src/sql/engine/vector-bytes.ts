// DuckDB holds a vector as bytes: its size, the number of its values, the values, and their slots if it is sparse.
import { isNull, type TextColumn, textColumn, type VectorColumn } from '../../table/columns.ts';
import { asBuffer } from '../../table/text.ts';
import { sizeAt, VectorBuilder } from '../../table/vectors.ts';

const INT_BYTES = 4;
const DOUBLE_BYTES = 8;
const HEADER_BYTES = 2 * INT_BYTES;

/** A sparse row that stores every slot is written as a dense one. */
export function vectorsToBytes(vectors: VectorColumn): TextColumn {
  const { length, offsets, indices, values } = vectors;
  const bytesPerValue = indices ? DOUBLE_BYTES + INT_BYTES : DOUBLE_BYTES;
  const bytes = Buffer.alloc(length * HEADER_BYTES + offsets[length] * bytesPerValue);
  const bounds = new Int32Array(length + 1);
  let used = 0;
  for (let row = 0; row < length; row++) {
    if (!isNull(vectors, row)) {
      const [start, end] = [offsets[row], offsets[row + 1]];
      used = bytes.writeInt32LE(sizeAt(vectors, row), used);
      used = bytes.writeInt32LE(end - start, used);
      for (let at = start; at < end; at++) used = bytes.writeDoubleLE(values[at], used);
      if (indices && end - start < sizeAt(vectors, row)) {
        for (let at = start; at < end; at++) used = bytes.writeInt32LE(indices[at], used);
      }
    }
    bounds[row + 1] = used;
  }
  return textColumn(bytes, bounds.subarray(0, length), bounds.subarray(1), vectors.nulls);
}

export function vectorsFromBytes(column: TextColumn): VectorColumn {
  const bytes = asBuffer(column.bytes);
  const builder = new VectorBuilder(column.length, Math.ceil(bytes.length / DOUBLE_BYTES));
  for (let row = 0; row < column.length; row++) {
    if (isNull(column, row)) {
      builder.addNull();
      continue;
    }
    const size = bytes.readInt32LE(column.starts[row]);
    const stored = bytes.readInt32LE(column.starts[row] + INT_BYTES);
    const valuesStart = column.starts[row] + HEADER_BYTES;
    const slotsStart = valuesStart + DOUBLE_BYTES * stored;
    for (let at = 0; at < stored; at++) {
      const slot = stored === size ? at : bytes.readInt32LE(slotsStart + INT_BYTES * at);
      builder.add(slot, bytes.readDoubleLE(valuesStart + DOUBLE_BYTES * at));
    }
    builder.endRow(size);
  }
  return builder.finish();
}
