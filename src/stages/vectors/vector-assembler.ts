import { quote, RowError, UsageError } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';
import { type AssemblyPart, assembleVectors } from '../../runtime/kernels/assemble.ts';
import { countNulls, type NumberColumn, type VectorColumn } from '../../table/columns.ts';
import type { Field, FieldInfo, Slot } from '../../table/schema.ts';
import { namedSlot, slotAt } from '../../table/slots.ts';
import { denseVectors, indicesOf, requireDenseFits, requireSize, sparseVectors } from '../../table/vectors.ts';
import type { BatchRows } from '../kit/batch-rows.ts';
import { combinedColumns } from '../kit/column-binder.ts';
import { defineStage } from '../kit/define.ts';
import { handleInvalid, type InvalidMode } from '../kit/params.ts';

type Part = NumberColumn | VectorColumn;

function widthOf(input: Field): number | undefined {
  return input.type === 'vector' ? input.size : 1;
}

/** A number's slot has its column's name. A vector's slot is named `column_slot`. */
export function prefixedSlot(input: Field, index: number): Slot {
  if (input.type !== 'vector') return namedSlot(input.name, input.categories);
  const { name, sparkName, categories } = slotAt(input, index);
  return { name: `${input.name}_${name ?? index}`, sparkName: `${input.name}_${sparkName ?? index}`, categories };
}

export function assembledField(inputs: readonly Field[], slotOf = prefixedSlot): FieldInfo {
  const sparse = inputs.some((input) => input.sparse);
  const awaitsFit = inputs.some((input) => input.awaitsFit);
  const firstSlots: number[] = [];
  let size = 0;
  for (const input of inputs) {
    const width = widthOf(input);
    if (width === undefined) return { type: 'vector', sparse, compressed: true };
    firstSlots.push(size);
    size += width;
  }
  if (size > LIMITS.vectorSize) {
    throw new UsageError(
      `the vector would have ${size} slots; the limit is ${LIMITS.vectorSize}`,
      'assemble fewer or smaller vectors',
    );
  }
  const at = (index: number): Slot => {
    const position = firstSlots.findLastIndex((first) => first <= index);
    return slotOf(inputs[position], index - firstSlots[position]);
  };
  return { type: 'vector', size, slots: { at }, sparse, compressed: true, awaitsFit };
}

/** Stops at, or skips, each row with a null or a NaN. A NaN inside a vector passes, as in Spark. */
function handleInvalidRows(part: Part, name: string, mode: InvalidMode, rows: BatchRows): void {
  if (mode === 'keep' || (part.kind === 'vector' && !part.nulls)) return;
  const { values, nulls } = part;
  const isNumber = part.kind === 'number';
  for (let row = 0; row < part.length; row++) {
    const isNullRow = nulls !== null && nulls[row] === 1;
    if (!isNullRow && !(isNumber && Number.isNaN(values[row]))) continue;
    if (mode === 'error') {
      const hint = 'fill it with Imputer first, or set handleInvalid to "keep" or "skip"';
      throw new RowError(row, `column ${quote(name)} is ${isNullRow ? 'null' : 'NaN'}`, hint);
    }
    rows.skip(row);
  }
}

function maxValuesOf(part: Part, width: number): number {
  if (part.kind === 'number') return part.length;
  const filled = countNulls(part) * width;
  requireDenseFits(Math.ceil(filled / 8));
  return part.values.length + filled;
}

function assemblyPart(part: Part, width: number, storesZeros: boolean): AssemblyPart {
  const { values, nulls } = part;
  if (part.kind === 'number') return { values, offsets: null, indices: null, nulls, width, storesZeros };
  return { values, offsets: part.offsets, indices: indicesOf(part), nulls, width, storesZeros };
}

/** Each row's parts one after another, with NaN for a null. */
function join(parts: Part[], widths: number[], storesZeros: boolean[]): { vectors: VectorColumn; hasNaN: boolean } {
  const { length } = parts[0];
  const maxValues = parts.reduce((sum, part, position) => sum + maxValuesOf(part, widths[position]), 0);
  const described = parts.map((part, position) => assemblyPart(part, widths[position], storesZeros[position]));
  const { size, offsets, indices, values, hasNaN } = assembleVectors(described, length, maxValues);
  const vectors = indices ? sparseVectors(size, offsets, indices, values) : denseVectors(length, size, values);
  return { vectors, hasNaN };
}

function checkedWidth(part: Part, input: Field, mode: InvalidMode): number {
  if (part.kind === 'number') return 1;
  if (input.size === undefined && mode === 'keep' && part.nulls) {
    const message = `column ${quote(input.name)} has a null vector, and its size is not known`;
    throw new RowError(part.nulls.indexOf(1), message, 'give the size with VectorSizeHint');
  }
  const width = input.size ?? part.size;
  requireSize(part, width, input.name);
  return width;
}

function assemble(parts: Part[], inputs: readonly Field[], mode: InvalidMode, rows: BatchRows): VectorColumn {
  const widths = parts.map((part, position) => checkedWidth(part, inputs[position], mode));
  // A row that is skipped needs no NaNs, which for a wide vector would be many.
  const filled = mode === 'keep' ? parts : parts.map((part) => (part.nulls ? { ...part, nulls: null } : part));
  const isDense = !inputs.some((input) => input.sparse);
  // Category 0 is stored like any other, for the stages that look only at stored values.
  const storesZeros = inputs.map(({ categories }) => isDense || (categories !== undefined && !categories.binary));
  const { vectors, hasNaN } = join(filled, widths, storesZeros);
  if (hasNaN || parts.some((part) => part.nulls)) {
    for (const [position, part] of parts.entries()) handleInvalidRows(part, inputs[position].name, mode, rows);
  }
  return vectors;
}

export const vectorAssembler = defineStage({
  name: 'VectorAssembler',
  summary: 'Join numbers, booleans and vectors into one vector.',
  example: {
    data: 'hour,mobile,profile\n18,true,"[0.5,10.0]"\n7,false,"[1.5,0.0]"',
    params: { inputCols: ['hour', 'mobile', 'profile'], outputCol: 'features' },
  },
  binder: combinedColumns(['number', 'vector']),
  params: {
    handleInvalid: handleInvalid('For a null or a NaN: stop, drop the row, or write NaN.'),
  },
  schema: ({ inputs }) => [assembledField(inputs)],
  transform({ params, inputs }) {
    return (parts, rows) => [assemble(parts as Part[], inputs, params.handleInvalid, rows)];
  },
});
