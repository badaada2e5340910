// The usual ways to fit a stage on the cluster, for an adapter's `fit`.

import type { StageRecord } from '../../pipeline/pipeline.ts';
import type { Params } from '../../stages/kit/params.ts';
import type { AggregateFit } from '../../stages/kit/stage.ts';
import type { CountedText } from '../../stages/statistics/label-counts.ts';
import { textFromStrings } from '../../table/text.ts';
import { type ColumnMapping, columnMappingsOf, inputOf, labelSql, withColumns } from '../rewrite/each-column.ts';
import { vectorColumnOf, withVectorColumns } from '../rewrite/one-vector.ts';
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
export async function fitStagePerColumn<State>(request: FitRequest): Promise<State[]> {
  const states: State[] = [];
  for (const mapping of columnMappingsOf(request.step)) {
    const { state } = await fitColumns(request, [mapping]);
    states.push((state as State[])[0]);
  }
  return states;
}

/** For a stage whose own aggregator counts labels: Spark counts one column's, and the stage finishes the fit. */
export async function fitFromCounts<State>(
  request: FitRequest,
  { position, input, output }: ColumnMapping,
): Promise<State> {
  const { step, resources } = request;
  const label = labelSql(input);
  const statement = `SELECT ${label}, count(*) FROM __THIS__ WHERE ${label} IS NOT NULL GROUP BY 1`;
  const rows = await request.query<[string, number]>(statement);
  const counts: CountedText = {
    text: textFromStrings(rows.map(([text]) => text)),
    counts: Float64Array.from(rows, ([, count]) => count),
  };
  const context = { ...step.context, inputs: [step.context.inputs[position]], outputs: [output] };
  const plan = (await step.stage.fit?.(context)) as AggregateFit<unknown, State[]>;
  const [state] = await plan.finish([counts], resources);
  return state;
}
