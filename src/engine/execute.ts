// The jobs of `fit`, `transform` and `pipeline run`, from opening the input to putting the results in place.
import { UsageError } from '../errors.ts';
import type { Encoded } from '../formats/format.ts';
import { type OutputFile, ReaderLeft } from '../formats/io/output-file.ts';
import { release } from '../formats/io/release.ts';
import { withoutAbsentLabels } from '../pipeline/model/absent-labels.ts';
import { modelText } from '../pipeline/model/model-file.ts';
import { type Recipe, titleOf } from '../pipeline/pipeline.ts';
import type { InputSettings } from '../pipeline/spec/settings.ts';
import type { LabelReport } from '../stages/kit/label-report.ts';
import { namesOf, type Schema } from '../table/schema.ts';
import { couldMisfit, type Purpose } from './decode-plan.ts';
import type { Environment } from './environment.ts';
import { Input } from './input.ts';
import { modelOf } from './model-of-run.ts';
import { chooseColumns, layOut } from './output/columns.ts';
import type { Destination } from './output/destination.ts';
import type { Target } from './output/encoding.ts';
import { findSelected, withoutAbsent, withoutUnnamedNested } from './output/selection.ts';
import { typeWarnings } from './output/type-warnings.ts';
import { Run } from './run.ts';

export interface Order {
  readonly recipe: Recipe;
  readonly inputPaths: readonly string[];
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
const MOST_SURVEYED_AHEAD = 2 ** 30;

export function purposeOf(schema: Schema, { format, settings }: Target, { locateOutput }: Recipe): Purpose {
  try {
    const wanted = new Set(namesOf(chooseColumns(schema, format, settings)));
    const reshapesVectors = settings.expand !== undefined || settings.vectors !== undefined;
    return { wanted, format, reshapesVectors, keepsTypes: settings.keepTypes === true };
  } catch (error) {
    throw error instanceof UsageError ? error.at(locateOutput?.(error.path) ?? 'output') : error;
  }
}

/** The values that the writer makes of each row, counting the zeros that it must spell out. */
function widthWritten(schema: Schema, { format, settings }: Target): number {
  const isDense = settings.vectors === 'dense' || settings.vectors === 'list';
  const { fields } = layOut(schema, format, settings);
  if (!isDense && !settings.expand) return 0;
  return fields.reduce((sum, field) => sum + (isDense ? (field.size ?? 1) : 1), 0);
}

async function transformInto(destination: Destination, target: Target, run: Run, purpose: Purpose): Promise<number> {
  const eager = destination.file.isStream && target.format !== 'parquet';
  const results = run.deliver(purpose, {
    sink: { kind: 'encode', target },
    isLast: true,
    eager,
    sinkWidth: widthWritten(run.schema, target),
  });
  let rows = 0;
  async function* pieces(): AsyncGenerator<Encoded> {
    for await (const { outcome } of results) {
      rows += outcome.rowsOut;
      if (outcome.encoded) yield outcome.encoded;
      release(outcome.encoded?.bytes);
    }
  }
  await destination.write(run.schema, target, pieces());
  return rows;
}

function reportOf(run: Run, rowsOut: number | undefined): Report {
  const stages = run.steps.map(({ record }, index) => {
    const { skipped = 0, unseen = 0, labels = [] } = run.tallies.get(index) ?? {};
    const pooled = labels.reduce((sum, { kind, count }) => (kind === 'pooled' ? sum + count : sum), 0);
    const columns = labels.length > 0 ? labels : undefined;
    return { stage: record.number, type: record.type, skipped, unseen, pooled: pooled || undefined, columns };
  });
  return { rowsIn: run.rowsIn, rowsOut, stages };
}

/** A stream cannot be mended, and a model must not remember a guess. A fit would find a wrong type in time. */
function needsSureTypes(run: Run, { destination }: Order, purpose: Purpose | undefined): boolean {
  const { input, schema } = run;
  if (run.unfitted || !input.isProvisional) return false;
  if (destination && (!destination.file.isStream || (input.source.weight ?? 0) > MOST_SURVEYED_AHEAD)) return false;
  return couldMisfit(run.decodingFor(purpose ?? { wanted: new Set(namesOf(schema)) }));
}

export function requireFitted({ unfitted }: Run): void {
  if (!unfitted) return;
  const hint = 'make a model with featmill fit and apply that, or do both with featmill pipeline run';
  throw new UsageError(`${titleOf(unfitted)} must be fitted before it can transform`, hint);
}

/** Binds the stages, and settles which columns of their result the target selects. */
export async function bindRun(
  order: Pick<Order, 'recipe' | 'optionalColumns'>,
  input: Input,
  target: Target | undefined,
  environment: Environment,
): Promise<{ run: Run; target?: Target }> {
  const { optionalColumns } = order;
  const notify = (message: string): void => environment.warn(message);
  const recipe = optionalColumns
    ? withoutAbsentLabels(order.recipe, optionalColumns, input.schema, notify)
    : order.recipe;
  let run = await Run.open(recipe, input, environment);
  if (!target) return { run };
  if (await findSelected(input, target.settings, run.schema)) run = await Run.open(recipe, input, environment);
  const { schema } = run;
  const present = optionalColumns ? withoutAbsent(target, schema, notify) : target;
  return { run, target: withoutUnnamedNested(present, schema) };
}

async function attempt(order: Order, input: Input, environment: Environment): Promise<Report> {
  const { recipe, destination, modelFile } = order;
  const { run, target } = await bindRun(order, input, destination?.targetFor(input.format), environment);
  const purpose = target && purposeOf(run.schema, target, recipe);
  if (!order.mayFit) requireFitted(run);
  if (needsSureTypes(run, order, purpose)) {
    await input.survey();
    return attempt(order, input, environment);
  }
  if (target && purpose && input.format === 'parquet') {
    for (const warning of typeWarnings(run.schema, target, run.decodingFor(purpose).verbatim))
      environment.warn(warning);
  }
  const saveModel = async (): Promise<void> => modelFile?.write(Buffer.from(modelText(modelOf(run))));
  try {
    await run.fit(purpose);
    const rowsOut = destination && target && purpose && (await transformInto(destination, target, run, purpose));
    await saveModel();
    return reportOf(run, rowsOut);
  } catch (error) {
    // A reader that leaves early is no failure, so the model that was asked for must be there.
    if (error instanceof ReaderLeft && !modelFile?.isStream) await saveModel().then(() => modelFile?.commit());
    throw error;
  } finally {
    run.close();
  }
}

/** Both files are whole before either replaces an older one. */
export async function execute(order: Order, environment: Environment): Promise<Report> {
  const { recipe, destination, modelFile } = order;
  const streams = !order.mayFit && destination?.file.isStream;
  const request = {
    paths: order.inputPaths,
    settings: order.input,
    remembered: recipe.input,
    streams,
    optional: order.optionalColumns,
    listsNested: true,
  };
  const input = await Input.open(request, environment);
  const undo = (): boolean => {
    destination?.file.discard();
    return !destination?.file.hasWritten;
  };
  const report = await input.withRightTypes(() => attempt(order, input, environment), undo);
  await destination?.file.commit();
  await modelFile?.commit();
  return report;
}
