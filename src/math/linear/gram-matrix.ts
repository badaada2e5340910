import { areIntegersUpTo, packPanels } from '../../runtime/kernels/triangle.ts';
import { MemoryLayout, SharedMemoryKernel } from '../../runtime/shared-memory-kernel.ts';
import type { KernelCall } from '../../runtime/shared-memory-pool.ts';
import { columnStart, panelStart } from './packed-triangle.ts';
import { type CsrMatrix, PANEL_COLUMNS, panelsFor, reserveAll } from './panels.ts';

/** The kernel's STRETCH_BYTES: what one panel of rows takes. */
const BLOCK_BYTES = 12_288;
/** 512 products of such numbers fit 32 bits. */
const MAX_SMALL_INTEGER = 2047;
/** A product in plain JavaScript costs about as much as this many in the kernel. */
const SPARSE_PRODUCT_COST = 16;

/** How rows are laid out for one of the kernel's functions. */
interface PanelFormat {
  readonly call: string;
  readonly cells: Float64Array | Int16Array;
  /** The rows whose values lie side by side. */
  readonly interleave: 1 | 2;
}

function countPairs({ offsets }: CsrMatrix): number {
  let pairs = 0;
  for (let row = 1; row < offsets.length; row++) pairs += (offsets[row] - offsets[row - 1]) ** 2;
  return pairs;
}

/**
 * For each two slots, the sum over rows of the product of their values. Every row gets one more slot, which holds 1,
 * so that slot's products are the plain sums.
 */
export class GramMatrix {
  readonly kernel = SharedMemoryKernel.load('panels');
  readonly triangle: Float64Array;
  private readonly panels: number;
  private readonly doubles: PanelFormat;
  private readonly integers: PanelFormat;

  constructor(readonly size: number) {
    this.panels = panelsFor(size + 1);
    const layout = new MemoryLayout();
    const triangleAt = layout.alloc(8 * panelStart(this.panels));
    const cellBytes = this.panels * BLOCK_BYTES;
    const cellsAt = layout.alloc(cellBytes);
    const memory = reserveAll(this.kernel, layout);
    this.triangle = new Float64Array(memory, triangleAt, panelStart(this.panels));
    this.doubles = { call: 'addCrossProduct', cells: new Float64Array(memory, cellsAt, cellBytes / 8), interleave: 1 };
    this.integers = {
      call: 'addIntegerCrossProduct',
      cells: new Int16Array(memory, cellsAt, cellBytes / 2),
      interleave: 2,
    };
  }

  /** Adds the rows. The caller must make each list of calls to the kernel before it takes the next. */
  *add(rows: CsrMatrix): Generator<KernelCall[]> {
    const length = rows.offsets.length - 1;
    if (countPairs(rows) * SPARSE_PRODUCT_COST < length * this.size ** 2) {
      this.addSparse(rows);
      return;
    }
    const areSmallIntegers = areIntegersUpTo(rows.values, MAX_SMALL_INTEGER);
    const format = areSmallIntegers ? this.integers : this.doubles;
    const maxRows = format.cells.length / (this.panels * PANEL_COLUMNS);
    for (let start = 0; start < length; start += maxRows) {
      const end = Math.min(length, start + maxRows);
      this.pack(rows, start, end, format);
      yield this.callsFor(format, end - start);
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

  private pack(
    { offsets, indices, values }: CsrMatrix,
    start: number,
    end: number,
    { cells, interleave }: PanelFormat,
  ): void {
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
  private callsFor({ call, cells }: PanelFormat, rows: number): KernelCall[] {
    const calls: KernelCall[] = [];
    for (let panel = this.panels - 1; panel >= 0; panel--) {
      const target = this.triangle.byteOffset + 8 * panelStart(panel);
      const right = cells.byteOffset + panel * BLOCK_BYTES;
      calls.push([call, target, cells.byteOffset, BLOCK_BYTES, panel + 1, right, rows]);
    }
    return calls;
  }
}
