// Checks that a model was fitted from a spec's stages. The model holds them resolved, so the spec's are resolved too.
import { UsageError } from '../../errors.ts';
import { paramsCodec } from '../../stages/kit/params.ts';
import { requireStage } from '../../stages/registry.ts';
import { findField, MissingColumnError, type Schema } from '../../table/schema.ts';
import { type Model, type Pipeline, type StageRecord, titleOf } from '../pipeline.ts';
import { resolveStage, withoutUnnamed } from '../resolve.ts';
import { bindSteps, schemaAfter } from '../steps.ts';
import { schemaOfTraining } from './training-schema.ts';

const LONGEST_SHOWN = 80;

function paramTexts({ type, params }: StageRecord): Map<string, string> {
  const written = paramsCodec(requireStage(type).params).write(params) as Record<string, unknown>;
  return new Map(Object.entries(written).map(([name, value]) => [name, JSON.stringify(value)]));
}

function shown(text = 'not set'): string {
  return text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN)}…` : text;
}

function differenceOf(resolved: readonly StageRecord[], saved: readonly StageRecord[]): string | undefined {
  for (const [position, record] of resolved.entries()) {
    if (position >= saved.length) return 'the model has no such stage';
    if (record.type !== saved[position].type) return `the model has ${saved[position].type} in its place`;
    const [inSpec, inModel] = [paramTexts(record), paramTexts(saved[position])];
    const name = [...inSpec.keys(), ...inModel.keys()].find((key) => inSpec.get(key) !== inModel.get(key));
    if (name) return `${name} is ${shown(inSpec.get(name))}, but ${shown(inModel.get(name))} in the model`;
  }
  return undefined;
}

/** A model lists only the columns that it uses, so others that the spec names, as in `!id`, are assumed to exist. */
function resolveAssumingColumns(record: StageRecord, schema: Schema): StageRecord[] {
  try {
    return resolveStage(record, schema);
  } catch (error) {
    if (!(error instanceof MissingColumnError) || findField(schema, error.column)) throw error;
    return resolveAssumingColumns(record, [...schema, { name: error.column, type: 'double' }]);
  }
}

/** How many of the saved stages the spec's stage stands for, or how it differs from them. */
function match(record: StageRecord, schema: Schema, saved: readonly StageRecord[]): number | string {
  try {
    const resolved = resolveAssumingColumns(record, schema);
    return differenceOf(resolved, saved) ?? resolved.length;
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    return `among the model's columns, ${error.message}`;
  }
}

/** Returns the model with its stages numbered as the spec's are. */
export async function requireFittedFrom(model: Model, spec: Pipeline, modelPath: string): Promise<Model> {
  const refusal = (difference: string): UsageError => {
    const hint = 'fit it again with featmill pipeline run, or apply it without the spec with featmill transform';
    return new UsageError(`${modelPath} was fitted from other stages: ${difference}`, hint);
  };
  const input = schemaOfTraining(model.input);
  const steps = await bindSteps(model.stages, input, (error) => error);
  const stages: StageRecord[] = [];
  for (const record of spec.stages) {
    const schema = schemaAfter(steps.slice(0, stages.length), input);
    const saved = model.stages.slice(stages.length);
    let result = match(record, schema, saved);
    if (typeof result === 'string') {
      // The model does not say which dotted names were nested, and patterns did not match those.
      const narrower = withoutUnnamed(schema, record, (field) => field.name.includes('.') && input.includes(field));
      const retried = match(record, narrower, saved);
      if (typeof retried === 'number') result = retried;
    }
    if (typeof result === 'string') {
      const error = refusal(`${titleOf(record)}: ${result}`);
      throw spec.locate ? error.at(spec.locate(['stages', record.number - 1])) : error;
    }
    stages.push(...saved.slice(0, result).map((stage) => ({ ...stage, number: record.number })));
  }
  const extra = model.stages[stages.length];
  if (extra) throw refusal(`it goes on with ${extra.type}, which the spec does not have`);
  return { ...model, stages };
}
