import { MemoryLayout, SharedMemoryKernel } from '../../runtime/shared-memory-kernel.ts';
import {
  CsrBuffer,
  type CsrMatrix,
  PANEL_COLUMNS,
  PANEL_ROW_BYTES,
  panelIndex,
  panelsFor,
  reserveAll,
} from './panels.ts';

/** The rows that go through all panels while they are still in the processor's cache. */
const ROWS_AT_ONCE = 64;

/** Gives a function from rows to their products with each of the directions, row after row. */
export function projectionOnto(directions: readonly ArrayLike<number>[]): (rows: CsrMatrix) => Float64Array {
  const kernel = SharedMemoryKernel.load('panels');
  const count = directions.length;
  const size = directions[0].length;
  const panels = panelsFor(count);
  const fixed = new MemoryLayout();
  const tableAt = fixed.alloc(panels * size * PANEL_ROW_BYTES);
  const resultsAt = fixed.alloc(panels * ROWS_AT_ONCE * PANEL_ROW_BYTES);
  const table = new Float64Array(reserveAll(kernel, fixed), tableAt, panels * size * PANEL_COLUMNS);
  for (const [column, direction] of directions.entries()) {
    const start = panelIndex(0, column, size);
    for (let slot = 0; slot < size; slot++) {
      // Pages that are never written take no memory.
      if (direction[slot] !== 0) table[start + slot * PANEL_COLUMNS] = direction[slot];
    }
  }

  return (rows) => {
    const layout = new MemoryLayout(fixed.end);
    const room = new CsrBuffer(layout, rows.offsets.length - 1, rows.values.length);
    const memory = reserveAll(kernel, layout);
    const [offsetsAt, indicesAt, valuesAt, length] = room.put(memory, rows);
    const results = new Float64Array(memory, resultsAt, panels * ROWS_AT_ONCE * PANEL_COLUMNS);
    const products = new Float64Array(length * count);
    for (let first = 0; first < length; first += ROWS_AT_ONCE) {
      const taken = Math.min(ROWS_AT_ONCE, length - first);
      for (let panel = 0; panel < panels; panel++) {
        const target = resultsAt + panel * PANEL_ROW_BYTES;
        const source = tableAt + panel * size * PANEL_ROW_BYTES;
        kernel.exports.project(
          target,
          panels * PANEL_ROW_BYTES,
          source,
          offsetsAt + 4 * first,
          indicesAt,
          valuesAt,
          taken,
        );
      }
      for (let row = 0; row < taken; row++) {
        const start = row * panels * PANEL_COLUMNS;
        for (let column = 0; column < count; column++)
          products[(first + row) * count + column] = results[start + column];
      }
    }
    return products;
  };
}
