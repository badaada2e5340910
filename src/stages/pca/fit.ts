// PCA's fit. The method depends on the width of the vectors.

import { DataError, quote, RowError } from '../../errors.ts';
import { yieldToEventLoop } from '../../runtime/event-loop.ts';
import type { Resources } from '../../runtime/resources.ts';
import type { VectorColumn } from '../../table/columns.ts';
import { rowRange } from '../../table/take.ts';
import { allFinite, warnIfTooLargeToSave } from '../kit/packed-numbers.ts';
import type { Accumulator, Aggregator } from '../kit/stage.ts';
import type { Axes } from './axes.ts';
import type { Components } from './pca.ts';
import { batchScatter, mergeScatter, type Scatter } from './scatter.ts';
import { asCsr } from './shifted-rows.ts';
import { packRows, StoredRows } from './stored-rows.ts';

/** Up to this size, each batch gives a scatter matrix. Past it, such a matrix would outweigh the batch by far. */
const MAX_STREAMED_SIZE = 1024;
/** Up to so many slots in use, a scatter matrix is made of the stored rows. */
const MAX_MATRIX_SIZE = 4096;
/** Spark refuses wider vectors, so there is no exact answer to match. */
const MAX_SPARK_SIZE = 65_535;
const EXACT_GOAL = { tolerance: 1e-10, noise: 1e-13, maxProducts: 400 };
const WIDE_GOAL = { tolerance: 1e-3, noise: 1e-13, maxProducts: 100 };
/** Loadings that differ by less are equal but for rounding. */
const TIE_TOLERANCE = 1e-9;

type PartialSummary = Scatter | { readonly size: number; readonly block: Uint8Array };
type Summary = Scatter | StoredRows;

export function sizeOf(summary: Summary): number {
  return summary instanceof StoredRows ? summary.size : summary.origin.length;
}

function requireFinite({ values, offsets }: VectorColumn, name: string): void {
  if (allFinite(values)) return;
  const at = values.findIndex((value) => !Number.isFinite(value));
  const row = offsets.findIndex((offset) => offset > at) - 1;
  throw new RowError(
    row,
    `column ${quote(name)} has ${values[at]}, so it has no covariance`,
    'fill it with Imputer first, or drop the row',
  );
}

function summarizeBatch(vectors: VectorColumn, name: string): PartialSummary {
  const { size } = vectors;
  if (size > MAX_STREAMED_SIZE) {
    requireFinite(vectors, name);
    return { size, block: packRows(vectors) };
  }
  const scatter = batchScatter(asCsr(vectors), size);
  if (!allFinite(scatter.offset)) requireFinite(vectors, name);
  return scatter;
}

function summaryAccumulator(resources: Resources): Accumulator<PartialSummary, Summary> {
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
}

export function rowSummary(name: string): Aggregator<VectorColumn, PartialSummary, Summary> {
  return { partial: (vectors) => summarizeBatch(vectors, name), accumulator: summaryAccumulator };
}

/** The principal axes, and the input slot that each of their coordinates stands for. */
async function findAxes(summary: Summary, k: number, resources: Resources): Promise<[Axes, Int32Array]> {
  const { axesOfRows, axesOfScatter, isWorthIterating, scatterOfRows } = await import('./axes.ts');
  if (!(summary instanceof StoredRows))
    return [await axesOfScatter(summary, k, resources), rowRange(0, summary.origin.length)];
  try {
    const rows = summary.compacted(k);
    const { slots } = rows;
    const isExact = summary.size <= MAX_SPARK_SIZE;
    if (slots.length > MAX_MATRIX_SIZE)
      warnIfTooLargeToSave((isExact ? 8 : 4) * summary.size * k, 'lower k', resources);
    if (slots.length <= MAX_MATRIX_SIZE || !isWorthIterating(slots.length, k)) {
      return [await axesOfScatter(await scatterOfRows(rows, resources), k, resources), slots];
    }
    const goal = isExact ? EXACT_GOAL : WIDE_GOAL;
    const axes = await axesOfRows(rows, { ...goal, count: k }, resources);
    if (axes && axes.residualRatio > 1) {
      const residual = (axes.residualRatio * goal.tolerance).toPrecision(2);
      resources.warn(
        `the components of PCA did not converge, as their variances are so close; the residual is ${residual}`,
      );
    }
    return [axes, slots];
  } finally {
    summary.store.close();
  }
}

/** The sign that makes the largest loading positive; in a tie, the first such loading. */
function signOf(axis: Float64Array): number {
  const largest = axis.reduce((most, loading) => Math.max(most, Math.abs(loading)), 0);
  return Math.sign(axis.find((loading) => Math.abs(loading) >= largest * (1 - TIE_TOLERANCE)) ?? 1);
}

/** What Spark gives for rows that are all the same. */
function firstSlots(k: number, size: number): Components {
  const components = Array.from({ length: k }, (_, index) => new Float64Array(size).fill(1, index, index + 1));
  return { components, explainedVariance: new Float64Array(k).fill(Number.NaN) };
}

export async function componentsOf(summary: Summary, k: number, resources: Resources): Promise<Components> {
  const size = sizeOf(summary);
  if ((summary instanceof StoredRows ? summary.occupancy : summary).rows < 2) {
    throw new DataError('there is only 1 row, and a covariance needs 2 rows or more', 'fit on more rows');
  }
  const [axes, slots] = await findAxes(summary, k, resources);
  if (!axes) {
    resources.warn('the rows are all the same, so the components of PCA are just the first slots');
    return firstSlots(k, size);
  }
  const components: Components['components'] = [];
  for (let index = 0; index < k; index++) {
    const axis = axes.vector(index);
    const sign = signOf(axis);
    const component = size <= MAX_SPARK_SIZE ? new Float64Array(size) : new Float32Array(size);
    // Adding zero turns a negative zero into a plain one.
    for (let position = 0; position < slots.length; position++) component[slots[position]] = sign * axis[position] + 0;
    components.push(component);
    await yieldToEventLoop();
  }
  return { components, explainedVariance: Float64Array.from(axes.values, (share) => Math.max(share, 0)) };
}
