import { checked, double, int, list, object } from '../../codecs.ts';
import { quote, RowError } from '../../errors.ts';
import { ValueCounter } from '../../math/value-counts.ts';
import { javaDoubleText } from '../../table/labels.ts';
import type { Categories, Slot } from '../../table/schema.ts';
import { slotAt, slotTitle } from '../../table/slots.ts';
import { indicesOf, withValues } from '../../table/vectors.ts';
import { defineVectorStage } from '../kit/define-vector.ts';
import { handleInvalid, withDefault } from '../kit/params.ts';
import { fitByAggregate } from '../kit/stage.ts';
import { slotFindings } from '../kit/summary-tables.ts';
import { distinctSlotValues } from '../statistics/distinct-values.ts';
import { asSparkStores } from '../vectors/spark-storage.ts';
import { UNKNOWN_LABEL } from './string-indexer.ts';

const slotValues = checked(list(double()), (values) => {
  if (values.indexOf(0) > 0) return 'must have 0 first';
  return new Set(values).size === values.length ? undefined : 'must not have a value twice';
});

function categoriesOf(values: number[], keepsUnseen: boolean): Categories | undefined {
  if (values.length === 0) return undefined;
  const labels = values.map(javaDoubleText);
  if (keepsUnseen) labels.push(UNKNOWN_LABEL);
  return { count: labels.length, labels, binary: labels.length === 2 && !keepsUnseen };
}

/** Gives a value's index in its slot, or -1. As in Spark, a NaN takes up an index but is never found. */
function indexFinder(categories: number[][]): (slot: number, value: number) => number {
  const counter = new ValueCounter();
  const indexOfEntry: number[] = [];
  for (const [slot, values] of categories.entries()) {
    for (const [index, value] of values.entries()) {
      if (!Number.isNaN(value)) indexOfEntry[counter.add(slot, value, 1)] = index;
    }
  }
  return (slot, value) => {
    const entry = counter.find(slot, value);
    return entry < 0 ? -1 : indexOfEntry[entry];
  };
}

export const vectorIndexer = defineVectorStage({
  name: 'VectorIndexer',
  summary: 'Find the slots with few distinct values, and number those values as categories. Zero keeps index 0.',
  example: {
    data: 'car\n"[4.0,1210.0]"\n"[2.0,980.0]"\n"[4.0,1475.0]"',
    params: { inputCol: 'car', outputCol: 'indexed', maxCategories: 2 },
  },
  params: {
    maxCategories: withDefault(int({ min: 2 }), 20, 'A slot with more distinct values is left as it is.'),
    handleInvalid: handleInvalid('For an unseen value: stop, drop the row, or give it the next index.'),
  },
  // For each slot, its values by index; none for a slot that is left as it is.
  state: object({ categories: list(slotValues) }),
  inputSize: (state) => state.categories.length,

  schema({ params, input }, state) {
    if (!state) return { type: 'vector', sparse: input.sparse };
    const at = (index: number): Slot => {
      const slot = slotAt(input, index);
      const categories = categoriesOf(state.categories[index], params.handleInvalid === 'keep');
      return { ...slot, categories: categories ?? slot.categories };
    };
    return { type: 'vector', size: state.categories.length, slots: { at }, sparse: input.sparse };
  },

  fit: ({ params }) => fitByAggregate(distinctSlotValues(params.maxCategories), (categories) => ({ categories })),

  transform({ params, input }, { categories }) {
    const indexOf = indexFinder(categories);
    const counts = Int32Array.from(categories, (values) => values.length);
    return (column, rows) => {
      const vectors = asSparkStores(column, input);
      const { offsets } = vectors;
      const slots = indicesOf(vectors);
      const values = vectors.values.slice();
      for (let row = 0; row < vectors.length; row++) {
        for (let at = offsets[row]; at < offsets[row + 1]; at++) {
          const slot = slots[at];
          if (counts[slot] === 0) continue;
          const index = indexOf(slot, values[at]);
          if (index < 0) {
            if (params.handleInvalid === 'error') {
              const place = `slot ${quote(slotTitle(input, slot))} of column ${quote(input.name)}`;
              const hint = 'set handleInvalid to "keep" or "skip" to go on';
              throw new RowError(row, `${place} has ${values[at]}, which is none of its categories`, hint);
            }
            if (params.handleInvalid === 'skip') rows.skip(row);
            rows.countUnseen(input.name, () => `${slotTitle(input, slot)}=${values[at]}`);
          }
          values[at] = index < 0 ? counts[slot] : index;
        }
      }
      return withValues(vectors, values);
    };
  },

  summaryTables({ input }, { categories }) {
    const values = categories.map((found) => found.join(', '));
    return [slotFindings(input, { values }, (slot) => categories[slot].length > 0)];
  },
});
