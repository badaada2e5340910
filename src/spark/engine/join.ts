// `lsh join` on Spark: Spark's LSH model gives the hashes, and the driver bands them and joins on row numbers.

import type { Environment } from '../../engine/environment.ts';
import { modelOf } from '../../engine/model-of-run.ts';
import type { Run } from '../../engine/run.ts';
import { UsageError } from '../../errors.ts';
import { planOf, type SearchRequest, withOutputOf } from '../../lsh/dataset.ts';
import { type PairColumn, pairColumns, pickColumns, selectedColumns } from '../../lsh/pair-columns.ts';
import { familyOf, searchPipelineFor } from '../../lsh/pipelines.ts';
import { lastStep } from '../../lsh/side.ts';
import { type Pipeline, titleOf } from '../../pipeline/pipeline.ts';
import type { OutputSettings } from '../../pipeline/spec/settings.ts';
import { readStage } from '../../pipeline/spec/stage-record.ts';
import { needsWholeTable } from '../../pipeline/steps.ts';
import { hashCount, type TableParams } from '../../stages/lsh/family.ts';
import type { Directions, ProjectionParams } from '../../stages/lsh/projections.ts';
import { SHINGLE_SLOTS } from '../../stages/lsh/shingles.ts';
import { requireStage } from '../../stages/registry.ts';
import type { Schema } from '../../table/schema.ts';
import { vectorColumnOf } from '../rewrite/one-vector.ts';
import { Rewriter } from '../rewrite/rewriter.ts';
import { cannotRewrite, type SparkStage, sqlStage } from '../rewrite/stage-builder.ts';
import { Cluster, type ClusterSettings } from './cluster.ts';
import { requireSharedPaths, SparkInput } from './input.ts';
import type { PartFiles } from './part-files.ts';
import { requireRunnable, SparkRun } from './spark-run.ts';

export interface JoinRequest {
  readonly search: SearchRequest;
  /** The paths of A and, unless it is joined with itself, of B. */
  readonly sides: readonly (readonly string[])[];
  readonly threshold: number;
  readonly distCol: string;
  readonly parts: PartFiles;
}

export interface JoinResult {
  readonly pairs: number;
  readonly tables: TableParams;
}

const PAIRS = 'pairs';

function noExactSearch(): UsageError {
  return cannotRewrite('an exact search', 'give --recall 0.99 or a lower --threshold, or run without --engine spark');
}

/** A local search makes the shingles of `--text` by itself. On Spark, stages must. */
function withShingleStages(request: SearchRequest): SearchRequest {
  const { pipeline, shingleLength } = request;
  if (shingleLength === undefined) return request;
  const stages: [string, object][] = [
    ['RegexTokenizer', { ...pipeline.stages[0].params, outputCol: 'featmill_tokens' }],
    ['NGram', { inputCol: 'featmill_tokens', outputCol: 'featmill_shingles', n: shingleLength }],
    ['HashingTF', { inputCol: 'featmill_shingles', outputCol: 'featmill_set', numFeatures: SHINGLE_SLOTS }],
    ['MinHashLSH', { inputCol: 'featmill_set' }],
  ];
  const records = stages.map(([type, params], at) => readStage(requireStage(type), params, at + 1));
  return { ...request, pipeline: { stages: records }, shingleLength: undefined };
}

/** The stages that hash column `vector` into `hashes`, with one of Spark's hash tables for each hash function. */
function hashingStages(type: string, tables: TableParams, state: unknown): SparkStage[] {
  const params = { ...tables, inputCol: 'vector', outputCol: 'hashes', numHashTables: hashCount(tables) };
  const { randUnitVectors, shifts } = state as Partial<Directions>;
  if (!randUnitVectors || !shifts) return [{ type, params, state }];
  // Spark's projections have no random offset, so it is added as the weight of an extra slot that is always 1.
  const { bucketLength } = tables as ProjectionParams;
  const extended = randUnitVectors.map((direction, hash) =>
    Float64Array.from([...direction, shifts[hash] * bucketLength]),
  );
  return [
    sqlStage('SELECT *, 1.0D AS one FROM __THIS__'),
    { type: 'VectorSizeHint', params: { inputCol: 'vector', size: randUnitVectors[0].length } },
    { type: 'VectorAssembler', params: { inputCols: ['vector', 'one'], outputCol: 'extended' } },
    { type, params: { ...params, inputCol: 'extended' }, state: { randUnitVectors: extended } },
  ];
}

