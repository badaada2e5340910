// The usual ways to fit a stage on the cluster, for an adapter's `fit`.

import type { StageRecord } from '../../pipeline/pipeline.ts';
import type { Params } from '../../stages/kit/params.ts';
import type { AggregateFit } from '../../stages/kit/stage.ts';
import type { CountedText } from '../../stages/statistics/label-counts.ts';
import { textFromStrings } from '../../table/text.ts';
import { type ColumnMapping, columnMappingsOf, inputOf, labelSql, withColumns } from '../rewrite/each-column.ts';
import { vectorColumnOf, withVectorColumns } from '../rewrite/one-vector.ts';
import { asDouble, sqlDouble, sqlName } from '../rewrite/sql-text.ts';
import type { SparkStageBuilder } from '../rewrite/stage-builder.ts';
import type { FitRequest } from './adapter.ts';

/** Fits Spark's estimator of the step's own name, after whatever the builder already holds. */
export function fitEstimator(request: FitRequest, builder: SparkStageBuilder, params: Params): Promise<StageRecord> {
  const { label, record } = request.step;
  const labelCol = label ? builder.numberInput(label.sources[0]) : params.labelCol;
  builder.add(record.type, { ...params, labelCol });
  return request.fitPipeline(builder);
}

/** With the step's parameters and columns unchanged. */
export async function fitAsIs<State>(request: FitRequest): Promise<State> {
  const { state } = await fitEstimator(request, request.newBuilder(), request.step.record.params);
  return state as State;
}

export async function fitVectorStage<State>(request: FitRequest): Promise<State> {
  const { step } = request;
  const builder = request.newBuilder();
  // Where number columns are scaled, a null must be ignored: `keep` makes it a NaN, which Spark's scalers skip.
  const input = vectorColumnOf(step, builder, step.binding.outputAdapter ? 'keep' : 'error');
  const { state } = await fitEstimator(request, builder, withVectorColumns(step, input, builder.tempColumn()));
  return state as State;
}

/** Fits one estimator on these columns. `adjust` may change the parameters once they name the columns. */
export function fitColumns(
  request: FitRequest,
  mappings: readonly ColumnMapping[],
  adjust = (params: Params): Params => params,
): Promise<StageRecord> {
  const builder = request.newBuilder();
  const inputs = mappings.map(({ input }) => inputOf(input, builder));
  const outputs = mappings.map(() => builder.tempColumn());
  const params = withColumns(request.step.record.params, inputs, outputs, mappings.length === 1);
  return fitEstimator(request, builder, adjust(params));
}

/** For an estimator that has `inputCols`. */
export async function fitMultiColumnStage<State>(request: FitRequest): Promise<State[]> {
  const { state } = await fitColumns(request, columnMappingsOf(request.step));
  return state as State[];
}

/** For an estimator that has only `inputCol`. */
export function fitStagePerColumn<State>(request: FitRequest): Promise<State[]> {
  return fitEachColumn(request, async (mapping) => {
    const { state } = await fitColumns(request, [mapping]);
    return (state as State[])[0];
  });
}

/** Lets the stage finish one column's fit, from the total that its own aggregator would have given. */
export async function finishFit<State>(
  { step, resources }: FitRequest,
  { position, output }: ColumnMapping,
  total: unknown,
): Promise<State> {
  const context = { ...step.context, inputs: [step.context.inputs[position]], outputs: [output] };
  const plan = (await step.stage.fit?.(context)) as AggregateFit<unknown, State[]>;
  const [state] = await plan.finish([total], resources);
  return state;
}

/** How often each label occurs. `clauses` may order and limit the rows, whose columns are `label` and `occurrences`. */
export async function countLabels(request: FitRequest, { input }: ColumnMapping, clauses = ''): Promise<CountedText> {
  const labels = `SELECT ${labelSql(input)} AS label FROM __THIS__`;
  const statement = `SELECT label, count(*) AS occurrences FROM (${labels}) WHERE label IS NOT NULL GROUP BY label`;
  const rows = await request.query<[string, number]>(`${statement} ${clauses}`.trimEnd());
  return {
    text: textFromStrings(rows.map(([text]) => text)),
    counts: Float64Array.from(rows, ([, count]) => count),
  };
}

/** For a stage whose own aggregator counts labels. */
export async function fitFromCounts<State>(request: FitRequest, mapping: ColumnMapping): Promise<State> {
  return finishFit(request, mapping, await countLabels(request, mapping));
}

/** The states of all the step's columns, fitted one after another. */
export async function fitEachColumn<State>(
  request: FitRequest,
  fit: (mapping: ColumnMapping) => Promise<State>,
): Promise<State[]> {
  const states: State[] = [];
  for (const mapping of columnMappingsOf(request.step)) states.push(await fit(mapping));
  return states;
}

const HIGHEST_ACCURACY = 2 ** 31 - 1;

/** For a stage whose own aggregator is `finiteQuantiles`. One query measures all its columns. */
export async function fitFromQuantiles<State>(
  request: FitRequest,
  fractions: readonly number[],
  relativeError: number,
): Promise<State[]> {
  const accuracy = Math.min(HIGHEST_ACCURACY, Math.ceil(1 / relativeError));
  const measures = columnMappingsOf(request.step).map(({ input }) => {
    const value = asDouble(sqlName(input.sources[0]));
    // To Spark a NaN is greater than infinity.
    const finite = `if(abs(${value}) < ${sqlDouble(Number.POSITIVE_INFINITY)}, ${value}, NULL)`;
    const quantiles = `percentile_approx(${finite}, array(${fractions.map(sqlDouble).join(', ')}), ${accuracy})`;
    return `CAST(${quantiles} AS ARRAY<STRING>)`;
  });
  const [row] = await request.query<(string[] | null)[]>(`SELECT ${measures.join(', ')} FROM __THIS__`);
  return fitEachColumn(request, (mapping) => finishFit(request, mapping, row[mapping.position]?.map(Number) ?? []));
}
