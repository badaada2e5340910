// Decides which columns of the input are decoded, and which are only passed through.
import type { OutputFormat } from '../formats/format.ts';
import { inputNamesOf, needsFit, needsWholeTable, type Step, schemaAfter } from '../pipeline/steps.ts';
import { isVectorLike, itemType, type Schema } from '../table/schema.ts';
import type { RunInput } from './input.ts';
import type { DecodePlan } from './messages.ts';

/** The columns of a run's result that are used, and how they will be written. */
export interface Projection {
  readonly wanted: ReadonlySet<string>;
  /** The format that the wanted columns are written in, if they are. */
  readonly format?: OutputFormat;
  /** Vectors are expanded or written in a given form, so their spelling in the input is of no use. */
  readonly reshapesVectors?: boolean;
  /** False if Parquet is written with the usual types, so that the stored values need not be carried. */
  readonly keepsTypes?: boolean;
  /** The columns whose typed values the sink needs, even where they keep their spelling. */
  readonly typed?: readonly string[];
  readonly keepsDecimalComma?: boolean;
}

export const familyOf = (format: string | undefined): string | undefined => (format === 'tsv' ? 'csv' : format);

/** The input columns that come out untouched, in the format that they came in. */
function verbatimColumns(input: RunInput, steps: readonly Step[], projection: Projection): Set<string> {
  const family = familyOf(input.format);
  if (family !== familyOf(projection.format) || steps.some(needsWholeTable)) return new Set();
  const written = schemaAfter(steps, input.schema).filter(({ name }) => projection.wanted.has(name));
  const sources = new Set(written.map((field) => field.source));
  const isVerbatim = ({ source, type }: Schema[number]): boolean => {
    if (!source || !sources.has(source) || (projection.reshapesVectors && isVectorLike(type))) return false;
    if (family === 'parquet') return projection.keepsTypes !== false && source.format !== undefined;
    return family === 'csv' || source.inferred === true;
  };
  return new Set(input.schema.filter(isVerbatim).map(({ name }) => name));
}

export function planDecoding(
  input: RunInput,
  steps: readonly Step[],
  needs: ReadonlySet<string>,
  projection: Projection,
): DecodePlan {
  const verbatim = verbatimColumns(input, steps, projection);
  const read = new Set([...steps.flatMap(inputNamesOf), ...(projection.typed ?? [])]);
  const fields = input.schema
    .filter(({ name }) => needs.has(name))
    .map((field) => {
      const isUntouched = verbatim.has(field.name) && !read.has(field.name) && field.source?.inferred === true;
      const decoded = input.fieldToDecode(field, isUntouched && !input.source.rewritesCells);
      if (!projection.keepsDecimalComma || !decoded.source) return decoded;
      return { ...decoded, source: { ...decoded.source, keepsDecimalComma: true } };
    });
  return { format: input.format, decoderOptions: input.source.decoderOptions, fields, verbatim };
}

/** Whether a later row could still change how one of these columns is read. */
export function couldChangeTypes({ format, fields }: DecodePlan): boolean {
  if (format === 'jsonl') return true;
  return fields.some(
    ({ type, source }) => source?.empty || (source?.inferred && !source.isPassThrough && type !== 'string'),
  );
}

/** The text columns whose values a fit counts, as Imputer's does, and that its result replaces before any other use. */
function countedAndReplaced(steps: readonly Step[]): string[] {
  const names: string[] = [];
  for (const step of steps) {
    // A table step could pass the column on under another name, and Parquet output depends on whether it has codes.
    if (step.kind === 'table') break;
    if (!needsFit(step)) continue;
    const outputs = new Set(step.binding.outputs);
    for (const { kind, sources } of step.binding.inputs) {
      if (kind === 'text' && outputs.has(sources[0])) names.push(sources[0]);
    }
  }
  return names;
}

/** The text columns among `names` that some step from `start` on reads as labels or terms, or counts. */
export function labelColumns(
  steps: readonly Step[],
  start: number,
  schema: Schema,
  names: ReadonlySet<string>,
): string[] {
  const adapters = steps.slice(start).flatMap((step) => (step.kind === 'columns' ? step.binding.inputs : []));
  const labels = new Set(
    adapters.filter(({ kind }) => kind === 'label' || kind === 'terms').flatMap(({ sources }) => sources),
  );
  for (const name of countedAndReplaced(steps.slice(start))) labels.add(name);
  return schema
    .filter(({ name, type }) => (itemType(type) ?? type) === 'string' && names.has(name) && labels.has(name))
    .map(({ name }) => name);
}
