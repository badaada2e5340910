// The state of one step, from Spark's own estimator. Where Spark has none, a query gathers what ours needs.
import { DataError, quote } from '../../errors.ts';
import type { ColumnsStep } from '../../pipeline/steps.ts';
import type { Resources } from '../../runtime/resources.ts';
import type { Params } from '../../stages/kit/params.ts';
import type { AggregateFit } from '../../stages/kit/stage.ts';
import { type Directions, type ProjectionParams, projectionFamily } from '../../stages/lsh/projections.ts';
import { type Draft, type PlainStage, sqlStage } from '../rewrite/draft.ts';
import {
  inputOf,
  type Lane,
  labelSql,
  lanesOf,
  OF_ONE_COLUMN,
  perColumn,
  poolsLabels,
  withColumns,
} from '../rewrite/each-column.ts';
import { readsOneVector, vectorColumnOf, withVectorColumns } from '../rewrite/one-vector.ts';
import { asDouble, asString, sqlName } from '../rewrite/sql-text.ts';
import { readSavedStage } from '../saved/folder.ts';
import { recordOfSaved } from '../saved/stages.ts';
import type { Cluster } from './cluster.ts';

export interface Fitting {
  readonly step: ColumnsStep;
  readonly cluster: Cluster;
  /** The driver's name for the table that the step meets. */
  readonly table: string;
  readonly resources: Resources;
  newDraft(): Draft;
}

async function fitEstimator({ step, cluster, table }: Fitting, draft: Draft, params: Params): Promise<unknown> {
  const labelCol = step.label ? draft.numberInput(step.label.sources[0]) : params.labelCol;
  draft.add(step.record.type, { ...params, labelCol });
  const into = cluster.newFolder();
  await cluster.ask('fit', { table, pipeline: cluster.save('Pipeline', draft.opening()), into });
  const fitted = await recordOfSaved(await readSavedStage(into), step.record.number);
  if (fitted.type !== 'Bucketizer') return fitted.state;
  const { splits, splitsArray = [splits] } = fitted.params as { splits?: number[]; splitsArray?: number[][] };
  return splitsArray.map((bounds) => ({ splits: bounds }));
}

function query<Row>({ cluster, table }: Fitting, stages: PlainStage[]): Promise<Row[]> {
  return cluster.ask('query', { table, model: cluster.save('PipelineModel', stages) });
}

/** Spark's scaler has no way to pass over a null. The numbers come as text, since JSON has no NaN. */
async function momentsOfColumns(fitting: Fitting): Promise<Params> {
  const { sources } = fitting.step.binding.inputs[0];
  const listOf = (summary: string): string => {
    const items = sources.map((name) => asString(`${summary}(${asDouble(sqlName(name))})`));
    return `array(${items.join(', ')})`;
  };
  const statement = `SELECT ${listOf('avg')}, ${listOf('stddev_samp')} FROM __THIS__`;
  const [[means, deviations]] = await query<(string | null)[][]>(fitting, [sqlStage(statement)]);
  const empty = means.indexOf(null);
  if (empty >= 0) throw new DataError(`column ${quote(sources[empty])} has only missing values`, 'leave it out');
  return { mean: Float64Array.from(means, Number), std: Float64Array.from(deviations, Number) };
}

async function fitVectorStage(fitting: Fitting): Promise<unknown> {
  const { step } = fitting;
  const { type, params } = step.record;
  if (step.binding.outputAdapter && type === 'StandardScaler') return momentsOfColumns(fitting);
  const draft = fitting.newDraft();
  // The other scalers pass over a NaN, which is what `keep` makes of a null.
  const input = vectorColumnOf(step, draft, step.binding.outputAdapter ? 'keep' : 'error');
  const state = await fitEstimator(fitting, draft, withVectorColumns(step, input, draft.workingColumn()));
  if (type !== 'BucketedRandomProjectionLSH') return state;
  // Spark only had to find the size, as it draws one hash a table.
  return projectionFamily.draw(params as unknown as ProjectionParams, (state as Directions).randUnitVectors[0].length);
}

/** Pooling and the mode of text are ours, so the stage finishes its own fit from Spark's counts. */
async function fitFromCounts(fitting: Fitting, { position, inlet, output }: Lane): Promise<unknown> {
  const { step, resources } = fitting;
  const label = labelSql(inlet);
  const statement = `SELECT ${label}, count(*) FROM __THIS__ WHERE ${label} IS NOT NULL GROUP BY 1`;
  const rows = await query<[string, number]>(fitting, [sqlStage(statement)]);
  const context = { ...step.context, inputs: [step.context.inputs[position]], outputs: [output] };
  const plan = (await step.stage.fit?.(context)) as AggregateFit<unknown, unknown[]>;
  const states = await plan.finish([rows.map(([text, count]) => ({ label: text, count }))], resources);
  return (states as unknown[])[0];
}

async function fitLanes(fitting: Fitting, lanes: Lane[]): Promise<unknown[]> {
  const { type, params } = fitting.step.record;
  const draft = fitting.newDraft();
  const inputs = lanes.map(({ inlet }) => inputOf(inlet, draft));
  const outputs = lanes.map(() => draft.workingColumn());
  let named = withColumns(params, inputs, outputs, lanes.length === 1);
  if (type === 'QuantileDiscretizer') {
    const counts = (params.numBucketsArray as number[] | undefined) ?? lanes.map(() => params.numBuckets ?? 2);
    named = perColumn(named, 'numBuckets', 'numBucketsArray', counts);
  }
  return (await fitEstimator(fitting, draft, named)) as unknown[];
}

async function fitEachColumn(fitting: Fitting): Promise<unknown[]> {
  const { type, params } = fitting.step.record;
  const pools = type === 'StringIndexer' && poolsLabels(params);
  const states: unknown[] = [];
  const together: Lane[] = [];
  for (const lane of lanesOf(fitting.step)) {
    if (pools || (type === 'Imputer' && lane.inlet.kind === 'text')) {
      states[lane.position] = await fitFromCounts(fitting, lane);
    } else if (OF_ONE_COLUMN.includes(type)) {
      [states[lane.position]] = await fitLanes(fitting, [lane]);
    } else {
      together.push(lane);
    }
  }
  const fitted = together.length > 0 ? await fitLanes(fitting, together) : [];
  for (const [at, { position }] of together.entries()) states[position] = fitted[at];
  return states;
}

export function fitOnSpark(fitting: Fitting): Promise<unknown> {
  const { stage, record } = fitting.step;
  if (readsOneVector(stage)) return fitVectorStage(fitting);
  if ('outputCols' in stage.params) return fitEachColumn(fitting);
  return fitEstimator(fitting, fitting.newDraft(), record.params);
}
