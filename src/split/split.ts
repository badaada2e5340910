// Splits a table into parts or folds: at random, by stratum, by key or by time. Rows keep their order and their cells.
import { familyOf, type Projection } from '../engine/decode-plan.ts';
import type { Environment } from '../engine/environment.ts';
import { RunInput } from '../engine/input.ts';
import type { Destination } from '../engine/output/destination.ts';
import { withoutUnnamedNested } from '../engine/output/selection.ts';
import { typeWarnings } from '../engine/output/type-warnings.ts';
import { Run } from '../engine/run.ts';
import { DataError, quote, UsageError } from '../errors.ts';
import type { EncodedBatch, OutputFormat } from '../formats/format.ts';
import { openRereadableFiles } from '../formats/io/input-files.ts';
import type { InputSettings } from '../pipeline/spec/settings.ts';
import { releaseBuffer } from '../runtime/release.ts';
import { type Field, findField, isNumeric, isScalar, namesOf, requireField } from '../table/schema.ts';
import { type Assignment, assignAtRandom, assignByStratum, assignByTime } from './assignment.ts';
import { FOLD_FIELD, outputSchema, type PartOutput, type PartsOptions, partsSink } from './sinks.ts';

export interface SplitRequest {
  readonly inputPaths: readonly string[];
  readonly input: InputSettings;
  readonly destinations: readonly Destination[];
  /** Each part's fraction of the rows. They add up to 1. */
  readonly shares: readonly number[];
  /** The parts are folds, which all go to the one destination. */
  readonly isFolds: boolean;
  readonly seed: bigint;
  /** At most one of these three. */
  readonly stratify?: string;
  readonly key?: readonly string[];
  readonly time?: string;
}

export type SplitReport = Pick<Assignment, 'strata' | 'starts'> & { readonly partRows: readonly number[] };

async function findColumn(input: RunInput, name: string): Promise<Field> {
  await input.addNested(name);
  if (input.format === 'jsonl' && !findField(input.withNested.schema, name)) await input.inferFromAll();
  const field = requireField(input.withNested.schema, name);
  if (isScalar(field.type)) return field;
  throw new UsageError(`column ${quote(field.name)} is of type ${field.type}`, 'name a column of single values');
}

function requireTime(field: Field): Field {
  const { name, type, source } = field;
  if (isNumeric(type) || type === 'date' || type === 'timestamp') return field;
  const cell = source?.nonNumericCell;
  const example = cell ? `, as it has ${quote(cell.text)}` : '';
  const hint = `give --date-order if its dates have two readings, or --types ${name}=timestamp to find the bad value`;
  throw new UsageError(`column ${quote(name)} is of type ${type}${example}, but --time needs dates or numbers`, hint);
}

async function assign(run: Run, request: SplitRequest, environment: Environment): Promise<Assignment | undefined> {
  const { shares, seed, stratify, time } = request;
  if (request.key) return undefined;
  if (time !== undefined) return assignByTime(run, requireTime(requireField(run.schema, time)), shares, environment);
  if (stratify === undefined) return assignAtRandom(run, shares, seed);
  return assignByStratum(run, requireField(run.schema, stratify), shares, seed, environment);
}

/** The input's delimiter, if it is not the usual one and can be written too. */
function ownDelimiter({ options, source }: RunInput): string | undefined {
  const delimiter = options.delimiter ?? source.detected?.delimiter;
  return delimiter?.length === 1 && delimiter !== ',' ? delimiter : undefined;
}

