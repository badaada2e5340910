// New data often has no label. As in Spark, StringIndexer then skips that column.
import { quote } from '../../errors.ts';
import { oneOrSeveral } from '../../stages/kit/column-binder.ts';
import { findField, namesOf, type Schema } from '../../table/schema.ts';
import { type Model, type Pipeline, type StageRecord, titleOf } from '../pipeline.ts';
import { bindSteps, inputNamesOf, type Step } from '../steps.ts';
import { schemaOfTraining } from './training-schema.ts';

/** The columns of the step that it can do without, each with the column that it makes of it. */
function dispensableIn(step: Step): [input: string, output: string][] {
  const [inputs, outputs] = [inputNamesOf(step), namesOf(step.outputFields)];
  if (step.record.type === 'StringIndexer') return inputs.map((input, position) => [input, outputs[position]]);
  const hasResponse = step.record.type === 'RFormula' && outputs.length > 1;
  return hasResponse ? [[inputs[inputs.length - 1], outputs[1]]] : [];
}

/** The input columns that are only made into a label, which no later stage reads. */
export async function labelColumnsOf({ input, stages }: Model): Promise<string[]> {
  const steps = await bindSteps(stages, schemaOfTraining(input), (error) => error);
  const labels = new Set<string>();
  const needed = new Set<string>();
  for (const step of steps.toReversed()) {
    const unread = dispensableIn(step).filter(([, output]) => !needed.has(output) && !labels.has(output));
    const dispensable = new Set(unread.map(([name]) => name));
    for (const name of inputNamesOf(step)) (dispensable.has(name) ? labels : needed).add(name);
  }
  return input.columns.map(({ name }) => name).filter((name) => labels.has(name) && !needed.has(name));
}

function withoutColumns(record: StageRecord, absent: readonly string[], notify: (text: string) => void): StageRecord[] {
  if (record.type !== 'StringIndexer') return [record];
  const inputs = oneOrSeveral(record.params, 'inputCol', 'inputCols').names ?? [];
  const skipped = inputs.filter((name) => absent.includes(name));
  for (const name of skipped) notify(`${titleOf(record)} skips column ${quote(name)}, which the data lacks`);
  if (skipped.length === 0) return [record];
  if (skipped.length === inputs.length) return [];
  const kept = (list: unknown): unknown[] | undefined =>
    (list as unknown[] | undefined)?.filter((_, position) => !absent.includes(inputs[position]));
  const { inputCols, outputCols, labelsArray } = record.params;
  const lists = { inputCols: kept(inputCols), outputCols: kept(outputCols), labelsArray: kept(labelsArray) };
  return [{ ...record, params: { ...record.params, ...lists }, state: kept(record.state) }];
}

export function withoutAbsentLabels(
  pipeline: Pipeline,
  optional: readonly string[],
  schema: Schema,
  notify: (message: string) => void,
): Pipeline {
  const absent = optional.filter((name) => !findField(schema, name));
  return { ...pipeline, stages: pipeline.stages.flatMap((record) => withoutColumns(record, absent, notify)) };
}
