// Accumulates the Gram matrix XᵀX of sparse rows X, as a packed triangle.
import {
  asInt16,
  type CsrMatrix,
  crossProductCall,
  type PanelsCall,
  PanelsKernel,
} from '../../runtime/kernels/panels.ts';
import { areIntegersUpTo, packPanels } from '../../runtime/kernels/triangle.ts';
import { columnStart, panelStart } from './packed-triangle.ts';
import { PANEL_COLUMNS, panelsFor } from './panels.ts';

/** Rows are multiplied in blocks whose panels have this many doubles, which fits the processor's L1 cache. */
const PANEL_LENGTH = 128 * PANEL_COLUMNS;
/** A block has 512 rows of 16-bit integers, and up to this magnitude the sum of their products fits 32 bits. */
const MAX_SMALL_INTEGER = 2047;
/** A product in plain JavaScript costs about as much as this many in the kernel. */
const SPARSE_PRODUCT_COST = 16;

/** A block of rows in panel layout. Small integers are packed as 16 bits, which multiply four times as fast. */
type Cells = Float64Array | Int16Array;

function countPairs({ offsets }: CsrMatrix): number {
  let pairs = 0;
  for (let row = 1; row < offsets.length; row++) pairs += (offsets[row] - offsets[row - 1]) ** 2;
  return pairs;
}

/** Each row gets one more column, which holds 1, so the matrix also has the column sums and the row count. */
export class GramMatrix {
  readonly kernel = new PanelsKernel();
  readonly triangle: Float64Array;
  private readonly panels: number;
  private readonly doubles: Float64Array;
  private readonly integers: Int16Array;

  constructor(readonly size: number) {
    this.panels = panelsFor(size + 1);
    this.triangle = this.kernel.allocDoubles(panelStart(this.panels));
    this.doubles = this.kernel.allocDoubles(this.panels * PANEL_LENGTH);
    this.integers = asInt16(this.doubles);
  }

  /** Adds the rows. It yields lists of kernel calls, and the caller must run each before it takes the next. */
  *add(rows: CsrMatrix): Generator<PanelsCall[]> {
    const length = rows.offsets.length - 1;
    if (countPairs(rows) * SPARSE_PRODUCT_COST < length * this.size ** 2) {
      this.addSparse(rows);
      return;
    }
    const areSmallIntegers = areIntegersUpTo(rows.values, MAX_SMALL_INTEGER);
    const cells = areSmallIntegers ? this.integers : this.doubles;
    const maxRows = cells.length / (this.panels * PANEL_COLUMNS);
    for (let start = 0; start < length; start += maxRows) {
      const end = Math.min(length, start + maxRows);
      this.pack(rows, start, end, cells);
      yield this.callsFor(cells, end - start);
    }
  }

  private addSparse({ offsets, indices, values }: CsrMatrix): void {
    const { triangle } = this;
    const sumsStart = columnStart(this.size);
    for (let row = 1; row < offsets.length; row++) {
      const start = offsets[row - 1];
      for (let at = start; at < offsets[row]; at++) {
        const column = columnStart(indices[at]);
        for (let other = start; other <= at; other++) {
          triangle[column + indices[other] * PANEL_COLUMNS] += values[at] * values[other];
        }
        triangle[sumsStart + indices[at] * PANEL_COLUMNS] += values[at];
      }
    }
    triangle[sumsStart + this.size * PANEL_COLUMNS] += offsets.length - 1;
  }

  private pack({ offsets, indices, values }: CsrMatrix, start: number, end: number, cells: Cells): void {
    const interleave = cells instanceof Int16Array ? 2 : 1;
    const panelCells = cells.length / this.panels;
    const positions = new Int32Array(this.size + 1);
    for (let slot = 0; slot < positions.length; slot++) {
      positions[slot] = Math.floor(slot / PANEL_COLUMNS) * panelCells + (slot % PANEL_COLUMNS) * interleave;
    }
    const rowOffsets = offsets.slice(start, end + 1).map((offset) => offset - offsets[start]);
    const [first, last] = [offsets[start], offsets[end]];
    const rows = { offsets: rowOffsets, indices: indices.subarray(first, last), values: values.subarray(first, last) };
    packPanels(rows, positions, cells);
  }

  /** The longest calls come first, so that threads end together. */
  private callsFor(cells: Cells, rows: number): PanelsCall[] {
    const panelLength = cells.length / this.panels;
    const calls: PanelsCall[] = [];
    for (let panel = this.panels - 1; panel >= 0; panel--) {
      const target = this.triangle.subarray(panelStart(panel));
      calls.push(crossProductCall(target, cells, panelLength, panel + 1, cells.subarray(panel * panelLength), rows));
    }
    return calls;
  }
}
