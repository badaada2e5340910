// A step is a stage bound to the columns of a schema. Binding reads no data.
import { FeatmillError, quote } from '../errors.ts';
import { type ColumnBinding, fieldsOf } from '../stages/kit/column-binder.ts';
import type { InputAdapter } from '../stages/kit/input-adapters.ts';
import type { ColumnsStage, StageContext } from '../stages/kit/stage.ts';
import { requireStage } from '../stages/registry.ts';
import { namesOf, type Schema, withFields } from '../table/schema.ts';
import type { TablePlan } from '../table/table-plan.ts';
import { type StageRecord, titleOf } from './pipeline.ts';

interface StepBase {
  readonly record: StageRecord;
  /** The whole table after the step. */
  readonly outputSchema: Schema;
  /** The columns that the step adds or replaces. */
  readonly outputFields: Schema;
}

export interface ColumnsStep extends StepBase {
  readonly kind: 'columns';
  readonly stage: ColumnsStage;
  readonly binding: ColumnBinding;
  readonly context: StageContext;
  /** The label column, which is read only until the stage is fitted. */
  readonly label?: InputAdapter;
}

export interface TableStep extends StepBase {
  readonly kind: 'table';
  readonly plan: TablePlan;
}

export type Step = ColumnsStep | TableStep;

/** Says which stage an error is about. */
export type ErrorLocator = (error: FeatmillError, record: StageRecord) => Error;

export function locateInStage(error: FeatmillError, record: StageRecord): FeatmillError {
  error.stage = record.number;
  return error.at(titleOf(record));
}

/** Also sets the error's `column`, if its message is about one of the step's inputs. */
export function locateInStep(error: FeatmillError, step: Step): FeatmillError {
  error.column ??= inputNamesOf(step).find((name) => error.message.includes(`column ${quote(name)}`));
  return locateInStage(error, step.record);
}

export function needsFit(step: Step): step is ColumnsStep {
  return step.kind === 'columns' && step.stage.fit !== undefined && step.record.state === undefined;
}

export function changesRows(step: Step): boolean {
  return step.kind === 'table' || step.stage.dropsRows(step.record.params);
}

export function needsWholeTable(step: Step): boolean {
  return step.kind === 'table' && 'wholeTable' in step.plan.run;
}

/** The columns that the step works on, as against those that only pass through it. */
export function inputNamesOf(step: Step): string[] {
  if (step.kind === 'table') return step.plan.reads(new Set(namesOf(step.outputFields)));
  return [...step.binding.inputs, ...(step.label ? [step.label] : [])].flatMap((adapter) => adapter.sources);
}

export async function bindStep(record: StageRecord, schema: Schema): Promise<Step> {
  const stage = requireStage(record.type);
  const { params, state } = record;
  if (stage.kind === 'table') {
    const plan = await stage.plan(params, schema);
    const passing = new Set(schema);
    return {
      kind: 'table',
      record,
      plan,
      outputSchema: plan.fields,
      outputFields: plan.fields.filter((field) => !passing.has(field)),
    };
  }
  const binding = stage.binder.bind(params, schema, state);
  const label = state === undefined ? stage.binder.label?.(params, schema) : undefined;
  const context = { params, inputs: fieldsOf(binding.inputs), outputs: binding.outputs, label: label?.field };
  const own = stage.schema(context, state);
  const infos = binding.outputAdapter ? binding.outputAdapter.fields(own) : own;
  // A stage may hand back an input's description, but what the file said of a column holds for the input alone.
  const outputFields = infos.map(({ decimalType, ...info }, position) => {
    const source = decimalType === undefined ? undefined : { sqlType: decimalType };
    // A spread followed by new keys would give each field a shape of its own in V8, and slow all code that reads them.
    return Object.assign(info, { name: binding.outputs[position], source });
  });
  return {
    kind: 'columns',
    record,
    stage,
    binding,
    context,
    label,
    outputFields,
    outputSchema: withFields(schema, outputFields),
  };
}

export async function withStageErrors<T>(
  record: StageRecord,
  locateError: ErrorLocator,
  work: () => T | Promise<T>,
): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof FeatmillError ? locateError(error, record) : error;
  }
}

export function schemaAfter(steps: readonly Step[], input: Schema): Schema {
  return steps.at(-1)?.outputSchema ?? input;
}

export async function bindSteps(
  records: readonly StageRecord[],
  input: Schema,
  locateError: ErrorLocator,
): Promise<Step[]> {
  const steps: Step[] = [];
  for (const record of records) {
    steps.push(await withStageErrors(record, locateError, () => bindStep(record, schemaAfter(steps, input))));
  }
  return steps;
}
