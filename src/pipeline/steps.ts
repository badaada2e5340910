// A step is a stage bound to the columns that it will meet. Binding reads no data.
import { FeatmillError } from '../errors.ts';
import { type Connection, fieldsOf } from '../stages/kit/column-binder.ts';
import type { Inlet } from '../stages/kit/input-adapters.ts';
import type { ColumnsStage, StageContext, TablePlan } from '../stages/kit/stage.ts';
import { requireStage } from '../stages/registry.ts';
import { namesOf, type Schema, withFields } from '../table/schema.ts';
import type { StageRecord } from './pipeline.ts';

interface StepBase {
  readonly record: StageRecord;
  /** The table once the step is done, and the columns of it that the step made. */
  readonly after: Schema;
  readonly made: Schema;
}

export interface ColumnsStep extends StepBase {
  readonly kind: 'columns';
  readonly stage: ColumnsStage;
  readonly connection: Connection;
  readonly context: StageContext;
  /** Only until the stage is fitted. */
  readonly label?: Inlet;
}

export interface TableStep extends StepBase {
  readonly kind: 'table';
  readonly plan: TablePlan;
}

export type Step = ColumnsStep | TableStep;

/** Says which stage an error is about. */
export type Explain = (error: FeatmillError, record: StageRecord) => Error;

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
export function readsOf(step: Step): string[] {
  if (step.kind === 'table') return step.plan.reads(new Set(namesOf(step.made)));
  return [...step.connection.inlets, ...(step.label ? [step.label] : [])].flatMap((inlet) => inlet.sources);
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
      after: plan.fields,
      made: plan.fields.filter((field) => !passing.has(field)),
    };
  }
  const connection = stage.wiring.connect(params, schema, state);
  const label = state === undefined ? stage.wiring.label?.(params, schema) : undefined;
  const context = { params, inputs: fieldsOf(connection.inlets), outputs: connection.outputs, label: label?.field };
  const own = stage.schema(context, state);
  const infos = connection.outlet ? connection.outlet.fields(own) : own;
  // A stage may hand back an input's description, but what the reader noted holds for the input alone.
  const made = infos.map((info, position) => ({ ...info, name: connection.outputs[position], source: undefined }));
  return { kind: 'columns', record, stage, connection, context, label, made, after: withFields(schema, made) };
}

export async function explaining<T>(record: StageRecord, explain: Explain, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof FeatmillError ? explain(error, record) : error;
  }
}

export function schemaAfter(steps: readonly Step[], input: Schema): Schema {
  return steps.at(-1)?.after ?? input;
}

export async function bindSteps(records: readonly StageRecord[], input: Schema, explain: Explain): Promise<Step[]> {
  const steps: Step[] = [];
  for (const record of records) {
    steps.push(await explaining(record, explain, () => bindStep(record, schemaAfter(steps, input))));
  }
  return steps;
}
