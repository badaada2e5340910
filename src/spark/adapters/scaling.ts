// The Spark adapters of the scalers. Each also gives its arithmetic in SQL, for when it scales number columns.

import { DataError, quote, UsageError } from '../../errors.ts';
import { reciprocals } from '../../stages/scaling/slot-maps.ts';
import type { Owned } from '../../typed-arrays.ts';
import { columnMappingsOf } from '../rewrite/each-column.ts';
import { asVectorStageOrSql, scaledSql } from '../rewrite/one-vector.ts';
import { asDouble, asString, sqlDouble, sqlName } from '../rewrite/sql-text.ts';
import type { SparkStageBuilder } from '../rewrite/stage-builder.ts';
import { vectorColumns } from '../saved/layout.ts';
import type { Adapters, FitRequest } from './adapter.ts';
import { fitFromQuantiles, fitVectorStage } from './fit.ts';

/** Spark's StandardScaler cannot skip a null, so a query takes the moments of number columns. */
async function momentsOfColumns(request: FitRequest): Promise<{ mean: Owned<Float64Array>; std: Owned<Float64Array> }> {
  const { sources } = request.step.binding.inputs[0];
  const arrayOf = (aggregate: string): string => {
    const items = sources.map((name) => asString(`${aggregate}(${asDouble(sqlName(name))})`));
    return `array(${items.join(', ')})`;
  };
  const statement = `SELECT ${arrayOf('avg')}, ${arrayOf('stddev_samp')} FROM __THIS__`;
  const [[means, deviations]] = await request.query<(string | null)[][]>(statement);
  const empty = means.indexOf(null);
  if (empty >= 0) throw new DataError(`column ${quote(sources[empty])} has only missing values`, 'leave it out');
  return { mean: Float64Array.from(means, Number), std: Float64Array.from(deviations, Number) };
}

function minMaxSql(column: string, originalMin: number, originalMax: number, min: number, max: number): string {
  const range = originalMax - originalMin;
  const factor = range === 0 ? 0 : (max - min) / range;
  if (factor === 0) return `if(${column} IS NULL OR isnan(${column}), ${column}, ${sqlDouble((min + max) / 2)})`;
  return `(${column} - ${sqlDouble(originalMin)}) * ${sqlDouble(factor)} + ${sqlDouble(min)}`;
}

function normSql(columns: string[], p: number): string {
  if (p === 1) return columns.map((column) => `abs(${column})`).join(' + ');
  if (p === 2) return `sqrt(${columns.map((column) => `${column} * ${column}`).join(' + ')})`;
  if (p === Number.POSITIVE_INFINITY) {
    return `greatest(0.0D, ${columns.map((column) => `abs(nanvl(${column}, 0.0D))`).join(', ')})`;
  }
  return `pow(${columns.map((column) => `pow(abs(${column}), ${sqlDouble(p)})`).join(' + ')}, ${sqlDouble(1 / p)})`;
}

function normalizedSql(columns: string[], p: number, builder: SparkStageBuilder): string[] {
  const hasNull = columns.map((column) => `${column} IS NULL`).join(' OR ');
  const raise = "raise_error('Normalizer met a null; fill it with Imputer first')";
  const norm = sqlName(builder.prepare(`if(${hasNull}, ${raise}, ${normSql(columns, p)})`));
  return columns.map((column) => `${column} / if(${norm} = 0, 1.0D, ${norm})`);
}

export const SCALING_ADAPTERS = {
  StandardScaler: {
    layout: vectorColumns('std', 'mean'),
    fit: (request) => (request.step.binding.outputAdapter ? momentsOfColumns(request) : fitVectorStage(request)),
    rewrite: asVectorStageOrSql((columns, { params, state }) => {
      const factors = params.withStd ? reciprocals(state.std) : undefined;
      return scaledSql(columns, factors, params.withMean ? state.mean : undefined);
    }),
    stateAsParams: ({ std, mean }) => ({ std, mean }),
  },
  RobustScaler: {
    layout: vectorColumns('range', 'median'),
    fit: fitVectorStage,
    rewrite: asVectorStageOrSql((columns, { params, state }) => {
      const factors = params.withScaling ? reciprocals(state.range) : undefined;
      return scaledSql(columns, factors, params.withCentering ? state.median : undefined);
    }),
  },
  MinMaxScaler: {
    layout: vectorColumns('originalMin', 'originalMax'),
    fit: fitVectorStage,
    rewrite: asVectorStageOrSql((columns, { params: { min, max }, state: { originalMin, originalMax } }) =>
      columns.map((column, slot) => minMaxSql(column, originalMin[slot], originalMax[slot], min, max)),
    ),
  },
  MaxAbsScaler: {
    layout: vectorColumns('maxAbs'),
    fit: fitVectorStage,
    rewrite: asVectorStageOrSql((columns, { state }) => {
      const factors = state.maxAbs.map((largest) => (largest === 0 ? 1 : 1 / largest));
      return scaledSql(columns, factors);
    }),
  },
  Normalizer: {
    rewrite: asVectorStageOrSql((columns, { params }, builder) => normalizedSql(columns, params.p, builder)),
  },
  ElementwiseProduct: {
    rewrite: asVectorStageOrSql((columns, { params }) => scaledSql(columns, params.scalingVec)),
    checkParams({ scalingVec, inputCols }) {
      if (inputCols || scalingVec.every(Number.isFinite)) return;
      throw new UsageError('Spark cannot load a scalingVec that has a NaN or an infinity', 'give finite weights');
    },
  },
  Winsorizer: {
    layout: 'inlined',
    fit(request) {
      const { lower, upper, relativeError } = request.step.record.params;
      return fitFromQuantiles(request, [lower, upper], relativeError);
    },
    rewrite(step, builder) {
      for (const { input, output, position } of columnMappingsOf(step)) {
        const { min, max } = step.record.state[position];
        const value = asDouble(sqlName(input.sources[0]));
        const clipped = `least(greatest(${value}, ${sqlDouble(min)}), ${sqlDouble(max)})`;
        builder.compute(output, `if(${value} IS NULL OR isnan(${value}), ${value}, ${clipped})`);
      }
    },
  },
} satisfies Adapters;
