import { MemoryLayout, SharedMemoryKernel } from '../../runtime/shared-memory-kernel.ts';
import { type KernelCall, SharedMemoryPool } from '../../runtime/shared-memory-pool.ts';
import { PANEL_COLUMNS, PANEL_ROW_BYTES, panelIndex, panelsFor, reserveAll } from './panels.ts';
import { squareMatrix } from './symmetric-eigen.ts';

/** A tall matrix in panels, in the memory of its space. */
export type Block = Float64Array;

/** The values that one call multiplies in place. */
const VALUES_PER_CALL = 2 ** 19;

/** Two blocks of one shape, and the arithmetic on them. */
export class BlockSpace<Extra = unknown> {
  readonly width: number;
  readonly panels: number;
  /** The rows of a panel. Those past `size` stay zero; they let a block be the product of a matrix in panels. */
  readonly height: number;
  readonly blocks: [Block, Block];
  readonly memory: ArrayBuffer;
  readonly pool: SharedMemoryPool;
  /** What `allotExtra` gave. */
  readonly extra: Extra;
  /** The bytes of a panel. */
  readonly stride: number;
  private readonly square: Float64Array;
  private readonly scratchAt: number[];
  private readonly rowsPerCall: number;

  constructor(
    readonly size: number,
    minWidth: number,
    threads: number,
    allotExtra: (layout: MemoryLayout) => Extra,
  ) {
    const kernel = SharedMemoryKernel.load('panels');
    this.panels = panelsFor(minWidth);
    const width = this.panels * PANEL_COLUMNS;
    this.width = width;
    const height = panelsFor(size) * PANEL_COLUMNS;
    this.height = height;
    this.stride = height * PANEL_ROW_BYTES;
    this.rowsPerCall = Math.ceil(VALUES_PER_CALL / width);
    const layout = new MemoryLayout();
    const firstAt = layout.alloc(8 * height * width);
    const secondAt = layout.alloc(8 * height * width);
    const squareAt = layout.alloc(8 * width * width);
    const maxCalls = Math.max(this.panels, Math.ceil(size / this.rowsPerCall));
    this.scratchAt = Array.from({ length: maxCalls }, () => layout.alloc(12 * width));
    this.extra = allotExtra(layout);
    this.memory = reserveAll(kernel, layout);
    this.blocks = [
      new Float64Array(this.memory, firstAt, height * width),
      new Float64Array(this.memory, secondAt, height * width),
    ];
    this.square = new Float64Array(this.memory, squareAt, width * width);
    this.pool = new SharedMemoryPool(kernel, Math.min(threads, this.panels));
  }

  /** Makes a call for each panel, given its address in each of two blocks, and some memory of its own. */
  eachPanel(
    target: Block,
    source: Block,
    callFor: (target: number, source: number, scratch: number) => KernelCall,
  ): Promise<void> {
    const calls = Array.from({ length: this.panels }, (_, panel) => {
      const offset = panel * this.stride;
      return callFor(target.byteOffset + offset, source.byteOffset + offset, this.scratchAt[panel]);
    });
    return this.pool.run(calls);
  }

  /** target = targetWeight · target + sourceWeight · source */
  axpby(target: Block, targetWeight: number, source: Block, sourceWeight: number): Promise<void> {
    return this.eachPanel(target, source, (to, from) => ['axpby', to, targetWeight, from, sourceWeight, this.size]);
  }

  /** leftᵀ right, which must be symmetric, as only half of it is worked out. */
  async crossProduct(left: Block, right: Block): Promise<Float64Array[]> {
    const { square, width, stride } = this;
    square.fill(0);
    const calls: KernelCall[] = [];
    for (let panel = this.panels - 1; panel >= 0; panel--) {
      const target = square.byteOffset + panel * width * PANEL_ROW_BYTES;
      calls.push([
        'addCrossProduct',
        target,
        left.byteOffset,
        stride,
        panel + 1,
        right.byteOffset + panel * stride,
        this.size,
      ]);
    }
    await this.pool.run(calls);
    return squareMatrix(width, (i, j) => square[panelIndex(Math.min(i, j), Math.max(i, j), width)]);
  }

  /** Column c of the block becomes the sum of its old columns, weighted by `mixtures[c]`. */
  async multiplyInPlace(block: Block, mixtures: readonly ArrayLike<number>[]): Promise<void> {
    const { square, width, size, rowsPerCall } = this;
    for (const [column, mixture] of mixtures.entries()) {
      for (let row = 0; row < width; row++) square[panelIndex(row, column, width)] = mixture[row];
    }
    const calls: KernelCall[] = [];
    for (let first = 0; first < size; first += rowsPerCall) {
      const firstRow = block.byteOffset + first * PANEL_ROW_BYTES;
      const rows = Math.min(rowsPerCall, size - first);
      calls.push([
        'multiplyInPlace',
        firstRow,
        this.stride,
        this.panels,
        rows,
        square.byteOffset,
        this.scratchAt[calls.length],
      ]);
    }
    await this.pool.run(calls);
  }

  fill(block: Block, nextValue: () => number): void {
    for (let start = 0; start < block.length; start += this.height * PANEL_COLUMNS) {
      for (let at = start; at < start + this.size * PANEL_COLUMNS; at++) block[at] = nextValue();
    }
  }

  column(block: Block, column: number): Float64Array {
    const start = panelIndex(0, column, this.height);
    const values = new Float64Array(this.size);
    for (let row = 0; row < values.length; row++) values[row] = block[start + row * PANEL_COLUMNS];
    return values;
  }
}
