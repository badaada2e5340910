// The jobs of `fit`, `transform` and `pipeline run`, from opening the input to putting the results in place.
import { UsageError } from '../errors.ts';
import type { EncodedBatch } from '../formats/format.ts';
import type { OpenedFile } from '../formats/io/input-files.ts';
import { BrokenPipeError, type OutputFile } from '../formats/io/output-file.ts';
import { withoutAbsentLabels } from '../pipeline/model/absent-labels.ts';
import { writeModel } from '../pipeline/model/model-file.ts';
import { type Pipeline, titleOf } from '../pipeline/pipeline.ts';
import type { InputSettings } from '../pipeline/spec/settings.ts';
import { releaseBuffer } from '../runtime/release.ts';
import type { LabelReport } from '../stages/kit/label-report.ts';
import { namesOf, type Schema } from '../table/schema.ts';
import { couldChangeTypes, type Projection } from './decode-plan.ts';
import type { Environment } from './environment.ts';
import { RunInput } from './input.ts';
import { modelOf } from './model-of-run.ts';
import { chooseColumns, planOutputColumns } from './output/columns.ts';
import type { Destination } from './output/destination.ts';
import type { OutputTarget } from './output/encoding.ts';
import { findSelected, withoutAbsent, withoutUnnamedNested } from './output/selection.ts';
import { typeWarnings } from './output/type-warnings.ts';
import { Run } from './run.ts';
import { encodeSink } from './sinks.ts';

export interface RunRequest {
  readonly pipeline: Pipeline;
  readonly inputPaths: readonly string[];
  /** In place of the paths, files that are already open. */
  readonly files?: readonly OpenedFile[];
  readonly input: InputSettings;
  readonly mayFit: boolean;
  readonly destination?: Destination;
  readonly modelFile?: OutputFile;
  /** Given by `pipeline apply`: input columns that the data may lack. A selected column may then be absent too. */
  readonly optionalColumns?: readonly string[];
}

export type StageReport = {
  readonly stage: number;
  readonly type: string;
  readonly skipped: number;
  readonly unseen: number;
  /** These two are absent where there is nothing to tell. */
  readonly pooled?: number;
  readonly columns?: LabelReport[];
};

export type Report = {
  /** Absent if no stage needed to see the rows. */
  readonly rowsIn?: number;
  readonly rowsOut?: number;
  readonly stages: StageReport[];
};

/** Past this, reading the input twice before the first row goes out would keep a pipe waiting too long. */
const MAX_BYTES_INFERRED_AHEAD = 2 ** 30;

export function projectionOf(
  schema: Schema,
  { format, settings }: OutputTarget,
  { locateOutput }: Pipeline,
): Projection {
  try {
    const wanted = new Set(namesOf(chooseColumns(schema, format, settings)));
    const reshapesVectors = settings.expand !== undefined || settings.vectors !== undefined;
    return { wanted, format, reshapesVectors, keepsTypes: settings.keepTypes === true };
  } catch (error) {
    throw error instanceof UsageError ? error.at(locateOutput?.(error.path) ?? 'output') : error;
  }
}

/** How many values the writer makes of each row, counting the zeros of dense vectors. */
function widthWritten(schema: Schema, { format, settings }: OutputTarget): number {
  const isDense = settings.vectors === 'dense' || settings.vectors === 'list';
  const { fields } = planOutputColumns(schema, format, settings);
  if (!isDense && !settings.expand) return 0;
  return fields.reduce((sum, field) => sum + (isDense ? (field.size ?? 1) : 1), 0);
}

async function transformInto(
  destination: Destination,
  target: OutputTarget,
  run: Run,
  projection: Projection,
  environment: Environment,
): Promise<number> {
  const eager = destination.file.isStream && target.format !== 'parquet';
  const results = run.transform(projection, {
    sink: encodeSink(target),
    isLast: true,
    eager,
    sinkWidth: widthWritten(run.schema, target),
  });
  let rows = 0;
  async function* encodedBatches(): AsyncGenerator<EncodedBatch> {
    for await (const { result } of results) {
      rows += result.rowsOut;
      if (result.output) yield result.output;
      releaseBuffer(result.output?.bytes);
    }
    // The workers shut down while the footer and the model are written.
    environment.pool.stopWorkersForGood();
  }
  await destination.write(run.schema, target, encodedBatches());
  return rows;
}

