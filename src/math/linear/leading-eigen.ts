// The largest eigenvalues of a matrix that is known only by its products: subspace iteration from a seeded random
// start, sped up by Chebyshev polynomials. Unlike Lanczos's method, it cannot miss a repeated eigenvalue.
import { CholeskyDecomposition } from 'ml-matrix';
import { SeededRandom } from '../seeded-random.ts';
import type { Block, BlockSpace } from './block-space.ts';
import { PANEL_COLUMNS, panelsFor } from './panels.ts';
import { allEigenpairs, squareMatrix } from './symmetric-eigen.ts';

/** Adds the matrix times `source` to `target`. The matrix is positive semidefinite, and its trace is 1. */
export type AddProduct = (target: Block, source: Block) => Promise<void>;

export interface ConvergenceGoal {
  readonly count: number;
  /** A pair has converged once ‖A v - λ v‖ is at most `tolerance` times λ, plus `noise` times the largest λ. */
  readonly tolerance: number;
  readonly noise: number;
  readonly maxProducts: number;
}

export interface LeadingEigenpairs {
  readonly values: number[];
  /** The largest residual, as a multiple of what the goal allows. */
  readonly residualRatio: number;
  vector(index: number): Float64Array;
}

const MAX_DEGREE = 12;
/** If the filter amplified the first vector by more, rounding would swamp the last ones. */
const MAX_GROWTH = 1e14;
/**
 * The damped interval reaches at least this fraction of the largest eigenvalue, so columns in a null space do not
 * vanish.
 */
const MIN_DAMPED_RATIO = 1e-12;
/** Keeps a cluster of equal eigenvalues clear of those that are damped. */
const MAX_DAMPED_RATIO = 0.98;
/** Lets Cholesky's method work on columns that are dependent but for rounding. */
const CHOLESKY_SHIFT = 1e-11;
const MAX_CHOLESKY_ROUNDS = 8;

/** The block has extra columns (oversampling), which make the last wanted eigenvectors converge sooner. */
export function blockWidthFor(count: number): number {
  return PANEL_COLUMNS * panelsFor(count + Math.max(10, count / 4));
}

/** The inverse of a lower triangle. ml-matrix has only the general one, which takes six times the work. */
function invertLower(lower: readonly number[][]): Float64Array[] {
  const inverse: Float64Array[] = [];
  for (const [at, factors] of lower.entries()) {
    const row = new Float64Array(lower.length).fill(1, at, at + 1);
    for (const [earlier, known] of inverse.entries()) {
      for (let column = 0; column <= earlier; column++) row[column] -= factors[earlier] * known[column];
    }
    inverse.push(row.map((value) => value / factors[at]));
  }
  return inverse;
}

/** By Cholesky QR, repeated until the columns were already far from dependent. */
async function orthonormalize(space: BlockSpace, block: Block): Promise<void> {
  for (let round = 0; round < MAX_CHOLESKY_ROUNDS; round++) {
    const products = await space.crossProduct(block, block);
    const lengths = products.map((row, at) => Math.sqrt(row[at]));
    const cosines = squareMatrix(space.width, (i, j) => products[i][j] / (lengths[i] * lengths[j]));
    const isLast = cosines.every((row) => row.reduce((sum, cosine) => sum + Math.abs(cosine), 0) < 1.9);
    if (!isLast) for (const [at, row] of cosines.entries()) row[at] += CHOLESKY_SHIFT;
    const inverse = invertLower(new CholeskyDecomposition(cosines).lowerTriangularMatrix.to2DArray());
    await space.multiplyInPlace(
      block,
      inverse.map((row) => row.map((weight, at) => weight / lengths[at])),
    );
    if (isLast) return;
  }
  throw new Error('the columns of a block could not be made orthogonal');
}

function maxResidualRatio(
  { height, width }: BlockSpace,
  basis: Block,
  image: Block,
  values: number[],
  goal: ConvergenceGoal,
): number {
  const squares = new Float64Array(width);
  let at = 0;
  for (let first = 0; first < goal.count; first += PANEL_COLUMNS) {
    for (let row = 0; row < height; row++) {
      for (let column = first; column < first + PANEL_COLUMNS; column++, at++) {
        const residual = image[at] - values[column] * basis[at];
        squares[column] += residual * residual;
      }
    }
  }
  const allowed = values.slice(0, goal.count).map((value) => goal.tolerance * Math.abs(value) + goal.noise * values[0]);
  return allowed.reduce((most, limit, column) => Math.max(most, Math.sqrt(squares[column]) / limit), 0);
}

/** How much a Chebyshev polynomial that is small from 0 to `damped` grows at `value`, with each degree. */
function growthAt(value: number, damped: number): number {
  const x = Math.max(1, (2 * value) / damped - 1);
  return x + Math.sqrt(x * x - 1);
}

/** The lowest degree that should reach the goal, within the limits on degree and growth. */
function degreeFor(values: number[], damped: number, excess: number, count: number): number {
  let degree = 1;
  let [firstGrowth, lastGrowth] = [growthAt(values[0], damped), growthAt(values[count - 1], damped)];
  while (degree < MAX_DEGREE && lastGrowth < 4 * excess) {
    firstGrowth *= growthAt(values[0], damped);
    lastGrowth *= growthAt(values[count - 1], damped);
    if (firstGrowth > MAX_GROWTH) break;
    degree++;
  }
  return degree;
}

/** Applies the Chebyshev polynomial to a basis, given the matrix times it. Returns the result and the spare block. */
async function chebyshevFilter(
  space: BlockSpace,
  addProduct: AddProduct,
  [basis, image]: Block[],
  damped: number,
  degree: number,
): Promise<Block[]> {
  const middle = damped / 2;
  await space.axpby(image, 1, basis, -middle);
  let [previous, current] = [basis, image];
  for (let reached = 1; reached < degree; reached++) {
    await space.axpby(previous, -(middle * middle) / (reached === 1 ? 2 : 4), current, -middle);
    await addProduct(previous, current);
    [previous, current] = [current, previous];
  }
  return [current, previous];
}

export async function leadingEigenpairs(
  space: BlockSpace,
  addProduct: AddProduct,
  goal: ConvergenceGoal,
): Promise<LeadingEigenpairs> {
  let [basis, image] = space.blocks;
  const random = new SeededRandom(0n);
  space.fill(basis, () => random.nextDouble() - 0.5);
  for (let products = 1; ; ) {
    await orthonormalize(space, basis);
    await addProduct(image.fill(0), basis);
    const { values, vectors } = await allEigenpairs(await space.crossProduct(basis, image), space.signal);
    await space.multiplyInPlace(basis, vectors);
    await space.multiplyInPlace(image, vectors);
    const residualRatio = maxResidualRatio(space, basis, image, values, goal);
    if (residualRatio <= 1 || products >= goal.maxProducts) {
      return { values: values.slice(0, goal.count), residualRatio, vector: (index) => space.column(basis, index) };
    }
    const unwanted = Math.min(values[space.width - 1], MAX_DAMPED_RATIO * values[goal.count - 1]);
    const damped = Math.max(unwanted, MIN_DAMPED_RATIO * values[0]);
    // The values of the random start say little about the largest eigenvalue.
    const degree = products === 1 ? 1 : degreeFor(values, damped, residualRatio, goal.count);
    [basis, image] = await chebyshevFilter(space, addProduct, [basis, image], damped, degree);
    products += degree;
  }
}
