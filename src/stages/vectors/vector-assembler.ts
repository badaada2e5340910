import { quote, RowError, UsageError } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';
import { countNulls, isNull, type NumberColumn, type VectorColumn } from '../../table/columns.ts';
import type { Field, FieldInfo, Slot } from '../../table/schema.ts';
import { namedSlot, slotAt } from '../../table/slots.ts';
import { indicesOf, requireDenseFits, requireSize, sparseVectors } from '../../table/vectors.ts';
import { defineStage } from '../kit/define.ts';
import { handleInvalid, type InvalidMode } from '../kit/params.ts';
import type { Rows } from '../kit/rows.ts';
import { combinedColumns } from '../kit/wiring.ts';

type Part = NumberColumn | VectorColumn;

function widthOf(input: Field): number | undefined {
  return input.type === 'vector' ? input.size : 1;
}

/** A number is called after its column, and a vector's slot after its column and itself. */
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
function screenInvalid(part: Part, name: string, mode: InvalidMode, rows: Rows): void {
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

/** Fills the output one input column at a time. `cursors` holds the next free position of each row. */
class Assembly {
  private readonly offsets: Int32Array;
  private readonly cursors: Int32Array;
  private readonly indices: Int32Array;
  private readonly values: Float64Array;
  private nextSlot = 0;

  constructor(parts: Part[], widths: number[], storesZeros: boolean[]) {
    const { length } = parts[0];
    this.offsets = new Int32Array(length + 1);
    const counts = this.offsets.subarray(1);
    for (const [position, part] of parts.entries()) {
      if (part.kind === 'number') this.countNumbers(part, storesZeros[position], counts);
      else this.countVectors(part, widths[position], counts);
    }
    for (let row = 0; row < length; row++) this.offsets[row + 1] += this.offsets[row];
    this.cursors = this.offsets.slice(0, length);
    this.indices = new Int32Array(this.offsets[length]);
    this.values = new Float64Array(this.offsets[length]);
  }

  private countNumbers({ values, nulls }: NumberColumn, storesZeros: boolean, counts: Int32Array): void {
    for (let row = 0; row < counts.length; row++) {
      if (storesZeros || values[row] !== 0 || (nulls !== null && nulls[row] === 1)) counts[row]++;
    }
  }

  private countVectors(part: VectorColumn, width: number, counts: Int32Array): void {
    const { offsets, nulls } = part;
    if (nulls) requireDenseFits(Math.ceil((countNulls(part) * width) / 8));
    for (let row = 0; row < counts.length; row++) {
      counts[row] += nulls !== null && nulls[row] === 1 ? width : offsets[row + 1] - offsets[row];
    }
  }

  addNumbers({ values: numbers, nulls }: NumberColumn, storesZeros: boolean): void {
    const { cursors, indices, values } = this;
    const slot = this.nextSlot++;
    for (let row = 0; row < cursors.length; row++) {
      const value = nulls !== null && nulls[row] === 1 ? Number.NaN : numbers[row];
      if (value === 0 && !storesZeros) continue;
      const at = cursors[row]++;
      indices[at] = slot;
      values[at] = value;
    }
  }

  addVectors(part: VectorColumn, width: number): void {
    const { cursors, indices, values, nextSlot } = this;
    const { offsets, values: partValues } = part;
    const partIndices = indicesOf(part);
    for (let row = 0; row < cursors.length; row++) {
      let at = cursors[row];
      for (let from = offsets[row]; from < offsets[row + 1]; from++) {
        indices[at] = nextSlot + partIndices[from];
        values[at++] = partValues[from];
      }
      if (isNull(part, row)) {
        for (let slot = 0; slot < width; slot++) {
          indices[at] = nextSlot + slot;
          values[at++] = Number.NaN;
        }
      }
      cursors[row] = at;
    }
    this.nextSlot += width;
  }

  finish(): VectorColumn {
    const vectors = sparseVectors(this.nextSlot, this.offsets, this.indices, this.values);
    const isDense = this.values.length === vectors.length * vectors.size;
    return isDense ? { ...vectors, indices: null } : vectors;
  }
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

function assemble(parts: Part[], inputs: readonly Field[], mode: InvalidMode, rows: Rows): VectorColumn {
  for (const [position, part] of parts.entries()) screenInvalid(part, inputs[position].name, mode, rows);
  const widths = parts.map((part, position) => checkedWidth(part, inputs[position], mode));
  // A row that is skipped needs no NaNs, which for a wide vector would be many.
  const filled = mode === 'keep' ? parts : parts.map((part) => ({ ...part, nulls: null }));
  const isDense = !inputs.some((input) => input.sparse);
  // Category 0 is stored like any other, for the stages that look only at stored values.
  const storesZeros = inputs.map(({ categories }) => isDense || (categories !== undefined && !categories.binary));
  const assembly = new Assembly(filled, widths, storesZeros);
  for (const [position, part] of filled.entries()) {
    if (part.kind === 'number') assembly.addNumbers(part, storesZeros[position]);
    else assembly.addVectors(part, widths[position]);
  }
  return assembly.finish();
}

export const vectorAssembler = defineStage({
  name: 'VectorAssembler',
  summary: 'Join numbers, booleans and vectors into one vector.',
  example: {
    data: 'hour,mobile,profile\n18,true,"[0.5,10.0]"\n7,false,"[1.5,0.0]"',
    params: { inputCols: ['hour', 'mobile', 'profile'], outputCol: 'features' },
  },
  wiring: combinedColumns(['number', 'vector']),
  params: {
    handleInvalid: handleInvalid('For a null or a NaN: stop, drop the row, or write NaN.'),
  },
  schema: ({ inputs }) => [assembledField(inputs)],
  transform({ params, inputs }) {
    return (parts, rows) => [assemble(parts as Part[], inputs, params.handleInvalid, rows)];
  },
});
