// Binds a stage's parameters to columns. A spec's patterns and templates are resolved here, so stages see only names.

import { oneOrMore, text } from '../../codecs.ts';
import { quote, UsageError } from '../../errors.ts';
import type { Batch } from '../../table/batch.ts';
import type { Column, NumberColumn } from '../../table/columns.ts';
import { type Field, type FieldInfo, hasField, namesOf, requireField, type Schema } from '../../table/schema.ts';
import { adaptInput, type InputAdapter, type InputKind } from './input-adapters.ts';
import { optional, type ParamSpecs, type Params, required, withDefault } from './params.ts';
import { selectColumnNames } from './selectors.ts';

export interface ColumnBinding {
  readonly inputs: readonly InputAdapter[];
  /** The names of the columns that the table gains. */
  readonly outputs: readonly string[];
  /** If the one input is a vector of number columns that each give a column back: those columns, nulls and all. */
  readSlots?(batch: Batch): NumberColumn[];
  /** For a stage whose own outputs are not the table's new columns one for one. */
  readonly outputAdapter?: {
    fields(results: FieldInfo[]): FieldInfo[];
    columns(results: Column[], inputs: Column[]): Column[];
  };
}

export interface ColumnBinder {
  /** The parameters that name columns. */
  readonly params: ParamSpecs;
  /** Replaces patterns, templates and omissions by plain names, which is how a model holds them. */
  resolve(params: Params, schema: Schema): Params;
  /** Takes resolved parameters. Before the fit, `state` is undefined. */
  bind(params: Params, schema: Schema, state: unknown): ColumnBinding;
  /** The column of labels, which only the fit reads. */
  label?(params: Params, schema: Schema): InputAdapter | undefined;
  /** A text input is put through a StringIndexer first, which takes the stage's `handleInvalid`. */
  readonly indexesText?: boolean;
  /** For such an input, these take the place of the stage's own parameters. */
  readonly paramsOnceIndexed?: Params;
}

const NAME_PLACEHOLDER = '{}';

export const COLUMN_PARAMS = {
  inputCol: optional(text, 'The column to read.'),
  inputCols: optional(
    oneOrMore(text),
    'Several columns to read: names, patterns (`a_*`, `!a_id`) or kinds (`:numeric`).',
  ),
  outputCol: optional(text, 'The column to write. Without it, the result replaces the input.'),
  outputCols: optional(oneOrMore(text), 'A column to write for each input, or one template such as `{}_out`.'),
};

/** Whichever of the one-column and the several-column parameter was given, as a list. */
export function oneOrSeveral(params: Params, one: string, several: string): { names?: string[]; param: string } {
  if (params[one] !== undefined && params[several] !== undefined) {
    throw new UsageError(`${one} and ${several} are both given`, 'keep one of them', [several]);
  }
  if (params[one] !== undefined) return { names: [params[one] as string], param: one };
  return { names: params[several] as string[] | undefined, param: several };
}

export function chooseInputs(params: Params, schema: Schema, one = 'inputCol'): string[] {
  const { names, param } = oneOrSeveral(params, one, 'inputCols');
  if (!names) {
    throw new UsageError(`${one} is missing`, `name the column to read with ${one}, or several with inputCols`);
  }
  return param === one ? [requireField(schema, names[0], one).name] : selectColumnNames(names, schema, param);
}

/** One output name for each input. */
export function chooseOutputs(params: Params, inputs: string[]): string[] {
  const { names, param } = oneOrSeveral(params, 'outputCol', 'outputCols');
  if (!names) return inputs;
  if (names.length === 1 && names[0].includes(NAME_PLACEHOLDER)) {
    return inputs.map((input) => names[0].split(NAME_PLACEHOLDER).join(input));
  }
  if (names.length === inputs.length) return names;
  const hint = 'give outputCols one name for each input, or a template such as "{}_out"';
  throw new UsageError(`${param} has ${names.length} for ${inputs.length} input columns`, hint, [param]);
}

