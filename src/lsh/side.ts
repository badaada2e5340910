// One side of a similarity join: an input that has been run through the stages and hashed into segments.

import type { Environment } from '../engine/environment.ts';
import { RunInput } from '../engine/input.ts';
import { modelOf } from '../engine/model-of-run.ts';
import { Run } from '../engine/run.ts';
import { DataError, quote, UsageError } from '../errors.ts';
import type { OpenedFile } from '../formats/io/input-files.ts';
import { type Pipeline, titleOf } from '../pipeline/pipeline.ts';
import type { InputSettings } from '../pipeline/spec/settings.ts';
import { type ColumnsStep, needsWholeTable } from '../pipeline/steps.ts';
import { unpackVectors } from '../stages/lsh/pack-vectors.ts';
import { type Sketches, type SketchPlan, shingleAdapter } from '../stages/lsh/sketch.ts';
import { findField } from '../table/schema.ts';
import { Segments } from './segments.ts';
import { sketchSink } from './sink.ts';

export interface JoinSide {
  readonly input: RunInput;
  readonly segments: Segments;
  readonly rowCount: number;
  /** The counts of rows with no usable vector, and of rows that a stage dropped. */
  readonly emptyRows: number;
  readonly dropped: number;
  /** The size of the vectors, if there was any. */
  readonly size?: number;
}

const MAX_ROWS = 2 ** 31 - 1;
const TRANSFORM_FIRST = 'run the stages with featmill pipeline run, and search its output';

/** The rows are read a second time for the output, so a pipe stays buffered. */
export function openInput(
  files: readonly OpenedFile[],
  settings: InputSettings,
  { input: training }: Pipeline,
  environment: Environment,
): Promise<RunInput> {
  const kept = files.map((file): OpenedFile => Object.create(file, { markLastRead: { value: () => {} } }));
  return RunInput.open({ paths: [], files: kept, settings, training }, environment);
}

/** Uses the first input's settings, less any `--types` for columns that this input lacks. */
export async function openSecondInput(
  files: readonly OpenedFile[],
  settings: InputSettings,
  pipeline: Pipeline,
  environment: Environment,
): Promise<RunInput> {
  try {
    return await openInput(files, settings, pipeline, environment);
  } catch (error) {
    if (!(error instanceof UsageError) || !settings.types?.size) throw error;
    const { schema } = await openInput(files, { ...settings, types: undefined }, pipeline, environment);
    const types = new Map([...settings.types].filter(([name]) => findField(schema, name)));
    return openInput(files, { ...settings, types }, pipeline, environment);
  }
}

export function lastStep({ steps }: Run): ColumnsStep {
  return steps[steps.length - 1] as ColumnsStep;
}

/** Fits the pipeline if needed, and reopens it as a saved model, so that both sides are transformed alike. */
export async function fittedRun(pipeline: Pipeline, input: RunInput, environment: Environment): Promise<Run> {
  const run = await Run.open(pipeline, input, environment);
  const wholeTableStep = run.steps.find(needsWholeTable);
  if (wholeTableStep) {
    const message = `${titleOf(wholeTableStep.record)} makes a new table, whose rows are no longer those of the file`;
    throw new UsageError(message, TRANSFORM_FIRST);
  }
  if (!run.unfitted) return run;
  await run.fit().finally(() => run.close());
  return Run.open(modelOf(run), input, environment);
}

/**
 * A run with no stages, for `--text`. In JSON and Parquet the column keeps its type, so that rows are written as they
 * came. In other formats, binding the pipeline makes the column text, or reports that it is missing.
 */
export async function textRun(
  pipeline: Pipeline,
  column: string,
  input: RunInput,
  environment: Environment,
): Promise<Run> {
  const isNested = await input.addNested(column);
  if (input.format === 'jsonl' && !findField(input.withNested.schema, column)) await input.inferFromAll();
  const field = findField(input.withNested.schema, column);
  const keepsType =
    field && field.type !== 'binary' && (isNested || input.format === 'jsonl' || !field.source?.inferred);
  if (!keepsType) await Run.open(pipeline, input, environment);
  return Run.open({ stages: [] }, input, environment);
}

/** `first` is the side that is already sketched, if this is the second. */
export async function sketchRows(
  run: Run,
  plan: SketchPlan,
  environment: Environment,
  first?: JoinSide,
): Promise<JoinSide> {
  const { input } = run;
  const { schema } = input.withNested;
  const adapter = plan.shingling ? shingleAdapter(plan.shingling, schema) : lastStep(run).binding.inputs[0];
  const wanted = new Set([...adapter.sources, ...(plan.hashColumn === undefined ? [] : [plan.hashColumn])]);
  const delivery = { sink: sketchSink(plan), sinkWidth: plan.hashing?.params.numHashTables };
  // A hashed search of several segments needs the memory for its partitions.
  const maxResidentBytes = first || plan.hashing ? 0 : environment.memoryBytes;
  const segments = new Segments(environment, { maxResidentBytes });
  let { size } = plan;
  let emptyRows = 0;
  let sketched = 0;
  let lastRow = -1;
  for await (const { result, origin } of run.transform({ wanted }, delivery)) {
    if (!result.output) continue;
    const sketches = unpackVectors<Sketches>(result.output);
    if (sketches.count > 0) size ??= sketches.size;
    if (sketches.count > 0 && sketches.size !== size) {
      const message = `column ${quote(adapter.field.name)} has vectors of size ${size} and of size ${sketches.size}`;
      throw new DataError(message, 'give every row the same size').at(input.locationOf(origin.file ?? 0));
    }
    for (const position of sketches.origins) {
      const row = origin.firstRow + position;
      if (row <= lastRow) throw new UsageError('a stage makes several rows of one row of the file', TRANSFORM_FIRST);
      lastRow = row;
    }
    segments.add(sketches, origin.firstRow);
    if (first && first.segments.bytes + segments.bytes > environment.memoryBytes) first.segments.makeRoom();
    emptyRows += sketches.blanks;
    sketched += sketches.count;
  }
  const rowCount = run.rowsIn ?? 0;
  if (rowCount > MAX_ROWS) throw new DataError(`a search takes at most ${MAX_ROWS} rows`, 'split the input');
  segments.finish();
  return { input, segments, rowCount, emptyRows, dropped: rowCount - emptyRows - sketched, size };
}
