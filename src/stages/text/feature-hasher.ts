// FeatureHasher: the hashing trick over columns of numbers and labels.
import { boolean, int, list, maybe, object, text, type ValueOf } from '../../codecs.ts';
import { copyBytes, withCapacity } from '../../math/growable.ts';
import { murmur3Bytes, SPARK_SEED, slotOfHash } from '../../math/murmur3.ts';
import { sortRange } from '../../math/sort.ts';
import type { DictionaryColumn, NumberColumn, VectorColumn } from '../../table/columns.ts';
import { type Field, findField, isNumeric } from '../../table/schema.ts';
import { encodeUtf8 } from '../../table/text.ts';
import { sparseVectors } from '../../table/vectors.ts';
import { type ColumnBinder, combinedColumns, fieldsOf } from '../kit/column-binder.ts';
import { decimalScaleOf } from '../kit/decimal-inputs.ts';
import { defineStage } from '../kit/define.ts';
import { adaptInput } from '../kit/input-adapters.ts';
import { type Params, withDefault } from '../kit/params.ts';
import { selectColumnNames } from '../kit/selectors.ts';
import { fixedState } from '../kit/stage.ts';

type Input = NumberColumn | DictionaryColumn;

const asLabels = combinedColumns(['label']);

/** The names as the model has them: new data may spell a column in another letter case. */
function inputNames(params: Params): string[] {
  return params.inputCols as string[];
}

/** A number is read as a number unless `categoricalCols` names it, and anything else as a label. */
function numberColumns(params: Params, inputs: readonly Field[]): string[] {
  const categorical = new Set((params.categoricalCols as string[]).map((name) => findField(inputs, name)?.name));
  return inputNames(params).filter((_, at) => isNumeric(inputs[at].type) && !categorical.has(inputs[at].name));
}

// The model records which columns are numeric, so that a stray word in new data cannot turn numbers into labels. A
// model imported from Spark has no such record, and goes by the input's types as Spark does.
// `hashesDecimals` is absent from the first release's models, which hash the decimal `1.50` as the double `1.5`.
const hasherState = maybe(object({ numberCols: list(text), hashesDecimals: maybe(boolean) }));

function fittedState(params: Params, inputs: readonly Field[]): ValueOf<typeof hasherState> {
  const numberCols = numberColumns(params, inputs);
  const labelInputs = inputs.filter((_, at) => !numberCols.includes(inputNames(params)[at]));
  return { numberCols, hashesDecimals: labelInputs.some((field) => decimalScaleOf(field) !== undefined) || undefined };
}

const binder: ColumnBinder = {
  params: asLabels.params,
  resolve(params, schema) {
    const chosen = params.categoricalCols as string[];
    const categoricalCols = chosen.length > 0 ? selectColumnNames(chosen, schema, 'categoricalCols') : [];
    return { ...asLabels.resolve(params, schema), categoricalCols };
  },
  bind(params, schema, state) {
    const { inputs, outputs } = asLabels.bind(params, schema, state);
    const fitted = state as ValueOf<typeof hasherState>;
    const numbers = new Set(fitted?.numberCols ?? numberColumns(params, fieldsOf(inputs)));
    const typed = inputs.map((adapter, at) => {
      const { field } = adapter;
      if (numbers.has(inputNames(params)[at])) return adaptInput(field, ['number'], 'inputCols');
      const hashesAsDouble = fitted && !fitted.hashesDecimals && decimalScaleOf(field) !== undefined;
      return hashesAsDouble ? adaptInput({ ...field, source: undefined }, ['label'], 'inputCols') : adapter;
    });
    return { inputs: typed, outputs };
  },
};

