import { boolean, int, object, oneOf } from '../../codecs.ts';
import { DataError, quote, RowError, UsageError } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';
import { oneHot } from '../../runtime/kernels/columns.ts';
import { isNull, type NumberColumn } from '../../table/columns.ts';
import { categoryLabel } from '../../table/label-table.ts';
import type { Field, Slots } from '../../table/schema.ts';
import { BINARY, namedSlot } from '../../table/slots.ts';
import { sparseVectors } from '../../table/vectors.ts';
import type { BatchRows } from '../kit/batch-rows.ts';
import { defineColumnStage } from '../kit/define-column.ts';
import { withDefault } from '../kit/params.ts';
import { type Aggregator, fitByAggregate, fixedState } from '../kit/stage.ts';

/** Spark's name for the slot that `keep` adds. */
const INVALID_SLOT = 'invalidValues';

function notAnIndex(column: NumberColumn, row: number, name: string): RowError {
  if (isNull(column, row)) {
    const hint = 'fill it with Imputer first, or put it through StringIndexer with handleInvalid "keep"';
    return new RowError(row, `column ${quote(name)} is null`, hint);
  }
  const message = `column ${quote(name)} has ${column.values[row]}, which is not the index of a category`;
  return new RowError(row, message, 'put the column through StringIndexer first');
}

function largestIndex(name: string): Aggregator<NumberColumn, number, number> {
  return {
    partial(column) {
      let largest = -1;
      for (let row = 0; row < column.length; row++) {
        const value = column.values[row];
        const isIndex = Number.isInteger(value) && value >= 0 && value < LIMITS.vectorSize - 1;
        if (!isIndex || isNull(column, row)) throw notAnIndex(column, row, name);
        if (value > largest) largest = value;
      }
      return largest;
    },
    accumulator() {
      let largest = -1;
      return {
        add(part) {
          largest = Math.max(largest, part);
        },
        total: () => largest,
      };
    },
  };
}

function vectorSize(categories: number, params: { dropLast: boolean; handleInvalid: string }): number {
  return Math.max(0, categories + (params.handleInvalid === 'keep' ? 1 : 0) - (params.dropLast ? 1 : 0));
}

function slotsOf(input: Field, categories: number): Slots {
  const nameOf = (index: number): string => categoryLabel(input.categories?.labels, index) ?? String(index);
  return { at: (index) => namedSlot(index < categories ? nameOf(index) : INVALID_SLOT, BINARY) };
}

/** As in Spark, a fraction that is in range passes, and is cut off. */
function handleInvalidIndices(
  column: NumberColumn,
  name: string,
  categories: number,
  mode: string,
  rows: BatchRows,
): void {
  for (let row = 0; row < column.length; row++) {
    const value = column.values[row];
    if (rows.skipped?.[row]) continue;
    if (isNull(column, row)) throw notAnIndex(column, row, name);
    if (value >= 0 && value < categories) continue;
    if (mode === 'error') {
      const message = `column ${quote(name)} has ${value}, but the fit saw indices up to ${categories - 1}`;
      throw new RowError(row, message, 'set handleInvalid to "keep" to go on');
    }
    rows.countUnseen(name, () => String(value));
  }
}

let sharedOnes = new Float64Array(0);

/** Columns are never changed, so all one-hot vectors can share their values. */
function ones(count: number): Float64Array {
  if (sharedOnes.length < count) sharedOnes = new Float64Array(count).fill(1);
  return sharedOnes.length === count ? sharedOnes : sharedOnes.subarray(0, count);
}

export const oneHotEncoder = defineColumnStage({
  name: 'OneHotEncoder',
  summary: 'Turn a category into a vector with a single 1. Text is indexed first.',
  example: {
    data: 'size\n0\n2\n1',
    params: { inputCol: 'size', outputCol: 'size_onehot', dropLast: false },
  },
  accepts: ['number'],
  indexesText: true,
  // The indexer already has a category for unseen labels, so the vector needs no second slot for them.
  paramsOnceIndexed: { handleInvalid: 'error' },
  params: {
    dropLast: withDefault(boolean, true, 'Write the last category as all zeros, so that the slots are independent.'),
    handleInvalid: withDefault(
      oneOf('error', 'keep'),
      'error',
      'For an unseen index: stop, or count it as one more category.',
    ),
  },
  state: object({ categories: int({ min: 0, max: LIMITS.vectorSize - 1 }) }),

  schema({ params, input }, state) {
    const categories = state?.categories ?? input.categories?.count;
    if (categories === undefined) return { type: 'vector', sparse: true };
    if (input.categories && input.categories.count !== categories) {
      const message = `column ${quote(input.name)} has ${input.categories.count} categories, but the fit saw ${categories}`;
      throw new UsageError(message, 'index the column as it was indexed for the fit');
    }
    return {
      type: 'vector',
      size: vectorSize(categories, params),
      slots: slotsOf(input, categories),
      valueSlots: true,
      sparse: true,
    };
  },

  fit({ input }) {
    if (input.categories) return fixedState({ categories: input.categories.count });
    return fitByAggregate(largestIndex(input.name), (largest) => {
      if (largest < 0)
        throw new DataError('there are no rows to fit', 'check the input, and any earlier stage that skips rows');
      return { categories: largest + 1 };
    });
  },

  transform({ params, input }, { categories }) {
    const size = vectorSize(categories, params);
    return (column, rows) => {
      const { offsets, indices, hasInvalid } = oneHot(column.values, categories, size);
      if (hasInvalid || column.nulls) handleInvalidIndices(column, input.name, categories, params.handleInvalid, rows);
      return sparseVectors(size, offsets, indices, ones(indices.length));
    };
  },

  summaryTables: ({ input }, { categories }) => [
    { columns: ['column', 'categories'], rows: [[input.name, categories]] },
  ],
});
