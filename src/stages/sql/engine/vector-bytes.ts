// DuckDB holds a vector as bytes: its size, then its values, then the slots of the values if it is sparse.
import { isNull, type TextColumn, textColumn, type VectorColumn } from '../../../table/columns.ts';
import { asBuffer } from '../../../table/text.ts';
import { sizeAt, VectorBuilder } from '../../../table/vectors.ts';

const HEADER_BYTES = 8;

/** A sparse row that stores every slot is written as a dense one. */
export function vectorsToBytes(vectors: VectorColumn): TextColumn {
  const { length, offsets, indices, values } = vectors;
  const bytes = Buffer.alloc(length * HEADER_BYTES + offsets[length] * (indices ? 12 : 8));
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
  const builder = new VectorBuilder(column.length, Math.ceil(bytes.length / 8));
  for (let row = 0; row < column.length; row++) {
    if (isNull(column, row)) {
      builder.addNull();
      continue;
    }
    const size = bytes.readInt32LE(column.starts[row]);
    const stored = bytes.readInt32LE(column.starts[row] + 4);
    const valuesStart = column.starts[row] + HEADER_BYTES;
    const slotsStart = valuesStart + 8 * stored;
    for (let at = 0; at < stored; at++) {
      const slot = stored === size ? at : bytes.readInt32LE(slotsStart + 4 * at);
      builder.add(slot, bytes.readDoubleLE(valuesStart + 8 * at));
    }
    builder.endRow(size);
  }
  return builder.finish();
}
