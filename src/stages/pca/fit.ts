// Chooses the way to the components by the width of the vectors.
import { DataError } from '../../errors.ts';
import type { VectorColumn } from '../../table/columns.ts';
import { rowRange } from '../../table/take.ts';
import type { Resources, Statistic } from '../kit/stage.ts';
import type { Axes } from './axes.ts';
import type { Components } from './pca.ts';
import { measureScatter, mergeScatter, type Scatter } from './scatter.ts';
import { sparseRowsOf } from './shifted-rows.ts';
import { packRows, StoredRows } from './stored-rows.ts';

/** Up to this size, each batch gives a scatter matrix. Past it, such a matrix would outweigh the batch by far. */
const WIDEST_STREAMED = 1024;
/** Up to so many slots in use, a scatter matrix is made of the stored rows. */
const WIDEST_MATRIX = 4096;
/** Spark refuses wider vectors, so there is no exact answer to match. */
const WIDEST_IN_SPARK = 65_535;
const EXACT_GOAL = { tolerance: 1e-10, noise: 1e-13, mostProducts: 400 };
const WIDE_GOAL = { tolerance: 1e-3, noise: 1e-13, mostProducts: 100 };
/** Loadings that differ by less are equal but for rounding. */
const TIE = 1e-9;

type Part = Scatter | { readonly size: number; readonly block: Uint8Array };
type Summary = Scatter | StoredRows;

export function sizeOf(summary: Summary): number {
  return summary instanceof StoredRows ? summary.size : summary.origin.length;
}

export const rowSummary: Statistic<VectorColumn, Part, Summary> = {
  measure(vectors) {
    const { size } = vectors;
    return size <= WIDEST_STREAMED ? measureScatter(sparseRowsOf(vectors), size) : { size, block: packRows(vectors) };
  },
  merger(resources) {
    let scatter: Scatter | undefined;
    let stored: StoredRows | undefined;
    return {
      add(part) {
        if ('block' in part) {
          stored ??= new StoredRows(part.size, resources.createStore());
          stored.add(part.block);
        } else {
          scatter = scatter ? mergeScatter(scatter, part) : part;
        }
      },
      total: () => stored ?? (scatter as Scatter),
    };
  },
};

/** Also gives the input's slot for each slot of an axis. */
async function findAxes(summary: Summary, k: number, resources: Resources): Promise<[Axes, Int32Array]> {
  const { threads } = resources;
  const { axesOfRows, axesOfScatter, isWorthIterating, scatterOfRows } = await import('./axes.ts');
  if (!(summary instanceof StoredRows))
    return [await axesOfScatter(summary, k, threads), rowRange(0, summary.origin.length)];
  try {
    const rows = summary.narrowed(k);
    const { slots } = rows;
    if (slots.length <= WIDEST_MATRIX || !isWorthIterating(slots.length, k)) {
      return [await axesOfScatter(await scatterOfRows(rows, threads), k, threads), slots];
    }
    const goal = summary.size <= WIDEST_IN_SPARK ? EXACT_GOAL : WIDE_GOAL;
    const axes = await axesOfRows(rows, { ...goal, count: k }, threads);
    if (typeof axes === 'object' && axes.excess > 1) {
      const residual = (axes.excess * goal.tolerance).toPrecision(2);
      resources.warn(
        `the components of PCA did not settle, as their variances are so close; the residual is ${residual}`,
      );
    }
    return [axes, slots];
  } finally {
    summary.store.close();
  }
}

/** The sign that makes the largest loading positive, or the first of several. */
function signOf(axis: Float64Array): number {
  const largest = axis.reduce((most, loading) => Math.max(most, Math.abs(loading)), 0);
  return Math.sign(axis.find((loading) => Math.abs(loading) >= largest * (1 - TIE)) ?? 1);
}

/** What Spark gives when there is no direction to find. */
function withoutAxes(fault: 'constant' | 'not finite', k: number, size: number, resources: Resources): Components {
  const isConstant = fault === 'constant';
  resources.warn(
    isConstant
      ? 'the rows are all the same, so the components of PCA are just the first slots'
      : 'the rows have NaN or infinite values, so every component of PCA is NaN; fill them with Imputer first',
  );
  const components = Array.from({ length: k }, (_, index) => {
    const component = new Float64Array(size);
    return isConstant ? component.fill(1, index, index + 1) : component.fill(Number.NaN);
  });
  return { components, explainedVariance: new Float64Array(k).fill(Number.NaN) };
}

export async function componentsOf(summary: Summary, k: number, resources: Resources): Promise<Components> {
  const size = sizeOf(summary);
  if ((summary instanceof StoredRows ? summary.use : summary).rows < 2) {
    throw new DataError('there is only 1 row, and a covariance needs 2 rows or more', 'fit on more rows');
  }
  const [axes, slots] = await findAxes(summary, k, resources);
  if (typeof axes === 'string') return withoutAxes(axes, k, size, resources);
  const components: Components['components'] = [];
  for (let index = 0; index < k; index++) {
    const axis = axes.vector(index);
    const sign = signOf(axis);
    const component = size <= WIDEST_IN_SPARK ? new Float64Array(size) : new Float32Array(size);
    // Adding zero turns a negative zero into a plain one.
    for (let place = 0; place < slots.length; place++) component[slots[place]] = sign * axis[place] + 0;
    components.push(component);
    await new Promise(setImmediate);
  }
  return { components, explainedVariance: Float64Array.from(axes.values, (share) => Math.max(share, 0)) };
}