/** A number's one slot, from the column's name; or each label's slot, from `name=label`. */
function slotsOf(column: Input, name: string, size: number): Int32Array {
  let key = encodeUtf8(column.kind === 'number' ? name : `${name}=`);
  const prefixLength = key.length;
  if (column.kind === 'number') return Int32Array.of(slotOfHash(murmur3Bytes(key, 0, prefixLength, SPARK_SEED), size));
  const { bytes, starts, ends, length } = column.dictionary;
  const slots = new Int32Array(length);
  for (let code = 0; code < length; code++) {
    key = withCapacity(key, prefixLength + ends[code] - starts[code]);
    const end = copyBytes(bytes, starts[code], ends[code], key, prefixLength);
    slots[code] = slotOfHash(murmur3Bytes(key, 0, end, SPARK_SEED), size);
  }
  return slots;
}

/** Ranks the slots in use in ascending order, so that the sums need an array of only that many. */
function rankSlots(slotsByColumn: Int32Array[]): { slotOfRank: Int32Array; ranks: Int32Array[] } {
  const used = new Set<number>();
  for (const slots of slotsByColumn) {
    for (const slot of slots) used.add(slot);
  }
  const slotOfRank = Int32Array.from(used).sort();
  const rankOfSlot = new Map<number, number>();
  for (let rank = 0; rank < slotOfRank.length; rank++) rankOfSlot.set(slotOfRank[rank], rank);
  return { slotOfRank, ranks: slotsByColumn.map((slots) => slots.map((slot) => rankOfSlot.get(slot) as number)) };
}

/** Each number is added to its slot, and 1 to the slot of each label. A null adds nothing. */
function hashColumns(columns: Input[], names: readonly string[], size: number): VectorColumn {
  const { length } = columns[0];
  const { slotOfRank, ranks } = rankSlots(columns.map((column, at) => slotsOf(column, names[at], size)));
  const codes = columns.map((column) => (column.kind === 'coded' ? column.codes : null));
  const numbers = columns.map((column) => (column.kind === 'number' ? column.values : null));
  const nulls = columns.map((column) => column.nulls);
  const sums = new Float64Array(slotOfRank.length);
  const lastRowPlusOne = new Int32Array(slotOfRank.length);
  const offsets = new Int32Array(length + 1);
  const indices = new Int32Array(length * columns.length);
  const values = new Float64Array(indices.length);
  let stored = 0;
  for (let row = 0; row < length; row++) {
    for (let column = 0; column < columns.length; column++) {
      if (nulls[column]?.[row] === 1) continue;
      const rank = ranks[column][codes[column]?.[row] ?? 0];
      if (lastRowPlusOne[rank] <= row) {
        lastRowPlusOne[rank] = row + 1;
        sums[rank] = 0;
        indices[stored++] = rank;
      }
      const amounts = numbers[column];
      sums[rank] += amounts === null ? 1 : amounts[row];
    }
    sortRange(indices, offsets[row], stored);
    for (let at = offsets[row]; at < stored; at++) {
      values[at] = sums[indices[at]];
      indices[at] = slotOfRank[indices[at]];
    }
    offsets[row + 1] = stored;
  }
  return sparseVectors(size, offsets, indices, values);
}

export const featureHasher = defineStage({
  name: 'FeatureHasher',
  summary: 'Hash columns into one vector: a number goes to the slot of its name, a label to that of `name=label`.',
  example: {
    data: 'price,city,member\n2.5,Oslo,true\n4.0,Rome,false',
    params: { inputCols: ['price', 'city', 'member'], outputCol: 'features', numFeatures: 32 },
  },
  binder,
  params: {
    numFeatures: withDefault(int({ min: 1 }), 262_144, 'The size of the vector. Values that share a slot add up.'),
    categoricalCols: withDefault(list(text), [], 'Number columns to treat as labels. Text and booleans always are.'),
  },
  state: hasherState,
  schema: ({ params }) => [{ type: 'vector', size: params.numFeatures, sparse: true }],
  fit: ({ params, inputs }) => fixedState(fittedState(params, inputs)),

  transform({ params }) {
    return (columns) => [hashColumns(columns as Input[], inputNames(params), params.numFeatures)];
  },
});
