// The leading right singular vectors of a sparse matrix that fits in memory.
import { type CsrMatrix, copyCsr, PanelsKernel } from '../../runtime/kernels/panels.ts';
import type { Parallelism } from '../../runtime/resources.ts';
import { BlockSpace } from './block-space.ts';
import { type AddProduct, blockWidthFor, type LeadingEigenpairs, leadingEigenpairs } from './leading-eigen.ts';
import { allEigenpairs } from './symmetric-eigen.ts';

const GOAL = { tolerance: 1e-8, noise: 2 ** -44, maxProducts: 100 };
/** A direction with less than this share of the matrix's squares is only rounding. */
const SMALLEST_SHARE = 1e-11;
/** With fewer stored values, the work takes less time than starting a thread. */
const MIN_PARALLEL_VALUES = 2 ** 17;

type Eigenpairs = Pick<LeadingEigenpairs, 'values' | 'vector'>;

async function solveDirectly(
  matrix: CsrMatrix,
  size: number,
  scale: number,
  signal?: AbortSignal,
): Promise<Eigenpairs> {
  const { offsets, indices, values } = matrix;
  const gram = Array.from({ length: size }, () => new Float64Array(size));
  for (let row = 0; row + 1 < offsets.length; row++) {
    for (let i = offsets[row]; i < offsets[row + 1]; i++) {
      const line = gram[indices[i]];
      for (let j = offsets[row]; j < offsets[row + 1]; j++) line[indices[j]] += scale * (values[i] * values[j]);
    }
  }
  const pairs = await allEigenpairs(gram, signal);
  return { values: pairs.values, vector: (index) => pairs.vectors[index] };
}

async function iterate(
  matrix: CsrMatrix,
  size: number,
  scale: number,
  count: number,
  { threads, signal }: Parallelism,
): Promise<Eigenpairs> {
  const rows = matrix.offsets.length - 1;
  const kernel = new PanelsKernel();
  const buffer = kernel.allocCsr(rows, matrix.values.length);
  copyCsr(matrix, buffer);
  const parallelism = { threads: matrix.values.length < MIN_PARALLEL_VALUES ? 1 : threads, signal };
  const space = new BlockSpace(kernel, size, blockWidthFor(count), parallelism);
  const addProduct: AddProduct = (target, source) => space.addGramProduct(target, scale, buffer, rows, source);
  try {
    return await leadingEigenpairs(space, addProduct, { ...GOAL, count });
  } finally {
    space.pool.close();
  }
}

/** Unit vectors of `size` entries: `count` of them, or as many as the matrix's rank. The matrix must not be all zeros. */
export async function rightSingularVectors(
  matrix: CsrMatrix,
  size: number,
  count: number,
  parallelism: Parallelism,
): Promise<Float64Array[]> {
  const scale = 1 / matrix.values.reduce((sum, value) => sum + value * value, 0);
  const { values, vector } = await (size <= 3 * blockWidthFor(count)
    ? solveDirectly(matrix, size, scale, parallelism.signal)
    : iterate(matrix, size, scale, count, parallelism));
  const kept = values.slice(0, count).filter((share) => share > SMALLEST_SHARE);
  return kept.map((_, index) => vector(index));
}
