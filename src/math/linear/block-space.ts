// The two tall matrices that subspace iteration works on, and multi-threaded arithmetic on them.
import {
  axpbyCall,
  type CsrMatrix,
  crossProductCall,
  gramProductCall,
  multiplyInPlaceCall,
  type PanelsCall,
  type PanelsKernel,
  type PanelsPool,
} from '../../runtime/kernels/panels.ts';
import type { Parallelism } from '../../runtime/resources.ts';
import { PANEL_COLUMNS, panelIndex, panelsFor } from './panels.ts';
import { squareMatrix } from './symmetric-eigen.ts';

/** A block of column vectors: a tall matrix in panel layout, in the kernel's memory. */
export type Block = Float64Array;

/** `multiplyInPlace` is split into calls of about this many values. */
const VALUES_PER_CALL = 2 ** 19;

export class BlockSpace {
  readonly width: number;
  /** `size` rounded up to whole panels, so that a square matrix in panels can multiply a block. The padding stays zero. */
  readonly height: number;
  readonly blocks: [Block, Block];
  readonly pool: PanelsPool;
  readonly signal: AbortSignal | undefined;
  private readonly panels: number;
  private readonly panelLength: number;
  private readonly square: Float64Array;
  /** One for each call that may run at the same time as others. */
  private readonly scratch: Float64Array[];
  private readonly rowsPerCall: number;

  /** It starts the kernel's pool, so the caller allocates its own operands first, and closes `pool` at the end. */
  constructor(
    kernel: PanelsKernel,
    readonly size: number,
    minWidth: number,
    { threads, signal }: Parallelism,
  ) {
    this.panels = panelsFor(minWidth);
    const width = this.panels * PANEL_COLUMNS;
    this.width = width;
    this.height = panelsFor(size) * PANEL_COLUMNS;
    this.panelLength = this.height * PANEL_COLUMNS;
    this.rowsPerCall = Math.ceil(VALUES_PER_CALL / width);
    this.blocks = [kernel.allocDoubles(this.height * width), kernel.allocDoubles(this.height * width)];
    this.square = kernel.allocDoubles(width * width);
    const maxCalls = Math.max(this.panels, Math.ceil(size / this.rowsPerCall));
    this.scratch = Array.from({ length: maxCalls }, () => kernel.allocDoubles(1.5 * width));
    this.signal = signal;
    this.pool = kernel.startPool({ threads: Math.min(threads, this.panels), signal });
  }

  /** target = targetWeight · target + sourceWeight · source */
  axpby(target: Block, targetWeight: number, source: Block, sourceWeight: number): Promise<void> {
    return this.eachPanel(target, source, (to, from) => axpbyCall(to, targetWeight, from, sourceWeight, this.size));
  }

  /** target += matrix · source, for a symmetric matrix of `height` rows in the kernel's memory. */
  addMatrixProduct(target: Block, matrix: Float64Array, source: Block): Promise<void> {
    const { panelLength, height } = this;
    const panels = panelsFor(height);
    return this.eachPanel(target, source, (to, from) =>
      crossProductCall(to, matrix, panelLength, panels, from, height),
    );
  }

  /** target += scale · Rᵀ R source, where R is the first `rows` rows of a matrix in the kernel's memory. */
  addGramProduct(target: Block, scale: number, matrix: CsrMatrix, rows: number, source: Block): Promise<void> {
    return this.eachPanel(target, source, (to, from, scratch) =>
      gramProductCall(to, from, scale, matrix, rows, scratch),
    );
  }

  /** leftᵀ right, which must be symmetric, since only its upper half is computed. */
  async crossProduct(left: Block, right: Block): Promise<Float64Array[]> {
    const { square, width, panelLength, size } = this;
    square.fill(0);
    const calls: PanelsCall[] = [];
    for (let panel = this.panels - 1; panel >= 0; panel--) {
      const target = square.subarray(panel * width * PANEL_COLUMNS);
      calls.push(crossProductCall(target, left, panelLength, panel + 1, this.panelOf(right, panel), size));
    }
    await this.pool.run(calls);
    return squareMatrix(width, (i, j) => square[panelIndex(Math.min(i, j), Math.max(i, j), width)]);
  }

  /** block = block · W, where `columns` has the columns of the square matrix W. */
  async multiplyInPlace(block: Block, columns: readonly ArrayLike<number>[]): Promise<void> {
    const { square, width, size, rowsPerCall, panelLength, panels } = this;
    for (const [column, weights] of columns.entries()) {
      for (let row = 0; row < width; row++) square[panelIndex(row, column, width)] = weights[row];
    }
    const calls: PanelsCall[] = [];
    for (let first = 0; first < size; first += rowsPerCall) {
      const firstRow = block.subarray(first * PANEL_COLUMNS);
      const rows = Math.min(rowsPerCall, size - first);
      calls.push(multiplyInPlaceCall(firstRow, panelLength, panels, rows, square, this.scratch[calls.length]));
    }
    await this.pool.run(calls);
  }

  fill(block: Block, nextValue: () => number): void {
    for (let start = 0; start < block.length; start += this.panelLength) {
      for (let at = start; at < start + this.size * PANEL_COLUMNS; at++) block[at] = nextValue();
    }
  }

  column(block: Block, column: number): Float64Array {
    const start = panelIndex(0, column, this.height);
    const values = new Float64Array(this.size);
    for (let row = 0; row < values.length; row++) values[row] = block[start + row * PANEL_COLUMNS];
    return values;
  }

  private panelOf(block: Block, panel: number): Float64Array {
    return block.subarray(panel * this.panelLength);
  }

  private eachPanel(
    target: Block,
    source: Block,
    callFor: (target: Float64Array, source: Float64Array, scratch: Float64Array) => PanelsCall,
  ): Promise<void> {
    const calls = Array.from({ length: this.panels }, (_, panel) => {
      return callFor(this.panelOf(target, panel), this.panelOf(source, panel), this.scratch[panel]);
    });
    return this.pool.run(calls);
  }
}
