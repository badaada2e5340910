import { Allotter, TeamKernel } from '../../runtime/shared-memory-kernel.ts';
import { type Call, SharedMemoryPool } from '../../runtime/shared-memory-pool.ts';
import { PANEL_COLUMNS, PANEL_ROW_BYTES, panelsFor, placeInPanels, reserveAll } from './panels.ts';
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
  readonly team: SharedMemoryPool;
  /** What `allotExtra` gave. */
  readonly extra: Extra;
  /** The bytes of a panel. */
  readonly stride: number;
  private readonly square: Float64Array;
  private readonly scratchAt: number[];
  private readonly rowsPerCall: number;

  constructor(
    readonly size: number,
    leastWidth: number,
    threads: number,
    allotExtra: (allotter: Allotter) => Extra,
  ) {
    const kernel = TeamKernel.load('panels');
    this.panels = panelsFor(leastWidth);
    const width = this.panels * PANEL_COLUMNS;
    this.width = width;
    const height = panelsFor(size) * PANEL_COLUMNS;
    this.height = height;
    this.stride = height * PANEL_ROW_BYTES;
    this.rowsPerCall = Math.ceil(VALUES_PER_CALL / width);
    const allotter = new Allotter();
    const firstAt = allotter.take(8 * height * width);
    const secondAt = allotter.take(8 * height * width);
    const squareAt = allotter.take(8 * width * width);
    const mostCalls = Math.max(this.panels, Math.ceil(size / this.rowsPerCall));
    this.scratchAt = Array.from({ length: mostCalls }, () => allotter.take(12 * width));
    this.extra = allotExtra(allotter);
    this.memory = reserveAll(kernel, allotter);
    this.blocks = [
      new Float64Array(this.memory, firstAt, height * width),
      new Float64Array(this.memory, secondAt, height * width),
    ];
    this.square = new Float64Array(this.memory, squareAt, width * width);
    this.team = new SharedMemoryPool(kernel, Math.min(threads, this.panels));
  }

  /** Makes a call for each panel, given its address in each of two blocks, and some memory of its own. */
  eachPanel(
    target: Block,
    source: Block,
    callFor: (target: number, source: number, scratch: number) => Call,
  ): Promise<void> {
    const calls = Array.from({ length: this.panels }, (_, panel) => {
      const offset = panel * this.stride;
      return callFor(target.byteOffset + offset, source.byteOffset + offset, this.scratchAt[panel]);
    });
    return this.team.run(calls);
  }

  /** target = targetWeight · target + sourceWeight · source */
  blend(target: Block, targetWeight: number, source: Block, sourceWeight: number): Promise<void> {
    return this.eachPanel(target, source, (to, from) => ['blend', to, targetWeight, from, sourceWeight, this.size]);
  }

  /** leftᵀ right, which must be symmetric, as only half of it is worked out. */
  async crossProduct(left: Block, right: Block): Promise<Float64Array[]> {
    const { square, width, stride } = this;
    square.fill(0);
    const calls: Call[] = [];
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
    await this.team.run(calls);
    return squareMatrix(width, (i, j) => square[placeInPanels(Math.min(i, j), Math.max(i, j), width)]);
  }

  /** Column c of the block becomes the sum of its old columns, weighted by `mixtures[c]`. */
  async mixColumns(block: Block, mixtures: readonly ArrayLike<number>[]): Promise<void> {
    const { square, width, size, rowsPerCall } = this;
    for (const [column, mixture] of mixtures.entries()) {
      for (let row = 0; row < width; row++) square[placeInPanels(row, column, width)] = mixture[row];
    }
    const calls: Call[] = [];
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
    await this.team.run(calls);
  }

  fill(block: Block, nextValue: () => number): void {
    for (let start = 0; start < block.length; start += this.height * PANEL_COLUMNS) {
      for (let at = start; at < start + this.size * PANEL_COLUMNS; at++) block[at] = nextValue();
    }
  }

  column(block: Block, column: number): Float64Array {
    const start = placeInPanels(0, column, this.height);
    const values = new Float64Array(this.size);
    for (let row = 0; row < values.length; row++) values[row] = block[start + row * PANEL_COLUMNS];
    return values;
  }
}
