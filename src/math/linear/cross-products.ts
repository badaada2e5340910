import { arena } from '../../runtime/arena.ts';
import { Allotter, TeamKernel } from '../../runtime/shared-memory-kernel.ts';
import type { Call } from '../../runtime/shared-memory-pool.ts';
import { PANEL_COLUMNS, panelsFor, reserveAll, type SparseRows } from './panels.ts';
import { columnStart, panelStart } from './triangle.ts';
import { triangleKernel } from './triangle-kernel.ts';

/** The kernel's STRETCH_BYTES: what one panel of rows takes. */
const STRETCH_BYTES = 12_288;
/** 512 products of such numbers fit 32 bits. */
const LARGEST_SMALL_WHOLE = 2047;
/** A product in plain JavaScript costs about as much as this many in the kernel. */
const SPARSE_PRODUCT_COST = 16;

/** How rows are laid out for one of the kernel's functions. */
interface Form {
  readonly call: string;
  readonly cells: Float64Array | Int16Array;
  /** The rows whose values lie side by side. */
  readonly together: 1 | 2;
}

function countPairs({ offsets }: SparseRows): number {
  let pairs = 0;
  for (let row = 1; row < offsets.length; row++) pairs += (offsets[row] - offsets[row - 1]) ** 2;
  return pairs;
}

/**
 * For each two slots, the sum over rows of the product of their values. Every row gets one more slot, which holds 1,
 * so that slot's products are the plain sums.
 */
export class CrossProducts {
  readonly kernel = TeamKernel.load('panels');
  readonly triangle: Float64Array;
  private readonly panels: number;
  private readonly doubles: Form;
  private readonly wholes: Form;

  constructor(readonly size: number) {
    this.panels = panelsFor(size + 1);
    const allotter = new Allotter();
    const triangleAt = allotter.take(8 * panelStart(this.panels));
    const cellBytes = this.panels * STRETCH_BYTES;
    const cellsAt = allotter.take(cellBytes);
    const memory = reserveAll(this.kernel, allotter);
    this.triangle = new Float64Array(memory, triangleAt, panelStart(this.panels));
    this.doubles = { call: 'addCrossProduct', cells: new Float64Array(memory, cellsAt, cellBytes / 8), together: 1 };
    this.wholes = { call: 'addWholeCrossProduct', cells: new Int16Array(memory, cellsAt, cellBytes / 2), together: 2 };
  }

  /** Adds the rows. The caller must make each list of calls to the kernel before it takes the next. */
  *add(rows: SparseRows): Generator<Call[]> {
    const length = rows.offsets.length - 1;
    if (countPairs(rows) * SPARSE_PRODUCT_COST < length * this.size ** 2) {
      this.addOneByOne(rows);
      return;
    }
    const areSmallWholes = triangleKernel.areWholesUpTo(rows.values, rows.values.length, LARGEST_SMALL_WHOLE);
    const form = areSmallWholes ? this.wholes : this.doubles;
    const mostRows = form.cells.length / (this.panels * PANEL_COLUMNS);
    for (let start = 0; start < length; start += mostRows) {
      const end = Math.min(length, start + mostRows);
      this.layOut(rows, start, end, form);
      yield this.callsFor(form, end - start);
    }
  }

  private addOneByOne({ offsets, indices, values }: SparseRows): void {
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

  private layOut(
    { offsets, indices, values }: SparseRows,
    start: number,
    end: number,
    { cells, together }: Form,
  ): void {
    const panelCells = cells.length / this.panels;
    const places = new Int32Array(this.size + 1);
    for (let slot = 0; slot < places.length; slot++) {
      places[slot] = Math.floor(slot / PANEL_COLUMNS) * panelCells + (slot % PANEL_COLUMNS) * together;
    }
    const rowOffsets = offsets.slice(start, end + 1).map((offset) => offset - offsets[start]);
    const [rowIndices, rowValues] = [indices, values].map((array) => array.subarray(offsets[start], offsets[end]));
    const { buffer, byteOffset, byteLength } = cells;
    arena.use(() => {
      const out = arena.alloc(byteLength);
      triangleKernel.layOutRows(
        rowOffsets,
        rowIndices,
        rowValues,
        end - start,
        places,
        this.size,
        together,
        out,
        byteLength,
      );
      new Uint8Array(buffer, byteOffset, byteLength).set(arena.view(Uint8Array, out, byteLength));
    });
  }

  /** The longest calls come first, so that threads end together. */
  private callsFor({ call, cells }: Form, rows: number): Call[] {
    const calls: Call[] = [];
    for (let panel = this.panels - 1; panel >= 0; panel--) {
      const target = this.triangle.byteOffset + 8 * panelStart(panel);
      const right = cells.byteOffset + panel * STRETCH_BYTES;
      calls.push([call, target, cells.byteOffset, STRETCH_BYTES, panel + 1, right, rows]);
    }
    return calls;
  }
}
