// Turns the stages of a spec, with their shorthands, into steps whose parameters name each column.
import { nestingOf } from '../formats/nested/nesting.ts';
import { type ColumnBinder, oneOrSeveral } from '../stages/kit/column-binder.ts';
import { paramsCodec } from '../stages/kit/params.ts';
import { requireStage } from '../stages/registry.ts';
import { type Field, requireField, type Schema } from '../table/schema.ts';
import type { StageRecord } from './pipeline.ts';
import { bindStep, type ErrorLocator, type Step, schemaAfter, withStageErrors } from './steps.ts';

interface ColumnGroup {
  readonly isText: boolean;
  readonly inputCols: string[];
  readonly outputCols: string[];
}

/** Neighbours of one kind stay together, so that the outputs keep the order of the inputs. */
function groupByKind({ params }: StageRecord, schema: Schema): ColumnGroup[] {
  const inputs = oneOrSeveral(params, 'inputCol', 'inputCols').names ?? [];
  const outputs = oneOrSeveral(params, 'outputCol', 'outputCols').names ?? inputs;
  const groups: ColumnGroup[] = [];
  for (const [position, name] of inputs.entries()) {
    const isText = requireField(schema, name).type === 'string';
    if (groups.at(-1)?.isText !== isText) groups.push({ isText, inputCols: [], outputCols: [] });
    groups.at(-1)?.inputCols.push(name);
    groups.at(-1)?.outputCols.push(outputs[position]);
  }
  return groups;
}

/** Text is indexed into the output column, which the stage then replaces, so that no extra column is left. */
function withTextIndexed(record: StageRecord, { paramsOnceIndexed }: ColumnBinder, schema: Schema): StageRecord[] {
  const groups = groupByKind(record, schema);
  if (!groups.some((group) => group.isText)) return [record];
  return groups.flatMap(({ isText, inputCols, outputCols }) => {
    const params = { ...record.params, inputCol: undefined, outputCol: undefined, inputCols, outputCols };
    if (!isText) return [{ ...record, params }];
    const { handleInvalid } = record.params;
    const indexer = requireStage('StringIndexer');
    const indexing = paramsCodec(indexer.params).read({ inputCols, outputCols, handleInvalid }, []);
    return [
      { type: indexer.name, params: indexing, number: record.number },
      { ...record, params: { ...params, inputCols: outputCols, ...paramsOnceIndexed } },
    ];
  });
}

/** The schema without those of the `isHidden` columns that the stage's parameters do not spell out. */
export function withoutUnnamed(schema: Schema, { params }: StageRecord, isHidden: (field: Field) => unknown): Schema {
  if (!schema.some(isHidden)) return schema;
  const words = Object.entries(params).flatMap(([key, value]) => (key === 'formula' ? termsOf(value) : value));
  const names = words.filter((word) => typeof word === 'string').map((word) => word.toLowerCase());
  const isNamed = (name: string): boolean => names.includes(name) || names.includes(`!${name}`);
  return schema.filter((field) => !isHidden(field) || isNamed(field.name.toLowerCase()));
}

export function termsOf(formula: unknown): string[] {
  return [...String(formula).matchAll(/`([^`]*)`|[^\s`~+\-:*^()]+/g)].map(([word, quoted]) => quoted ?? word);
}

export function resolveStage(record: StageRecord, schema: Schema): StageRecord[] {
  const stage = requireStage(record.type);
  if (stage.kind === 'table') return [record];
  const resolved = { ...record, params: stage.binder.resolve(record.params, schema) };
  return stage.binder.indexesText ? withTextIndexed(resolved, stage.binder, schema) : [resolved];
}

export async function resolveSteps(
  records: readonly StageRecord[],
  input: Schema,
  locateError: ErrorLocator,
): Promise<Step[]> {
  const steps: Step[] = [];
  for (const written of records) {
    await withStageErrors(written, locateError, async () => {
      // Patterns and kinds do not match a nested column that some other stage has named.
      const schema = withoutUnnamed(schemaAfter(steps, input), written, nestingOf);
      for (const record of resolveStage(written, schema)) {
        steps.push(await bindStep(record, schemaAfter(steps, input)));
      }
    });
  }
  return steps;
}
