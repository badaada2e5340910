import { DataError, quote, RowError, UsageError } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';
import { isNull, type NumberColumn, type VectorColumn } from '../../table/columns.ts';
import { categoryLabel } from '../../table/label-table.ts';
import type { Categories, Field, FieldInfo, Slot } from '../../table/schema.ts';
import { denseVectors, indicesOf, requireSize, sparseVectors } from '../../table/vectors.ts';
import type { BatchRows } from '../kit/batch-rows.ts';
import { combinedColumns } from '../kit/column-binder.ts';
import { defineStage } from '../kit/define.ts';
import { asSparkStores } from './spark-storage.ts';
import { prefixedSlot } from './vector-assembler.ts';

const NARROWER = 'cross fewer or smaller columns, or keep fewer slots with a selector first';

/** An input in which each categorical slot is one-hot encoded, as Spark's Interaction does. */
interface Factor {
  readonly input: Field;
  /** Undefined for a vector whose size is known only from its rows. */
  readonly size: number | undefined;
  /** Where each slot of the input starts, and where the last one ends; null if no slot widens. */
  readonly starts: Int32Array | null;
}

function tooWide(size: number): string {
  return `the products would need ${size} slots; the limit is ${LIMITS.vectorSize}`;
}

function widthOf(categories: Categories | undefined): number {
  return categories && !categories.binary ? Math.max(1, categories.count) : 1;
}

function factorOf(input: Field): Factor {
  const slots = input.type === 'vector' ? input.size : 1;
  if (slots === undefined || (input.type === 'vector' && !input.slots)) return { input, size: slots, starts: null };
  const starts = new Int32Array(slots + 1);
  let size = 0;
  for (let slot = 0; slot < slots; slot++) {
    size += widthOf(input.type === 'vector' ? input.slots?.at(slot)?.categories : input.categories);
    starts[slot + 1] = size;
  }
  return { input, size, starts: size === slots ? null : starts };
}

function factorSlot({ input, starts }: Factor, index: number): Slot {
  const slot = starts ? starts.findLastIndex((start) => start <= index) : index;
  const { name, sparkName, categories } = prefixedSlot(input, slot);
  if (!categories || categories.binary) return { name, sparkName };
  const category = starts ? index - starts[slot] : 0;
  const label = categoryLabel(categories.labels, category) ?? category;
  return { name: `${name}_${label}`, sparkName: `${sparkName}_${label}` };
}

function requireIndexable(sizes: (number | undefined)[]): number {
  const size = sizes.reduce<number>((product, factor) => product * (factor ?? 1), 1);
  if (size > LIMITS.vectorSize) throw new UsageError(tooWide(size), NARROWER);
  return size;
}

function crossedField(inputs: readonly Field[]): FieldInfo {
  // The sizes before any slot widens are checked first, since finding the categories visits every slot.
  requireIndexable(inputs.map((input) => input.size));
  const factors = inputs.map(factorOf);
  const sparse = factors.some(({ input, starts }) => input.sparse || starts !== null);
  const size = requireIndexable(factors.map((factor) => factor.size));
  if (factors.some((factor) => factor.size === undefined || factor.input.awaitsFit)) return { type: 'vector', sparse };
  const at = (index: number): Slot => {
    const parts: Slot[] = [];
    let rest = index;
    for (const factor of factors.toReversed()) {
      parts.unshift(factorSlot(factor, rest % (factor.size ?? 1)));
      rest = Math.floor(rest / (factor.size ?? 1));
    }
    return { name: parts.map((part) => part.name).join(':'), sparkName: parts.map((part) => part.sparkName).join(':') };
  };
  return { type: 'vector', size, slots: { at }, sparse };
}

function refuseNulls(column: NumberColumn | VectorColumn, name: string, rows: BatchRows): void {
  if (!column.nulls) return;
  for (let row = 0; row < column.length; row++) {
    if (!isNull(column, row) || rows.skipped?.[row]) continue;
    throw new RowError(row, `column ${quote(name)} is null`, 'fill it with Imputer first');
  }
}

