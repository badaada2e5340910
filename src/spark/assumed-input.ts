// Spark saves no input schema, but a model is checked against one. This searches for columns that the stages accept.

import { FeatmillError, UsageError } from '../errors.ts';
import { schemaOfTraining } from '../pipeline/model/training-schema.ts';
import { type StageRecord, type TrainingColumn, titleOf } from '../pipeline/pipeline.ts';
import { bindStep, type Step, schemaAfter } from '../pipeline/steps.ts';
import { resolveFormula } from '../stages/formula/resolve.ts';
import { requireStage } from '../stages/registry.ts';
import { labelStrings } from '../table/label-table.ts';
import { type DataType, findField, MissingColumnError, type Schema } from '../table/schema.ts';
import { adapterOf } from './adapters/table.ts';

const TYPES_TO_TRY: DataType[] = [
  'double',
  'string',
  'vector',
  'array<string>',
  'boolean',
  'int',
  'timestamp',
  'date',
  'array<double>',
  'array<int>',
  'array<array<int>>',
  'binary',
];
/** Stands for the columns that a statement passes on without naming any. */
const OTHER_COLUMNS: TrainingColumn = { name: '(other columns)', type: 'string', assumed: true };
const MAX_RETRIES = 5000;

type Columns = readonly TrainingColumn[];

interface Failure {
  readonly columns: Columns;
  readonly record: StageRecord;
  /** The schema that the stage was bound to. */
  readonly schema: Schema;
  readonly error: FeatmillError;
}

async function failureOf(records: readonly StageRecord[], columns: Columns): Promise<Failure | undefined> {
  const input = schemaOfTraining({ columns: [...columns] });
  const steps: Step[] = [];
  for (const record of records) {
    const schema = schemaAfter(steps, input);
    try {
      steps.push(await bindStep(record, schema));
    } catch (error) {
      if (!(error instanceof FeatmillError)) throw error;
      return { columns, record, schema, error };
    }
  }
  return undefined;
}

/** Matches the labels that Spark makes by casting a number, a boolean or a time to a string. */
const CAST_TO_TEXT =
  /^(-?(0|[1-9]\d*)(\.0|\.\d*[1-9])?(E-?\d+)?|-?Infinity|NaN|true|false|\d{4}-\d\d-\d\d( [\d:.]+)?)$/;

function likelyColumn({ type: stage, params, state }: StageRecord, name: string): TrainingColumn {
  const { labelsOf, likelyInputType = 'double' } = adapterOf(stage);
  const table = labelsOf?.(state, params, name);
  const labels = table && labelStrings(table);
  // Such a label proves that the fit saw text, so `1.50` in new data must not be read as a number.
  if (labels?.some((label) => !CAST_TO_TEXT.test(label))) return { name, type: 'string' };
  const hasWords = labels?.some((label) => Number.isNaN(Number(label)));
  return { name, type: hasWords ? 'string' : likelyInputType, assumed: true };
}

/** Adds the missing column and, to save a retry for each, the other inputs that the stage lacks. */
function withMissingColumns({ columns, record, schema }: Failure, missed: string): Columns {
  const { inputCols = [], formula } = record.params as { inputCols?: string[]; formula?: string };
  const response = formula === undefined ? undefined : resolveFormula(formula).response;
  const names = new Set([missed, ...inputCols, ...(response === undefined ? [] : [response])]);
  const lacking = [...names].filter((name) => !findField(schema, name) && !findField(columns, name));
  return [...columns, ...lacking.map((name) => likelyColumn(record, name))];
}

/** Yields the columns with one assumed type changed, starting with the newest, which is the likeliest to be wrong. */
function* withAnotherType(columns: Columns): Generator<Columns> {
  for (const column of columns.toReversed().filter(({ assumed }) => assumed)) {
    for (const type of TYPES_TO_TRY.filter((other) => other !== column.type)) {
      yield columns.map((other) => (other === column ? { ...column, type } : other));
    }
  }
}

function isFixedByAddingColumn({ error, columns }: Failure): boolean {
  return error instanceof MissingColumnError && !findField(columns, error.column);
}

function isFurther(next: Failure, earlier: Failure): boolean {
  return next.record.number > earlier.record.number || (next.record === earlier.record && isFixedByAddingColumn(next));
}

/** Adds the columns that stages miss and tries other types, keeping each change that gets further. */
async function search(records: readonly StageRecord[], given: Columns): Promise<TrainingColumn[]> {
  const first = await failureOf(records, given);
  if (!first) return [...given];
  let furthest = first;
  // A change that gives another error in the same stage may be the first of two that are needed.
  let open = [first];
  const seen = new Set<string>();
  let retries = 0;
  for (let failure = open.shift(); failure && retries < MAX_RETRIES; failure = open.shift()) {
    const { error, columns } = failure;
    const lacksColumn = error instanceof MissingColumnError && isFixedByAddingColumn(failure);
    const changes = lacksColumn ? [withMissingColumns(failure, error.column)] : withAnotherType(columns);
    for (const changed of changes) {
      const next = await failureOf(records, changed);
      if (!next) return [...changed];
      if (lacksColumn || isFurther(next, furthest)) {
        furthest = next;
        open = [next];
        break;
      }
      if (next.record === furthest.record && !seen.has(next.error.message)) open.push(next);
      seen.add(next.error.message);
      retries++;
    }
  }
  const hint = furthest.error.hint ?? 'if a type is at fault, give the types of the input with --types';
  throw new UsageError(furthest.error.message, hint).at(titleOf(furthest.record));
}

/** `given` holds the types that the user knows. */
export async function assumedInput(records: readonly StageRecord[], given: Columns): Promise<TrainingColumn[]> {
  try {
    return await search(records, given);
  } catch (error) {
    if (!records.some(({ type }) => requireStage(type).kind === 'table')) throw error;
    return search(records, [OTHER_COLUMNS, ...given]);
  }
}