function outputOf(
  { parts, distCol }: JoinRequest,
  a: Schema,
  b: Schema,
): { columns: PairColumn[]; settings: OutputSettings } {
  const sides = [
    { prefix: 'datasetA.', schema: a },
    { prefix: 'datasetB.', schema: b },
  ];
  const { select, expand } = parts.settings;
  const columns = selectedColumns(pairColumns(sides, distCol), select);
  const expanded = expand && pickColumns(columns, expand, 'expand').map(({ field }) => field.name);
  return { columns, settings: { ...parts.settings, select: undefined, expand: expanded } };
}

interface Side {
  readonly table: string;
  readonly run: Run;
  /** The column of the driver's table that holds the vectors. */
  readonly vector: string;
}

async function openSide(
  order: JoinRequest,
  at: number,
  pipeline: Pipeline,
  cluster: Cluster,
  given: Environment,
): Promise<Side> {
  const table = `side ${at}`;
  const check = (run: Run): void => {
    const mixing = run.steps.find(needsWholeTable);
    if (mixing) throw new UsageError(`${titleOf(mixing.record)} mixes rows, and a join pairs those of the input`);
    const { unfitted } = run;
    if (at > 0 && unfitted) {
      const message = `${titleOf(unfitted)} cannot be fitted, since the first input has already been through it`;
      throw new UsageError(message, 'name the model that made that input, in place of the spec');
    }
    new Rewriter(run.input.schema).check(run.steps.slice(0, -1));
    if (order.sides.length === 1) outputOf(order, run.input.schema, run.input.schema);
  };
  const request = { paths: order.sides[at], settings: order.search.settings, training: pipeline.input };
  const source = await SparkInput.locate(request, cluster, given);
  const pipelineFor = (schema: Schema): Pipeline => searchPipelineFor(schema, pipeline).pipeline;
  const onSpark = await SparkRun.open({ table, source, pipelineFor, check, numbersRows: true }, cluster);
  await onSpark.fit();
  const { run } = onSpark;
  await onSpark.advanceTo(run.steps.length - 1);
  const builder = onSpark.newBuilder();
  const vector = vectorColumnOf(lastStep(run), builder, 'keep');
  await onSpark.apply(builder.buildWithTempColumns());
  return { table, run, vector };
}

async function joinSides(order: JoinRequest, cluster: Cluster, environment: Environment): Promise<JoinResult> {
  const { search, threshold, parts } = order;
  const family = familyOf(search.pipeline);
  const a = await openSide(order, 0, search.pipeline, cluster, environment);
  const { type, hashing } = planOf(a.run, family, search);
  if (!hashing) throw noExactSearch();
  const { isTransformed } = searchPipelineFor(a.run.input.schema, search.pipeline);
  const fitted = isTransformed ? search.pipeline : withOutputOf(search.pipeline, modelOf(a.run));
  const b = order.sides.length > 1 ? await openSide(order, 1, fitted, cluster, environment) : undefined;
  const { columns, settings } = outputOf(order, a.run.input.schema, (b ?? a).run.input.schema);
  const { numHashTables, hashesPerTable } = hashing.params;
  await cluster.call('join', {
    table: PAIRS,
    sides: (b ? [a, b] : [a]).map(({ table, vector }) => ({ table, vector })),
    hasher: cluster.save('PipelineModel', hashingStages(type, hashing.params, hashing.state)),
    search: {
      metric: family.metric,
      // JSON has no infinity.
      threshold: String(threshold),
      numHashTables,
      hashesPerTable,
      columns: columns.map(({ field, side, source }) => ({ name: field.name, side, source })),
    },
  });
  const schema = columns.map(({ field }) => field);
  return { pairs: await parts.write(cluster, PAIRS, schema, settings), tables: hashing.params };
}

export async function joinOnSpark(
  order: JoinRequest,
  settings: ClusterSettings,
  environment: Environment,
): Promise<JoinResult> {
  const { sides, parts } = order;
  const search = withShingleStages(order.search);
  for (const paths of sides) requireSharedPaths(paths);
  if (search.recallTarget?.recall === 1) throw noExactSearch();
  requireRunnable(search.pipeline.stages.slice(0, -1));
  const cluster = new Cluster(settings, parts.path);
  const result = await joinSides({ ...order, search }, cluster, environment).finally(() => cluster.close());
  parts.commit();
  return result;
}
