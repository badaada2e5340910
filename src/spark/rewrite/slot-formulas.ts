// Spark's stages cannot take a vector apart, so a scaler of number columns becomes its arithmetic in SQL.
import type { ColumnsStep } from '../../pipeline/steps.ts';
import type { Params } from '../../stages/kit/params.ts';
import { reciprocals } from '../../stages/scaling/slot-maps.ts';
import { inverseFrequencies } from '../../stages/text/idf.ts';
import { asDouble, sqlDouble, sqlName } from './sql-text.ts';
import type { SparkStageBuilder } from './stage-builder.ts';

type State = Record<string, Float64Array>;
/** Gives an expression for each of the columns. */
type Formula = (columns: string[], params: Params, state: State, builder: SparkStageBuilder) => string[];

function scaled(columns: string[], factors?: Float64Array, centres?: Float64Array): string[] {
  return columns.map((column, slot) => {
    const centred = centres ? `(${column} - ${sqlDouble(centres[slot])})` : column;
    return factors ? `${centred} * ${sqlDouble(factors[slot])}` : centred;
  });
}

const minMax: Formula = (columns, params, { originalMin, originalMax }) => {
  const { min, max } = params as { min: number; max: number };
  return columns.map((column, slot) => {
    const range = originalMax[slot] - originalMin[slot];
    const factor = range === 0 ? 0 : (max - min) / range;
    if (factor === 0) return `if(${column} IS NULL OR isnan(${column}), ${column}, ${sqlDouble((min + max) / 2)})`;
    return `(${column} - ${sqlDouble(originalMin[slot])}) * ${sqlDouble(factor)} + ${sqlDouble(min)}`;
  });
};

function normOf(columns: string[], p: number): string {
  if (p === 1) return columns.map((column) => `abs(${column})`).join(' + ');
  if (p === 2) return `sqrt(${columns.map((column) => `${column} * ${column}`).join(' + ')})`;
  if (p === Number.POSITIVE_INFINITY) {
    return `greatest(0.0D, ${columns.map((column) => `abs(nanvl(${column}, 0.0D))`).join(', ')})`;
  }
  return `pow(${columns.map((column) => `pow(abs(${column}), ${sqlDouble(p)})`).join(' + ')}, ${sqlDouble(1 / p)})`;
}

const normalized: Formula = (columns, { p }, _state, builder) => {
  const hasNull = columns.map((column) => `${column} IS NULL`).join(' OR ');
  const refusal = "raise_error('Normalizer met a null; fill it with Imputer first')";
  const norm = sqlName(builder.prepare(`if(${hasNull}, ${refusal}, ${normOf(columns, p as number)})`));
  return columns.map((column) => `${column} / if(${norm} = 0, 1.0D, ${norm})`);
};

const FORMULAS: Record<string, Formula> = {
  StandardScaler: (columns, { withMean, withStd }, { mean, std }) =>
    scaled(columns, withStd ? reciprocals(std) : undefined, withMean ? mean : undefined),
  RobustScaler: (columns, { withCentering, withScaling }, { median, range }) =>
    scaled(columns, withScaling ? reciprocals(range) : undefined, withCentering ? median : undefined),
  MinMaxScaler: minMax,
  MaxAbsScaler: (columns, _params, { maxAbs }) =>
    scaled(
      columns,
      maxAbs.map((largest) => (largest === 0 ? 1 : 1 / largest)),
    ),
  ElementwiseProduct: (columns, { scalingVec }) => scaled(columns, scalingVec as Float64Array),
  IDF: (columns, { minDocFreq }, { numDocs, docFreq }) =>
    scaled(columns, inverseFrequencies({ numDocs: Number(numDocs), docFreq }, minDocFreq as number)),
  Normalizer: normalized,
};

export function rewriteSlotToSlot({ record, binding }: ColumnsStep, builder: SparkStageBuilder): void {
  const columns = binding.inputs[0].sources.map((name) => asDouble(sqlName(name)));
  const formulas = FORMULAS[record.type](columns, record.params, record.state as State, builder);
  for (const [slot, name] of binding.outputs.entries()) builder.compute(name, formulas[slot]);
}
