// What the layouts of the stages' data have in common.

import { anything, boolean, count, doubles, int, object, type Codec as ValueShape } from '../../codecs.ts';
import { UsageError } from '../../errors.ts';
import type { NestedValue, StructValue } from '../../formats/parquet/nested-values.ts';
import { MATRIX_TYPE } from '../../formats/parquet/records.ts';
import type { ColumnType, LeafType } from '../../formats/parquet/types.ts';
import type { Params } from '../../stages/kit/params.ts';
import type { SavedData } from './folder.ts';

/** How the state of one stage stands in the Parquet of Spark's model of it. */
export interface SavedLayout<State = unknown> {
  read(rows: readonly StructValue[], params: Params): State;
  write(state: State, params: Params): SavedData;
  /** The parameters that must agree with the state. Spark lets a fitted model's drift from it. */
  impliedParams?(state: State): Params;
}

export const VECTOR: ColumnType = { kind: 'vector' };

export function leaf(type: LeafType): ColumnType {
  return { kind: 'leaf', type, required: type !== 'string' };
}

export function listOf(item: ColumnType): ColumnType {
  return { kind: 'list', item };
}

export function oneRow(cells: Iterable<readonly [name: string, shape: ColumnType, value: NestedValue]>): SavedData {
  const all = [...cells];
  return {
    columns: all.map(([name, columnType]) => ({ name, columnType })),
    rows: [Object.fromEntries(all.map(([name, , value]) => [name, value]))],
  };
}

export function cell<T>(row: StructValue, name: string, shape: ValueShape<T>): T {
  return shape.read(row[name] ?? undefined, ['data', name]);
}

export function inputsOf({ inputCol, inputCols }: Params): string[] {
  return (inputCols as string[] | undefined) ?? [inputCol as string];
}

const DENSE_MATRIX = 1;
const matrix = object({
  type: int({ min: DENSE_MATRIX, max: DENSE_MATRIX }),
  numRows: count,
  numCols: count,
  colPtrs: anything,
  rowIndices: anything,
  values: doubles,
  isTransposed: boolean,
});

/** The rows or the columns of a matrix. */
export function matrixLines(row: StructValue, name: string, along: 'rows' | 'columns'): Float64Array[] {
  const { numRows, numCols, values, isTransposed } = cell(row, name, matrix);
  if (values.length !== numRows * numCols) throw new UsageError(`data.${name} must have a value for each cell`);
  const [lines, size] = along === 'rows' ? [numRows, numCols] : [numCols, numRows];
  const isContiguous = isTransposed === (along === 'rows');
  return Array.from({ length: lines }, (_, line) => {
    if (isContiguous) return values.slice(line * size, (line + 1) * size);
    return Float64Array.from({ length: size }, (_, slot) => values[slot * lines + line]);
  });
}

export function matrixCell(
  name: string,
  lines: readonly ArrayLike<number>[],
  along: 'rows' | 'columns',
): [string, ColumnType, NestedValue] {
  const isTransposed = along === 'rows';
  const [numRows, numCols] = isTransposed ? [lines.length, lines[0].length] : [lines[0].length, lines.length];
  const values = lines.flatMap((line) => Array.from(line));
  return [name, MATRIX_TYPE, { type: DENSE_MATRIX, numRows, numCols, values, isTransposed }];
}
