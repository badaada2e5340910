// The state of one step, from Spark's own estimator. Where Spark has none, a query gathers what ours needs.
import { DataError, quote } from '../../errors.ts';
import type { ColumnsStep } from '../../pipeline/steps.ts';
import type { Resources } from '../../runtime/resources.ts';
import type { Params } from '../../stages/kit/params.ts';
import type { AggregateFit } from '../../stages/kit/stage.ts';
import { type Directions, type ProjectionParams, projectionFamily } from '../../stages/lsh/projections.ts';
import {
  type ColumnMapping,
  columnMappingsOf,
  inputOf,
  labelSql,
  OF_ONE_COLUMN,
  perColumn,
  poolsLabels,
  withColumns,
} from '../rewrite/each-column.ts';
import { readsOneVector, vectorColumnOf, withVectorColumns } from '../rewrite/one-vector.ts';
import { asDouble, asString, sqlName } from '../rewrite/sql-text.ts';
import { type SparkStage, type SparkStageBuilder, sqlStage } from '../rewrite/stage-builder.ts';
import { readSavedStage } from '../saved/folder.ts';
import { recordOfSaved } from '../saved/stages.ts';
import type { Cluster } from './cluster.ts';

export interface FitRequest {
  readonly step: ColumnsStep;
  readonly cluster: Cluster;
  /** The driver's name for the table that the step meets. */
  readonly table: string;
  readonly resources: Resources;
  newBuilder(): SparkStageBuilder;
}

async function fitEstimator(
  { step, cluster, table }: FitRequest,
  builder: SparkStageBuilder,
  params: Params,
): Promise<unknown> {
  const labelCol = step.label ? builder.numberInput(step.label.sources[0]) : params.labelCol;
  builder.add(step.record.type, { ...params, labelCol });
  const into = cluster.newFolder();
  await cluster.call('fit', { table, pipeline: cluster.save('Pipeline', builder.buildWithTempColumns()), into });
  const fitted = await recordOfSaved(await readSavedStage(into), step.record.number);
  if (fitted.type !== 'Bucketizer') return fitted.state;
  const { splits, splitsArray = [splits] } = fitted.params as { splits?: number[]; splitsArray?: number[][] };
  return splitsArray.map((bounds) => ({ splits: bounds }));
}

function query<Row>({ cluster, table }: FitRequest, stages: SparkStage[]): Promise<Row[]> {
  return cluster.call('query', { table, model: cluster.save('PipelineModel', stages) });
}

/** Spark's scaler has no way to pass over a null. The numbers come as text, since JSON has no NaN. */
async function momentsOfColumns(request: FitRequest): Promise<Params> {
  const { sources } = request.step.binding.inputs[0];
  const listOf = (summary: string): string => {
    const items = sources.map((name) => asString(`${summary}(${asDouble(sqlName(name))})`));
    return `array(${items.join(', ')})`;
  };
  const statement = `SELECT ${listOf('avg')}, ${listOf('stddev_samp')} FROM __THIS__`;
  const [[means, deviations]] = await query<(string | null)[][]>(request, [sqlStage(statement)]);
  const empty = means.indexOf(null);
  if (empty >= 0) throw new DataError(`column ${quote(sources[empty])} has only missing values`, 'leave it out');
  return { mean: Float64Array.from(means, Number), std: Float64Array.from(deviations, Number) };
}

async function fitVectorStage(request: FitRequest): Promise<unknown> {
  const { step } = request;
  const { type, params } = step.record;
  if (step.binding.outputAdapter && type === 'StandardScaler') return momentsOfColumns(request);
  const builder = request.newBuilder();
  // The other scalers pass over a NaN, which is what `keep` makes of a null.
  const input = vectorColumnOf(step, builder, step.binding.outputAdapter ? 'keep' : 'error');
  const state = await fitEstimator(request, builder, withVectorColumns(step, input, builder.tempColumn()));
  if (type !== 'BucketedRandomProjectionLSH') return state;
  // Spark only had to find the size, as it draws one hash a table.
  return projectionFamily.draw(params as unknown as ProjectionParams, (state as Directions).randUnitVectors[0].length);
}

/** Pooling and the mode of text are ours, so the stage finishes its own fit from Spark's counts. */
async function fitFromCounts(request: FitRequest, { position, input, output }: ColumnMapping): Promise<unknown> {
  const { step, resources } = request;
  const label = labelSql(input);
  const statement = `SELECT ${label}, count(*) FROM __THIS__ WHERE ${label} IS NOT NULL GROUP BY 1`;
  const rows = await query<[string, number]>(request, [sqlStage(statement)]);
  const context = { ...step.context, inputs: [step.context.inputs[position]], outputs: [output] };
  const plan = (await step.stage.fit?.(context)) as AggregateFit<unknown, unknown[]>;
  const states = await plan.finish([rows.map(([text, count]) => ({ label: text, count }))], resources);
  return (states as unknown[])[0];
}

async function fitColumns(request: FitRequest, mappings: ColumnMapping[]): Promise<unknown[]> {
  const { type, params } = request.step.record;
  const builder = request.newBuilder();
  const inputs = mappings.map(({ input }) => inputOf(input, builder));
  const outputs = mappings.map(() => builder.tempColumn());
  let named = withColumns(params, inputs, outputs, mappings.length === 1);
  if (type === 'QuantileDiscretizer') {
    const counts = (params.numBucketsArray as number[] | undefined) ?? mappings.map(() => params.numBuckets ?? 2);
    named = perColumn(named, 'numBuckets', 'numBucketsArray', counts);
  }
  return (await fitEstimator(request, builder, named)) as unknown[];
}

async function fitEachColumn(request: FitRequest): Promise<unknown[]> {
  const { type, params } = request.step.record;
  const pools = type === 'StringIndexer' && poolsLabels(params);
  const states: unknown[] = [];
  const together: ColumnMapping[] = [];
  for (const mapping of columnMappingsOf(request.step)) {
    if (pools || (type === 'Imputer' && mapping.input.kind === 'text')) {
      states[mapping.position] = await fitFromCounts(request, mapping);
    } else if (OF_ONE_COLUMN.includes(type)) {
      [states[mapping.position]] = await fitColumns(request, [mapping]);
    } else {
      together.push(mapping);
    }
  }
  const fitted = together.length > 0 ? await fitColumns(request, together) : [];
  for (const [at, { position }] of together.entries()) states[position] = fitted[at];
  return states;
}

export function fitOnSpark(request: FitRequest): Promise<unknown> {
  const { stage, record } = request.step;
  if (readsOneVector(stage)) return fitVectorStage(request);
  if ('outputCols' in stage.params) return fitEachColumn(request);
  return fitEstimator(request, request.newBuilder(), record.params);
}