/** An output may replace the input at its own position, but no other column. */
export function requireFreeNames(
  outputs: readonly string[],
  inputs: readonly string[],
  schema: Schema,
  param: string,
): void {
  const seen = new Set<string>();
  for (const [position, name] of outputs.entries()) {
    const isTaken = hasField(schema, name) && name !== inputs[position];
    if (isTaken || seen.has(name)) {
      throw new UsageError(`there already is a column ${quote(name)}`, `give ${param} another name`, [param]);
    }
    seen.add(name);
  }
}

export function adapterFor(schema: Schema, name: string, kinds: readonly InputKind[], param: string): InputAdapter {
  return adaptInput(requireField(schema, name, param), kinds, param);
}

export type KindsFor<F extends InputKind, P> = readonly F[] | ((params: P) => readonly F[]);

/** Each input column gives one output column. */
export function eachColumn(accepts: KindsFor<InputKind, Params>): ColumnBinder {
  const named = (params: Params): { inputs: string[]; outputs: string[]; param: string } => {
    const { names: inputs = [], param } = oneOrSeveral(params, 'inputCol', 'inputCols');
    if (inputs.length === 0) throw new UsageError('inputCol is missing');
    const outputs = oneOrSeveral(params, 'outputCol', 'outputCols').names ?? inputs;
    if (outputs.length !== inputs.length) throw new UsageError('outputCols must be as long as inputCols');
    return { inputs, outputs, param };
  };
  return {
    params: COLUMN_PARAMS,
    resolve(params, schema) {
      const inputs = chooseInputs(params, schema);
      const outputs = chooseOutputs(params, inputs);
      if (params.inputCol !== undefined) {
        return { ...params, inputCol: inputs[0], outputCol: outputs[0], outputCols: undefined };
      }
      return { ...params, inputCols: inputs, outputCol: undefined, outputCols: outputs };
    },
    bind(params, schema) {
      const { inputs, outputs, param } = named(params);
      const kinds = typeof accepts === 'function' ? accepts(params) : accepts;
      const adapters = inputs.map((name) => adapterFor(schema, name, kinds, param));
      // An input may be spelt in another letter case than at the fit, and is replaced all the same.
      const targets = outputs.map((name, position) =>
        name === inputs[position] ? adapters[position].field.name : name,
      );
      requireFreeNames(targets, namesOf(fieldsOf(adapters)), schema, param.replace('input', 'output'));
      return { inputs: adapters, outputs: targets };
    },
  };
}

/** Several input columns give one output column. */
export function combinedColumns(accepts: readonly InputKind[]): ColumnBinder {
  return {
    params: {
      inputCols: required(
        oneOrMore(text),
        'The columns to read: names, patterns (`a_*`, `!a_id`) or kinds (`:numeric`).',
      ),
      outputCol: withDefault(text, 'features', 'The column to write.'),
    },
    resolve: (params, schema) => ({ ...params, inputCols: chooseInputs(params, schema) }),
    bind(params, schema) {
      const adapters = (params.inputCols as string[]).map((name) => adapterFor(schema, name, accepts, 'inputCols'));
      const outputs = [params.outputCol as string];
      requireFreeNames(outputs, [], schema, 'outputCol');
      return { inputs: adapters, outputs };
    },
  };
}

/** Adds Spark's `labelCol`. `kindsFor` gives none where the stage needs no label, as when it is given its state. */
export function withLabel(binder: ColumnBinder, kindsFor: (params: Params) => readonly InputKind[]): ColumnBinder {
  return {
    ...binder,
    params: { ...binder.params, labelCol: withDefault(text, 'label', 'The column of labels. Only the fit reads it.') },
    label(params, schema) {
      const kinds = kindsFor(params);
      return kinds.length > 0 ? adapterFor(schema, params.labelCol as string, kinds, 'labelCol') : undefined;
    },
  };
}

export function fieldsOf(adapters: readonly InputAdapter[]): Field[] {
  return adapters.map((adapter) => adapter.field);
}
