// The principal axes: from a scatter matrix, or straight from the rows when that matrix would be too large.

import { DataError } from '../../errors.ts';
import { type Block, BlockSpace } from '../../math/linear/block-space.ts';
import { CrossProducts } from '../../math/linear/cross-products.ts';
import {
  type AddProduct,
  blockWidthFor,
  type Goal,
  type Leading,
  leadingEigenpairs,
} from '../../math/linear/leading-eigen.ts';
import { PANEL_COLUMNS, panelsFor, placeInPanels, RowsRoom, type SparseRows } from '../../math/linear/panels.ts';
import { allEigenpairs, squareMatrix } from '../../math/linear/symmetric-eigen.ts';
import { entryOf } from '../../math/linear/triangle.ts';
import { yieldToEventLoop } from '../../runtime/event-loop.ts';
import type { Allotter } from '../../runtime/shared-memory-kernel.ts';
import { SharedMemoryPool } from '../../runtime/shared-memory-pool.ts';
import { rowRange } from '../../table/take.ts';
import { type Scatter, scatterFrom } from './scatter.ts';
import type { NarrowedRows } from './stored-rows.ts';

/** The values are shares of the whole variance. There are no axes if that is zero. */
export type Axes = Leading | undefined;

/** Up to this size, all eigenvectors are found sooner than a few by iteration. */
const LARGEST_SOLVED_WHOLE = 128;
/** Less work than this, in multiplications, is done sooner than a thread has started. */
const WORK_WORTH_THREADS = 2 ** 25;
const MATRIX_GOAL = { tolerance: 1e-10, noise: 2 ** -48, mostProducts: 400 };

export function isWorthIterating(size: number, k: number): boolean {
  return size > LARGEST_SOLVED_WHOLE && 3 * blockWidthFor(k) < size;
}

function threadsFor(work: number, threads: number): number {
  return work < WORK_WORTH_THREADS ? 1 : threads;
}

function hasVariance(trace: number): boolean {
  if (Number.isFinite(trace)) return trace > 0;
  throw new DataError('the values are so large that their variance overflows', 'scale them with MaxAbsScaler first');
}

async function iterate(space: BlockSpace, addProduct: AddProduct, goal: Goal): Promise<Leading> {
  try {
    return await leadingEigenpairs(space, addProduct, goal);
  } finally {
    space.team.close();
  }
}

async function iterateOnMatrix(
  size: number,
  entry: (i: number, j: number) => number,
  k: number,
  threads: number,
): Promise<Leading> {
  const panels = panelsFor(size);
  const height = panels * PANEL_COLUMNS;
  const width = blockWidthFor(k);
  const allotMatrix = (allotter: Allotter): number => allotter.take(8 * height * height);
  const space = new BlockSpace(size, width, threadsFor(size * size * width, threads), allotMatrix);
  const matrix = new Float64Array(space.memory, space.extra, height * height);
  for (let column = 0; column < size; column++) {
    for (let row = 0; row < size; row++) matrix[placeInPanels(row, column, height)] = entry(row, column);
    await space.team.breathe();
  }
  const addProduct: AddProduct = (target, source) =>
    space.eachPanel(target, source, (to, from) => [
      'addCrossProduct',
      to,
      matrix.byteOffset,
      space.stride,
      panels,
      from,
      height,
    ]);
  return iterate(space, addProduct, { ...MATRIX_GOAL, count: k });
}

export async function axesOfScatter({ triangle, origin }: Scatter, k: number, threads: number): Promise<Axes> {
  const size = origin.length;
  const trace = origin.reduce((sum, _, slot) => sum + entryOf(triangle, slot, slot), 0);
  if (!hasVariance(trace)) return undefined;
  const entry = (i: number, j: number): number => entryOf(triangle, i, j) / trace;
  if (isWorthIterating(size, k)) {
    const leading = await iterateOnMatrix(size, entry, k, threads);
    if (leading.excess <= 1) return leading;
  }
  const { values, vectors } = await allEigenpairs(squareMatrix(size, entry));
  return { values: values.slice(0, k), excess: 0, vector: (index) => vectors[index] };
}

export async function scatterOfRows({ origin, rows, batches }: NarrowedRows, threads: number): Promise<Scatter> {
  const products = new CrossProducts(origin.length);
  const team = new SharedMemoryPool(products.kernel, threadsFor(rows * origin.length ** 2, threads));
  try {
    for (const batch of batches()) {
      for (const calls of products.add(batch)) await team.run(calls);
      await team.breathe();
    }
  } finally {
    team.close();
  }
  return scatterFrom(products.triangle, origin);
}

/** Each slot's sum, and the trace of the scatter matrix. */
async function measureRows({ slots, rows, batches }: NarrowedRows): Promise<{ sums: Float64Array; trace: number }> {
  const sums = new Float64Array(slots.length);
  const squares = new Float64Array(slots.length);
  for (const { indices, values } of batches()) {
    for (let at = 0; at < values.length; at++) {
      sums[indices[at]] += values[at];
      squares[indices[at]] += values[at] * values[at];
    }
    await yieldToEventLoop();
  }
  return { sums, trace: sums.reduce((total, sum, slot) => total + squares[slot] - (sum * sum) / rows, 0) };
}

/** For rows R with sums s, the scatter matrix is Rᵀ R - s sᵀ / n. Each product with it is one pass over the store. */
export async function axesOfRows(narrowed: NarrowedRows, goal: Goal, threads: number): Promise<Axes> {
  const { sums, trace } = await measureRows(narrowed);
  if (!hasVariance(trace)) return undefined;
  const size = sums.length;
  const allotRoom = (allotter: Allotter): RowsRoom =>
    new RowsRoom(allotter, narrowed.mostRows, Math.max(narrowed.mostValues, size));
  const space = new BlockSpace(size, blockWidthFor(goal.count), threads, allotRoom);
  const addThrough = (rows: SparseRows, scale: number, target: Block, source: Block): Promise<void> => {
    const placed = space.extra.put(space.memory, rows);
    return space.eachPanel(target, source, (to, from, scratch) => [
      'addThroughRows',
      to,
      from,
      scale,
      scratch,
      ...placed,
    ]);
  };
  const sumsAsRow = { offsets: Int32Array.of(0, size), indices: rowRange(0, size), values: sums };
  const addProduct: AddProduct = async (target, source) => {
    for (const batch of narrowed.batches()) await addThrough(batch, 1 / trace, target, source);
    await addThrough(sumsAsRow, -1 / (narrowed.rows * trace), target, source);
  };
  return iterate(space, addProduct, goal);
}