/** A part in the input's format is laid out like the input, so that the same settings read both. */
function outputFor(destination: Destination, { input, schema }: Run, isFolds: boolean): PartOutput {
  const { settings, ...target } = destination.targetFor(input.format);
  if (isFolds && target.format === 'libsvm') {
    throw new UsageError('LibSVM has no place for the column fold', 'write the folds in another format');
  }
  const indexBase = settings.indexBase ?? input.source.detected?.indexBase;
  const isAlike = target.format === input.format;
  const delimiter = settings.delimiter ?? (isAlike ? ownDelimiter(input) : undefined);
  const header = settings.header ?? (isAlike && input.options.header === false ? false : undefined);
  const layout = { indexBase, delimiter, header, keepTypes: true };
  return {
    target: withoutUnnamedNested({ ...target, settings: { ...settings, ...layout } }, schema),
    keepsSpelling: familyOf(target.format) === familyOf(input.format),
  };
}

function projectionFor({ input, schema }: Run, outputs: readonly PartOutput[], keys: readonly Field[]): Projection {
  const keepsSpelling = outputs.some((output) => output.keepsSpelling);
  return {
    wanted: new Set(namesOf(schema)),
    format: keepsSpelling ? (input.format as OutputFormat) : undefined,
    keepsTypes: true,
    keepsDecimalComma: outputs.every(
      ({ keepsSpelling, target }) =>
        !keepsSpelling || (target.format === input.format && target.settings.delimiter === ownDelimiter(input)),
    ),
    typed: namesOf(outputs.every((output) => output.keepsSpelling) ? keys : schema),
  };
}

async function attempt(input: RunInput, request: SplitRequest, environment: Environment): Promise<SplitReport> {
  const { destinations, shares, isFolds, seed, stratify, time } = request;
  for (const name of [...(request.key ?? []), stratify, time]) {
    if (name !== undefined) await findColumn(input, name);
  }
  const run = await Run.open({ stages: [] }, input, environment);
  if (run.schema.length === 0) throw new DataError('the input is empty', 'check the file or the command that feeds it');
  if (isFolds && findField(run.schema, FOLD_FIELD.name)) {
    throw new UsageError('there already is a column "fold"', 'rename or drop it first');
  }
  const key = request.key && { fields: request.key.map((name) => requireField(run.schema, name)), seed };
  const outputs = destinations.map((destination) => outputFor(destination, run, isFolds));
  const projection = projectionFor(run, outputs, key?.fields ?? []);
  const schema = outputSchema(run.schema, isFolds);
  const writers = await Promise.all(destinations.map((one, at) => one.openWriter(schema, outputs[at].target)));
  for (const { target } of input.format === 'parquet' ? outputs : []) {
    for (const warning of typeWarnings(schema, target, run.decodePlanFor(projection).verbatim))
      environment.warn(warning);
  }

  const assignment = await assign(run, request, environment);
  const options: PartsOptions = { outputs, shares, isFolds, key };
  const partRows = shares.map(() => 0);
  const nextSinkInput = (): unknown => assignment?.parts.next().value;
  for await (const { result } of run.transform(projection, { sink: partsSink(options), nextSinkInput })) {
    for (const [position, encoded] of (result.output ?? []).entries()) {
      for (const [part, rows] of (encoded.partRows ?? []).entries()) partRows[part] += rows;
      if (encoded.bytes) await writers[position].add(encoded as EncodedBatch);
      releaseBuffer(encoded.bytes);
    }
  }
  for (const writer of writers) await writer.finish();
  return { partRows, strata: assignment?.strata, starts: assignment?.starts };
}

/** Every output is complete before any is put in place. */
export async function split(request: SplitRequest, environment: Environment): Promise<SplitReport> {
  const { inputPaths: paths, destinations } = request;
  const files = openRereadableFiles(paths);
  try {
    const input = await RunInput.open({ paths, files, settings: request.input }, environment);
    // Rows that have gone to a stream cannot be taken back if the types prove wrong.
    if (destinations.some(({ file }) => file.isStream)) await input.inferFromAll();
    const undo = (): boolean => {
      for (const { file } of destinations) file.discard();
      return true;
    };
    const report = await input.retryingInference(() => attempt(input, request, environment), undo);
    for (const { file } of destinations) await file.commit();
    return report;
  } finally {
    for (const { file } of destinations) file.close();
  }
}
