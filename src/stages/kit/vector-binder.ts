// A stage that Spark gives one vector. Number columns can serve as its slots, and come back as number columns.

import { oneOrMore, text } from '../../codecs.ts';
import { quote, RowError, UsageError } from '../../errors.ts';
import type { Batch } from '../../table/batch.ts';
import { firstNull, type NumberColumn, nullsIfAny, numberColumn, type VectorColumn } from '../../table/columns.ts';
import { type Field, requireField, type Schema } from '../../table/schema.ts';
import { namedSlot } from '../../table/slots.ts';
import { slotsOfVectors, vectorsFromSlots } from '../../table/transpose.ts';
import {
  adapterFor,
  COLUMN_PARAMS,
  type ColumnBinder,
  type ColumnBinding,
  chooseInputs,
  chooseOutputs,
  oneOrSeveral,
  requireFreeNames,
} from './column-binder.ts';
import { fitsKind, type InputAdapter } from './input-adapters.ts';
import { beyondSpark, optional, type Params } from './params.ts';

export interface VectorBinderOptions {
  /**
   * Slot i of the output stands for slot i of the input, so number columns give number columns back.
   * `independent` adds that no slot depends on another, so that a null can stay null.
   */
  readonly slotToSlot?: 'independent' | 'dependent';
  /** The selectors call their input `featuresCol`, and it defaults to `features`. */
  readonly inputParam?: 'inputCol' | 'featuresCol';
}

/** Messages call a vector of number columns after the first few of them. */
const MOST_NAMED_SOURCES = 3;

function packNumbers(columns: NumberColumn[], length: number): VectorColumn {
  const size = columns.length;
  const slotValues = columns.map((column) => column.values);
  const missing = columns.some((column) => column.nulls) ? new Uint8Array(length * size) : undefined;
  for (const [slot, { nulls }] of columns.entries()) {
    if (!nulls || !missing) continue;
    for (let row = 0; row < length; row++) missing[row * size + slot] = nulls[row];
  }
  return { ...vectorsFromSlots(slotValues, length), missing };
}

function unpackNumbers(vectors: VectorColumn, { size, length, missing }: VectorColumn): NumberColumn[] {
  return slotsOfVectors(vectors, size).map((values, slot) => {
    if (!missing) return numberColumn(values);
    const nulls = new Uint8Array(length);
    for (let row = 0; row < length; row++) nulls[row] = missing[row * size + slot];
    return numberColumn(values, nullsIfAny(nulls));
  });
}

function refuseNulls(column: NumberColumn, name: string): void {
  const row = firstNull(column);
  if (row >= 0) throw new RowError(row, `column ${quote(name)} is null`, 'fill it with Imputer first');
}

function readNumbers(parts: readonly InputAdapter[], batch: Batch): NumberColumn[] {
  return parts.map((part) => part.read(batch) as NumberColumn);
}

function numbersAsVector(parts: InputAdapter[], allowsNulls: boolean): InputAdapter {
  const sources = parts.map((part) => part.field.name);
  const slots = parts.map(({ field }) => namedSlot(field.name, field.categories));
  const name = sources.slice(0, MOST_NAMED_SOURCES).join(', ') + (sources.length > MOST_NAMED_SOURCES ? ', …' : '');
  const field: Field = { name, type: 'vector', size: parts.length, slots };
  return {
    sources,
    kind: 'vector',
    field,
    read(batch) {
      const columns = readNumbers(parts, batch);
      if (!allowsNulls) {
        for (const [slot, column] of columns.entries()) refuseNulls(column, sources[slot]);
      }
      return packNumbers(columns, batch.length);
    },
  };
}

function bindNumbers(params: Params, schema: Schema, slotToSlot: VectorBinderOptions['slotToSlot']): ColumnBinding {
  const inputs = params.inputCols as string[];
  const parts = inputs.map((name) => adapterFor(schema, name, ['number'], 'inputCols'));
  const names = slotToSlot && (params.outputCols as string[] | undefined);
  if (!names) {
    const outputs = [(params.outputCol as string | undefined) ?? 'features'];
    requireFreeNames(outputs, [], schema, 'outputCol');
    return { inputs: [numbersAsVector(parts, false)], outputs };
  }
  if (names.length !== inputs.length) throw new UsageError('outputCols must be as long as inputCols');
  const adapter = numbersAsVector(parts, slotToSlot === 'independent');
  const outputs = names.map((name, position) => (name === inputs[position] ? adapter.sources[position] : name));
  requireFreeNames(outputs, adapter.sources, schema, 'outputCols');
  return {
    inputs: [adapter],
    outputs,
    readSlots: slotToSlot === 'independent' ? (batch) => readNumbers(parts, batch) : undefined,
    outputAdapter: {
      fields: () => outputs.map(() => ({ type: 'double' })),
      columns: ([made], [input]) => unpackNumbers(made as VectorColumn, input as VectorColumn),
    },
  };
}

export function oneVector({ slotToSlot, inputParam = 'inputCol' }: VectorBinderOptions = {}): ColumnBinder {
  const defaultNote = inputParam === 'featuresCol' ? ' The default is `features`.' : '';
  const numbersNote = slotToSlot ? 'Each gives a number column back.' : 'The result is a vector in outputCol.';
  return {
    params: {
      [inputParam]: optional(text, `The vector column to read.${defaultNote}`),
      inputCols: beyondSpark(
        optional(oneOrMore(text), `Number columns that serve as the vector's slots. ${numbersNote}`),
      ),
      outputCol: COLUMN_PARAMS.outputCol,
      ...(slotToSlot && { outputCols: beyondSpark(COLUMN_PARAMS.outputCols) }),
    },

    resolve(given, schema) {
      const usesDefault = inputParam === 'featuresCol' && !oneOrSeveral(given, inputParam, 'inputCols').names;
      const params = usesDefault ? { ...given, featuresCol: 'features' } : given;
      const inputs = chooseInputs(params, schema, inputParam);
      const cleared = {
        ...params,
        [inputParam]: undefined,
        inputCols: undefined,
        outputCol: undefined,
        outputCols: undefined,
      };
      const first = requireField(schema, inputs[0]);
      // A column with no value could be of any type, and only as numbers can its nulls stay null.
      const isAllMissing = slotToSlot === 'independent' && first.type === 'string' && first.source?.empty;
      const isNumbers =
        isAllMissing ||
        inputs.length > 1 ||
        fitsKind(first, 'number') ||
        (params.inputCols && !fitsKind(first, 'vector'));
      if (!isNumbers) return { ...cleared, [inputParam]: inputs[0], outputCol: chooseOutputs(params, inputs)[0] };
      const wantsVector = !slotToSlot || (params.outputCol !== undefined && inputs.length > 1);
      if (wantsVector) return { ...cleared, inputCols: inputs, outputCol: params.outputCol ?? 'features' };
      return { ...cleared, inputCols: inputs, outputCols: chooseOutputs(params, inputs) };
    },

    bind(params, schema) {
      if (params.inputCols) return bindNumbers(params, schema, slotToSlot);
      const input = params[inputParam] as string | undefined;
      if (input === undefined) throw new UsageError(`${inputParam} is missing`);
      const adapter = adapterFor(schema, input, ['vector'], inputParam);
      const output = (params.outputCol as string | undefined) ?? input;
      const outputs = [output === input ? adapter.field.name : output];
      requireFreeNames(outputs, adapter.sources, schema, 'outputCol');
      return { inputs: [adapter], outputs };
    },
  };
}