function widen(column: NumberColumn | VectorColumn, { input, size, starts }: Factor, rows: BatchRows): VectorColumn {
  refuseNulls(column, input.name, rows);
  if (column.kind === 'vector') requireSize(column, input.size ?? column.size, input.name);
  const vectors =
    column.kind === 'number'
      ? denseVectors(column.length, 1, column.values)
      : asSparkStores({ ...column, size: input.size ?? column.size }, input);
  if (!starts) return vectors;
  const { offsets } = vectors;
  const indices = indicesOf(vectors).slice();
  const values = vectors.values.slice();
  for (let row = 0; row < vectors.length; row++) {
    for (let at = offsets[row]; at < offsets[row + 1]; at++) {
      const slot = indices[at];
      const width = starts[slot + 1] - starts[slot];
      indices[at] = starts[slot];
      if (width === 1 || rows.skipped?.[row]) continue;
      const category = values[at];
      if (!(Number.isInteger(category) && category >= 0 && category < width)) {
        const message = `column ${quote(input.name)} has ${category}, which is not the index of one of its ${width} categories`;
        throw new RowError(row, message, 'put it through OneHotEncoder with handleInvalid "keep" first');
      }
      indices[at] += category;
      values[at] = 1;
    }
  }
  return sparseVectors(size ?? 0, offsets, indices, values);
}

/** Where each row's products start. Refuses what cannot be indexed or held. */
function productOffsets(left: VectorColumn, right: VectorColumn): Int32Array {
  if (left.size * right.size > LIMITS.vectorSize) throw new DataError(tooWide(left.size * right.size), NARROWER);
  const offsets = new Int32Array(left.length + 1);
  for (let row = 0; row < left.length; row++) {
    const count = (left.offsets[row + 1] - left.offsets[row]) * (right.offsets[row + 1] - right.offsets[row]);
    if (count > LIMITS.denseSlots || offsets[row] + count > LIMITS.vectorSize) {
      throw new RowError(row, `there are ${count} products in a row, too many to hold`, NARROWER);
    }
    offsets[row + 1] = offsets[row] + count;
  }
  return offsets;
}

function cross(left: VectorColumn, right: VectorColumn): VectorColumn {
  const { length } = left;
  const offsets = productOffsets(left, right);
  const [leftSlots, rightSlots] = [indicesOf(left), indicesOf(right)];
  const indices = new Int32Array(offsets[length]);
  const values = new Float64Array(offsets[length]);
  let stored = 0;
  for (let row = 0; row < length; row++) {
    const [start, end] = [right.offsets[row], right.offsets[row + 1]];
    for (let inLeft = left.offsets[row]; inLeft < left.offsets[row + 1]; inLeft++) {
      const firstSlot = leftSlots[inLeft] * right.size;
      const value = left.values[inLeft];
      for (let inRight = start; inRight < end; inRight++) {
        indices[stored] = firstSlot + rightSlots[inRight];
        values[stored++] = value * right.values[inRight];
      }
    }
  }
  const products = sparseVectors(left.size * right.size, offsets, indices, values);
  return stored === length * products.size ? { ...products, indices: null } : products;
}

export const interaction = defineStage({
  name: 'Interaction',
  summary: 'Write every product of one value from each input. An indexed category counts as its one-hot vector.',
  example: {
    data: 'dose,response\n2,"[1.0,3.0]"\n5,"[0.5,2.0]"',
    params: { inputCols: ['dose', 'response'], outputCol: 'crossed' },
  },
  binder: combinedColumns(['number', 'vector']),
  params: {},
  schema: ({ inputs }) => [crossedField(inputs)],

  transform({ inputs }) {
    const factors = inputs.map(factorOf);
    return (columns, rows) => {
      const widened = factors.map((factor, at) => widen(columns[at] as NumberColumn | VectorColumn, factor, rows));
      // From the right, as Spark multiplies, so that the products round alike.
      return [widened.reduceRight((products, factor) => cross(factor, products))];
    };
  },
});
