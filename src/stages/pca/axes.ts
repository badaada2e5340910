// The principal axes: from a scatter matrix, or straight from the rows when that matrix would be too large.

import { DataError } from '../../errors.ts';
import { type Block, BlockSpace } from '../../math/linear/block-space.ts';
import { GramMatrix } from '../../math/linear/gram-matrix.ts';
import {
  type AddProduct,
  blockWidthFor,
  type ConvergenceGoal,
  type LeadingEigenpairs,
  leadingEigenpairs,
} from '../../math/linear/leading-eigen.ts';
import { entryOf } from '../../math/linear/packed-triangle.ts';
import { PANEL_COLUMNS, panelIndex, panelsFor } from '../../math/linear/panels.ts';
import { allEigenpairs, squareMatrix } from '../../math/linear/symmetric-eigen.ts';
import { yieldToEventLoop } from '../../runtime/event-loop.ts';
import { type CsrMatrix, copyCsr, PanelsKernel } from '../../runtime/kernels/panels.ts';
import type { Parallelism } from '../../runtime/resources.ts';
import { rowRange } from '../../table/take.ts';
import { type Scatter, scatterFrom } from './scatter.ts';
import type { CompactedRows } from './stored-rows.ts';

/** The eigenvalues are fractions of the total variance. Undefined if that is zero. */
export type Axes = LeadingEigenpairs | undefined;

/** Up to this size, a full eigendecomposition is faster than subspace iteration. */
const MAX_DIRECT_SOLVE_SIZE = 128;
/** Fewer multiplications than this take less time than starting a thread. */
const MIN_PARALLEL_WORK = 2 ** 25;
const MATRIX_GOAL = { tolerance: 1e-10, noise: 2 ** -48, maxProducts: 400 };

export function isWorthIterating(size: number, k: number): boolean {
  return size > MAX_DIRECT_SOLVE_SIZE && 3 * blockWidthFor(k) < size;
}

function parallelismFor(work: number, available: Parallelism): Parallelism {
  return work < MIN_PARALLEL_WORK ? { threads: 1, signal: available.signal } : available;
}

function hasVariance(trace: number): boolean {
  if (Number.isFinite(trace)) return trace > 0;
  throw new DataError('the values are so large that their variance overflows', 'scale them with MaxAbsScaler first');
}

async function iterateOnMatrix(
  size: number,
  entry: (i: number, j: number) => number,
  k: number,
  parallelism: Parallelism,
): Promise<LeadingEigenpairs> {
  const height = panelsFor(size) * PANEL_COLUMNS;
  const width = blockWidthFor(k);
  const kernel = new PanelsKernel();
  const matrix = kernel.allocDoubles(height * height);
  const space = new BlockSpace(kernel, size, width, parallelismFor(size * size * width, parallelism));
  try {
    for (let column = 0; column < size; column++) {
      for (let row = 0; row < size; row++) matrix[panelIndex(row, column, height)] = entry(row, column);
      await space.pool.yieldIfDue();
    }
    const addProduct: AddProduct = (target, source) => space.addMatrixProduct(target, matrix, source);
    return await leadingEigenpairs(space, addProduct, { ...MATRIX_GOAL, count: k });
  } finally {
    space.pool.close();
  }
}

export async function axesOfScatter({ triangle, origin }: Scatter, k: number, parallelism: Parallelism): Promise<Axes> {
  const size = origin.length;
  const trace = origin.reduce((sum, _, slot) => sum + entryOf(triangle, slot, slot), 0);
  if (!hasVariance(trace)) return undefined;
  const entry = (i: number, j: number): number => entryOf(triangle, i, j) / trace;
  if (isWorthIterating(size, k)) {
    const leading = await iterateOnMatrix(size, entry, k, parallelism);
    if (leading.residualRatio <= 1) return leading;
  }
  const { values, vectors } = await allEigenpairs(squareMatrix(size, entry), parallelism.signal);
  return { values: values.slice(0, k), residualRatio: 0, vector: (index) => vectors[index] };
}

export async function scatterOfRows(
  { origin, rows, batches }: CompactedRows,
  parallelism: Parallelism,
): Promise<Scatter> {
  const gram = new GramMatrix(origin.length);
  const pool = gram.kernel.startPool(parallelismFor(rows * origin.length ** 2, parallelism));
  try {
    for (const batch of batches()) {
      for (const calls of gram.add(batch)) await pool.run(calls);
      await pool.yieldIfDue();
    }
  } finally {
    pool.close();
  }
  return scatterFrom(gram.triangle, origin);
}

/** Each slot's sum, and the trace of the scatter matrix. */
async function sumsAndTrace({ slots, rows, batches }: CompactedRows): Promise<{ sums: Float64Array; trace: number }> {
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
export async function axesOfRows(
  compacted: CompactedRows,
  goal: ConvergenceGoal,
  parallelism: Parallelism,
): Promise<Axes> {
  const { sums, trace } = await sumsAndTrace(compacted);
  if (!hasVariance(trace)) return undefined;
  const size = sums.length;
  const kernel = new PanelsKernel();
  const buffer = kernel.allocCsr(compacted.maxRows, Math.max(compacted.maxValues, size));
  const space = new BlockSpace(kernel, size, blockWidthFor(goal.count), parallelism);
  const addGram = (rows: CsrMatrix, scale: number, target: Block, source: Block): Promise<void> => {
    copyCsr(rows, buffer);
    return space.addGramProduct(target, scale, buffer, rows.offsets.length - 1, source);
  };
  const sumsAsRow = { offsets: Int32Array.of(0, size), indices: rowRange(0, size), values: sums };
  const addProduct: AddProduct = async (target, source) => {
    for (const batch of compacted.batches()) await addGram(batch, 1 / trace, target, source);
    await addGram(sumsAsRow, -1 / (compacted.rows * trace), target, source);
  };
  try {
    return await leadingEigenpairs(space, addProduct, goal);
  } finally {
    space.pool.close();
  }
}
