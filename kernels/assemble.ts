// Concatenates number and vector columns into a CSR matrix, row by row.

// Each input column is described by seven 32-bit words, at these byte offsets.
const VALUES = 0;
/** 0 for a column of numbers. */
const OFFSETS = 4;
const INDICES = 8;
const NULLS = 12;
const FIRST_SLOT = 16;
const WIDTH = 20;
const STORES_ZEROS = 24;
const PART_BYTES = 28;

/** A null becomes NaN in each of its slots. Returns whether a column of numbers had a null or a NaN. */
export function assemble(
  parts: usize,
  partCount: usize,
  rows: usize,
  offsets: usize,
  indices: usize,
  values: usize,
): bool {
  const partsEnd = parts + partCount * PART_BYTES;
  let stored: usize = 0;
  let sawNaN = 0;
  store<u32>(offsets, 0);
  for (let row: usize = 0; row < rows; row++) {
    for (let part = parts; part < partsEnd; part += PART_BYTES) {
      const firstSlot = load<i32>(part, FIRST_SLOT);
      const partValues = load<usize>(part, VALUES);
      const partOffsets = load<usize>(part, OFFSETS);
      const nulls = load<usize>(part, NULLS);
      if (nulls !== 0 && load<u8>(nulls + row) === 1) {
        for (let slot = 0; slot < load<i32>(part, WIDTH); slot++) {
          store<i32>(indices + 4 * stored, firstSlot + slot);
          store<f64>(values + 8 * stored++, f64.NaN);
        }
        sawNaN = 1;
      } else if (partOffsets === 0) {
        const value = load<f64>(partValues + 8 * row);
        store<i32>(indices + 4 * stored, firstSlot);
        store<f64>(values + 8 * stored, value);
        stored += usize(value !== 0) | load<usize>(part, STORES_ZEROS);
        sawNaN |= i32(!(value <= f64.POSITIVE_INFINITY));
      } else {
        const partIndices = load<usize>(part, INDICES);
        const end = load<usize>(partOffsets + 4 * row, 4);
        for (let from = load<usize>(partOffsets + 4 * row); from < end; from++) {
          store<i32>(indices + 4 * stored, firstSlot + load<i32>(partIndices + 4 * from));
          store<f64>(values + 8 * stored++, load<f64>(partValues + 8 * from));
        }
      }
    }
    store<u32>(offsets + 4 * row, stored, 4);
  }
  return sawNaN === 1;
}
