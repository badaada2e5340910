// A step is a stage bound to the columns that it will meet. Binding reads no data.
import { FeatmillError } from '../errors.ts';
import { type ColumnBinding, fieldsOf } from '../stages/kit/column-binder.ts';
import type { InputAdapter } from '../stages/kit/input-adapters.ts';
import type { ColumnsStage, StageContext } from '../stages/kit/stage.ts';
import { requireStage } from '../stages/registry.ts';
import { namesOf, type Schema, withFields } from '../table/schema.ts';
import type { TablePlan } from '../table/table-plan.ts';
import type { StageRecord } from './pipeline.ts';

interface StepBase {
  readonly record: StageRecord;
  /** The table once the step is done, and the columns of it that the step made. */
  readonly outputSchema: Schema;
  readonly outputFields: Schema;
}

export interface ColumnsStep extends StepBase {
  readonly kind: 'columns';
  readonly stage: ColumnsStage;
  readonly binding: ColumnBinding;
  readonly context: StageContext;
  /** Only until the stage is fitted. */
  readonly label?: InputAdapter;
}

export interface TableStep extends StepBase {
  readonly kind: 'table';
  readonly plan: TablePlan;
}

export type Step = ColumnsStep | TableStep;

/** Says which stage an error is about. */
export type ErrorLocator = (error: FeatmillError, record: StageRecord) => Error;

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
  return [...step.binding.inputs, ...(step.label ? [step.label] : [])].flatMap((inlet) => inlet.sources);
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
  // A stage may hand back an input's description, but what the reader noted holds for the input alone.
  const outputFields = infos.map((info, position) => ({ ...info, name: binding.outputs[position], source: undefined }));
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
