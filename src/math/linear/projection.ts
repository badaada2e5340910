// Projects sparse rows onto a fixed set of directions, as PCA's transform does.
import { type CsrMatrix, copyCsr, PanelsKernel, projectCall } from '../../runtime/kernels/panels.ts';
import { PANEL_COLUMNS, panelIndex, panelsFor } from './panels.ts';

/** This many rows go through all the panels together, while they are still in the processor's cache. */
const ROWS_PER_BLOCK = 64;

function directionsAsPanels(kernel: PanelsKernel, directions: readonly ArrayLike<number>[]): Float64Array[] {
  const size = directions[0].length;
  const panels = panelsFor(directions.length);
  const matrix = kernel.allocDoubles(panels * size * PANEL_COLUMNS);
  for (const [column, direction] of directions.entries()) {
    const start = panelIndex(0, column, size);
    for (let slot = 0; slot < size; slot++) {
      // Pages that are never written take no memory.
      if (direction[slot] !== 0) matrix[start + slot * PANEL_COLUMNS] = direction[slot];
    }
  }
  return Array.from({ length: panels }, (_, panel) => matrix.subarray(panel * size * PANEL_COLUMNS));
}

/** Returns a function that gives each row's dot product with each direction, in row-major order. */
export function projectionOnto(directions: readonly ArrayLike<number>[]): (rows: CsrMatrix) => Float64Array {
  const kernel = new PanelsKernel();
  const count = directions.length;
  const panels = directionsAsPanels(kernel, directions);
  const width = panels.length * PANEL_COLUMNS;
  const results = kernel.allocDoubles(ROWS_PER_BLOCK * width);
  const targets = panels.map((_, panel) => results.subarray(panel * PANEL_COLUMNS));
  let input = kernel.allocCsr(0, 0);

  return (rows) => {
    const length = rows.offsets.length - 1;
    if (rows.offsets.length > input.offsets.length || rows.values.length > input.values.length) {
      // The old buffer is never freed, so doubling bounds the waste.
      const maxRows = Math.max(2 * length, input.offsets.length);
      input = kernel.allocCsr(maxRows, Math.max(2 * rows.values.length, input.values.length));
    }
    copyCsr(rows, input);
    const products = new Float64Array(length * count);
    for (let first = 0; first < length; first += ROWS_PER_BLOCK) {
      const blockRows = Math.min(ROWS_PER_BLOCK, length - first);
      for (let panel = 0; panel < panels.length; panel++) {
        kernel.run(projectCall(targets[panel], width, panels[panel], input, first, blockRows));
      }
      for (let row = 0; row < blockRows; row++) {
        const start = (first + row) * count;
        for (let column = 0; column < count; column++) products[start + column] = results[row * width + column];
      }
    }
    return products;
  };
}