function reportOf(run: Run, rowsOut: number | undefined): Report {
  const stages = run.steps.map(({ record }, index) => {
    const { skipped = 0, unseen = 0, labels = [] } = run.counts.get(index) ?? {};
    const pooled = labels.reduce((sum, { kind, count }) => (kind === 'pooled' ? sum + count : sum), 0);
    const columns = labels.length > 0 ? labels : undefined;
    return { stage: record.number, type: record.type, skipped, unseen, pooled: pooled || undefined, columns };
  });
  return { rowsIn: run.rowsIn, rowsOut, stages };
}

/**
 * Whether to infer types from the whole input first. Rows sent to a stream cannot be taken back, and a model that needs
 * no pass over the data would save the head's types unchecked. Any other run finds a wrong type itself, and starts again.
 */
function needsFullInference(run: Run, { destination }: RunRequest, projection: Projection | undefined): boolean {
  const { input, schema } = run;
  if (run.unfitted || !input.isProvisional) return false;
  if (destination && (!destination.file.isStream || (input.source.totalBytes ?? 0) > MAX_BYTES_INFERRED_AHEAD))
    return false;
  return couldChangeTypes(run.decodePlanFor(projection ?? { wanted: new Set(namesOf(schema)) }));
}

export function requireFitted({ unfitted }: Run): void {
  if (!unfitted) return;
  const hint = 'make a model with featmill fit and apply that, or do both with featmill pipeline run';
  throw new UsageError(`${titleOf(unfitted)} must be fitted before it can transform`, hint);
}

/** Binds the stages, and settles which columns of their result the target selects. */
export async function bindRun(
  request: Pick<RunRequest, 'pipeline' | 'optionalColumns'>,
  input: RunInput,
  target: OutputTarget | undefined,
  environment: Environment,
): Promise<{ run: Run; target?: OutputTarget }> {
  const { optionalColumns } = request;
  const notify = (message: string): void => environment.warn(message);
  const pipeline = optionalColumns
    ? withoutAbsentLabels(request.pipeline, optionalColumns, input.schema, notify)
    : request.pipeline;
  let run = await Run.open(pipeline, input, environment);
  if (!target) return { run };
  if (await findSelected(input, target.settings, run.schema)) run = await Run.open(pipeline, input, environment);
  const { schema } = run;
  const present = optionalColumns ? withoutAbsent(target, schema, notify) : target;
  return { run, target: withoutUnnamedNested(present, schema) };
}

async function attempt(request: RunRequest, input: RunInput, environment: Environment): Promise<Report> {
  const { pipeline, destination, modelFile } = request;
  const { run, target } = await bindRun(request, input, destination?.targetFor(input.format), environment);
  const projection = target && projectionOf(run.schema, target, pipeline);
  if (!request.mayFit) requireFitted(run);
  if (needsFullInference(run, request, projection)) {
    await input.inferFromAll();
    return attempt(request, input, environment);
  }
  if (target && projection && input.format === 'parquet') {
    for (const warning of typeWarnings(run.schema, target, run.decodePlanFor(projection).verbatim))
      environment.warn(warning);
  }
  const saveModel = async (): Promise<void> => modelFile && writeModel(modelOf(run), modelFile);
  try {
    await run.fit(projection);
    const rowsOut =
      destination && target && projection && (await transformInto(destination, target, run, projection, environment));
    await saveModel();
    return reportOf(run, rowsOut);
  } catch (error) {
    // A reader that leaves early is no failure, so the model that was asked for must be there.
    if (error instanceof BrokenPipeError && !modelFile?.isStream) await saveModel().then(() => modelFile?.commit());
    throw error;
  } finally {
    run.close();
  }
}

/** The output and the model are both complete before either replaces an older file. */
export async function execute(request: RunRequest, environment: Environment): Promise<Report> {
  const { pipeline, destination, modelFile } = request;
  const streams = !request.mayFit && destination?.file.isStream;
  const inputRequest = {
    paths: request.inputPaths,
    files: request.files,
    settings: request.input,
    training: pipeline.input,
    streams,
    optional: request.optionalColumns,
    listsNested: true,
  };
  const input = await RunInput.open(inputRequest, environment);
  const undo = (): boolean => {
    destination?.file.discard();
    return !destination?.file.hasWritten;
  };
  try {
    const report = await input.retryingInference(() => attempt(request, input, environment), undo);
    environment.signal?.throwIfAborted();
    await destination?.file.commit();
    await modelFile?.commit();
    return report;
  } finally {
    destination?.file.close();
    modelFile?.close();
  }
}
